//! Who is in a project: the list, direct roles, and the hand-over when an owner is gone.

mod candidates;
mod change;
mod hand_over;
mod list;
mod view;

pub(crate) use candidates::managers;
pub(crate) use change::change_direct_role;
pub(crate) use hand_over::drop_roles_of;
