//! The `muster` binary, run as its host would run it.

mod host;
mod maintenance;
mod serve;
mod settings;
