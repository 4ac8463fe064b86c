//! The inbox. An item holds no text: it is shown with its subject, and only while its owner may read that.

mod following;
mod gather;
mod guest_agents;
mod held_mail;
mod letter;
mod mailing;
mod marks;
mod notify;
mod read;
mod settle;
mod stopped_scim;
mod stopped_webhooks;
mod subjects;
#[cfg(test)]
mod tests;
mod visible;

pub(crate) use following::{link_comment, tell_followers, tell_of_comment};
pub(crate) use guest_agents::{tell_of_guests_agents, told_of_guests_agents};
pub(crate) use letter::{InboxMail, describe};
pub(crate) use notify::{
    changed_by, forget_warnings, notify, notify_of_a_question, notify_of_an_approval, notify_the_actor,
};
pub(crate) use read::unread_about;
pub(crate) use settle::{
    follow_a_moved_task, settle_access_request, settle_approvals, settle_assignment, settle_comment, settle_mentions,
    settle_questions, settle_reviews,
};
pub(crate) use stopped_scim::{tell_of_stopped_scim, told_of_stopped_scim};
pub(crate) use stopped_webhooks::{tell_of_failing_webhook, tell_of_paused_webhook, told_of_stopped_webhooks};
pub(crate) use subjects::delete_those_that_are_over;
pub(crate) use visible::unread_item;
