//! Who is in a project: the list, direct roles, and the hand-over when an owner is gone.

mod change;
mod hand_over;
mod list;
mod view;

pub(crate) use hand_over::drop_roles_of;
