//! The `muster` binary, run as its host would run it.

mod client;
mod host;
mod maintenance;
mod mcp;
mod serve;
mod settings;
mod station;
#[cfg(unix)]
mod work;
