//! The members of a workspace.

mod admit;
mod change;
mod list;
mod names;
mod read;
mod record;

pub(crate) use admit::{admit, follow_account_name};
pub(crate) use names::Names;
pub(crate) use read::{may_see, shown_to};
pub(crate) use record::{COLUMNS, FROM, MemberRecord};
