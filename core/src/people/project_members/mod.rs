//! Who is in a project: the list, direct roles, open join, and the hand-over when an owner is gone.

mod change;
mod hand_over;
mod join;
mod list;
mod seat;

pub(crate) use hand_over::drop_roles_of;
pub(crate) use seat::{ProjectSeat, set_role};
