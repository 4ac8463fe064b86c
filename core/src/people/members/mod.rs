//! The members of a workspace.

mod admit;
mod bulk;
mod census;
mod change;
mod expiry;
mod list;
mod read;
mod review;
mod take_over;

pub(crate) use admit::{admit, follow_account_name};
pub(crate) use change::take;
pub(crate) use list::Lists;
pub(crate) use take_over::take_over;
