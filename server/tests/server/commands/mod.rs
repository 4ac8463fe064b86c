//! The `muster` binary, run as its host would run it.

mod client;
pub mod host;
mod import;
mod invite;
mod mail;
mod maintenance;
#[cfg(unix)]
mod manual;
mod mcp;
mod oidc;
mod saved_head;
mod serve;
mod settings;
pub mod station;
#[cfg(unix)]
mod work;
