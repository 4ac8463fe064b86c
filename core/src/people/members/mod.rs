//! The members of a workspace.

mod account_life;
mod admit;
mod bulk;
mod census;
mod change;
mod compliance;
mod departed_users;
mod expiry;
mod former_addresses;
mod list;
mod provisioned;
mod read;
mod review;
mod take_over;

pub(crate) use account_life::LockedMembers;
pub(crate) use admit::{AdminsInvitation, admit, follow_account_name};
pub(crate) use change::take;
pub(crate) use compliance::{follow_sign_in_strength, judge_people, store_compliance};
pub(crate) use departed_users::{
    DEPARTED, FORGET_WHO, IS_REACHABLE, keep_user_of, stop_awaiting, supersede_users, users_who_had, was_deactivated,
};
pub(crate) use former_addresses::{former_holders, had_address};
pub(crate) use list::Lists;
pub(crate) use provisioned::{TAKES_PLACES, give_awaited_places, new_user_id, vouch_for};
pub(crate) use take_over::take_over;
