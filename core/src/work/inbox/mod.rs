//! The inbox. An item holds no text: it is shown with its subject, and only while its owner may read that.

mod notify;
mod read;
mod subjects;
#[cfg(test)]
mod tests;

pub(crate) use notify::{changed_by, notify, settle_assignment, settle_mentions, settle_reviews};
pub(crate) use read::unread_about;
pub(crate) use subjects::delete_those_about_nothing;
