//! What needs the whole product: pages, server functions, and the real binary. The rest is tested in `api/tests`.
//!
//! The tests run on SQLite, or on the PostgreSQL server that `MUSTER_TEST_POSTGRES_URL` names.

mod commands;
mod coverage;
#[cfg(target_os = "linux")]
mod hosting;
mod pages;
#[cfg(target_os = "linux")]
mod releases;
#[allow(dead_code, unused_imports, reason = "the API's tests use the rest")]
#[path = "../../../api/tests/api/support/mod.rs"]
mod support;

// The router behind every `TestApp`.
use muster_server::router;
