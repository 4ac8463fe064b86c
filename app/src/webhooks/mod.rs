//! A workspace's outgoing webhooks, and their deliveries.

mod actions;
mod deliveries;
mod events;
mod form;
mod list;
mod page;
mod state;

pub use list::WebhooksPage;
use muster_model::webhooks::Webhook;
pub use page::WebhookPage;

use crate::data::{Data, Topics};
use crate::frame::Frame;

/// No event tells how a delivery went, so the pages also ask again and again.
const TOPICS: Topics = Topics::Only(&["webhook", "project", "membership", "role"]);
/// Small, since each delivery is judged anew for its reader whenever a page asks.
#[cfg(feature = "ssr")]
const PAGE_SIZE: u32 = 20;

fn href_of(frame: Data<Frame>, webhook: &Webhook) -> String {
    frame.href(&format!("/webhooks/{}", webhook.id))
}
