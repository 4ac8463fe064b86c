//! The way from a change to a webhook's address, for a workspace's webhooks and personal ones alike.
//!
//! A delivery is a row that is enqueued with its change, and holds no text. Each webhook with something due gets a
//! *lane* on one server, which sends its deliveries one after another.

mod attempt;
mod commands;
mod dispatch;
mod enqueue;
mod lane;
mod list;
mod pauses;
mod record;
mod tidying;
mod turning_off;

pub use dispatch::DeliveryCounts;
pub(crate) use dispatch::Lanes;
pub(crate) use enqueue::enqueue;
