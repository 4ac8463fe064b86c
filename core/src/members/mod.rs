//! The members of a workspace.

mod admit;
mod change;
mod list;
mod names;
mod read;
mod record;

pub(crate) use admit::{admit, follow_account_name};
pub(crate) use change::remove;
pub(crate) use names::Names;
pub(crate) use read::{find_visible, may_see, shown_to};
pub(crate) use record::{COLUMNS, FROM, MemberRecord};
