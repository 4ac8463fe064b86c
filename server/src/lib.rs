//! The `muster` binary's library: the API and the pages as one router, and the commands.

#![recursion_limit = "256"]

mod client;
pub mod commands;
mod pages;

use axum::Router;
pub use muster_api::{Hosting, Metrics, TrustedProxies, serve};
use muster_core::Muster;

/// Everything that Muster answers over HTTP.
pub fn router(muster: Muster, hosting: Hosting) -> Router {
    muster_api::router(muster, hosting, Some(pages::all()))
}
