//! The members of a workspace.

mod admit;
mod bulk;
mod census;
mod change;
mod expiry;
mod impact;
mod list;
mod names;
mod read;
mod record;
mod review;

pub(crate) use admit::{admit, follow_account_name};
pub(crate) use change::{remove, take};
pub(crate) use impact::Supposed;
pub(crate) use list::Lists;
pub(crate) use names::Names;
pub(crate) use read::{find_visible, may_see, shown_to};
pub(crate) use record::{COLUMNS, FROM, FROM_PEOPLE, IS_PRESENT, MemberRecord, PERSON_COLUMNS};
