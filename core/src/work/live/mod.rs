//! Live updates. The event table is the truth; everything here only tells readers that it has grown.

mod batch;
mod frames;
mod hub;
mod listeners;
mod project_grants;
mod rights;
mod subscription;

pub(crate) use frames::{Onlooker, PASSED_ON, audience_of};
pub(crate) use hub::Hub;
pub(crate) use listeners::Listening;
pub use subscription::Update;
