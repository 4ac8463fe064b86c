//! What waits for the reader, what has happened to the tasks that they follow, and what of it is mailed.

mod follow;
mod keys;
mod lists;
mod mail;
mod marking;
mod page;
mod row;
mod webhook;

pub use follow::FollowControl;
pub use mail::{MailChoiceForm, UnsubscribePage};
pub use marking::{follow_other_tabs, mark_while_seen};
pub use page::InboxPage;
pub use webhook::{InboxWebhookPage, inbox_webhooks_form};
