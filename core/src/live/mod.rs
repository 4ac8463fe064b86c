//! Live updates. The event table is the truth; everything here only tells readers that it has grown.

mod frames;
mod hub;
mod listeners;
mod peers;
mod subscription;

pub(crate) use hub::Hub;
pub use subscription::Update;

/// The most entries read at once, and so the most that a returning client is replayed.
const BATCH: i64 = 500;
