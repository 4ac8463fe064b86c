//! Muster as its clients meet it: through the real router, and the real binary.
//!
//! The tests run on SQLite, or on the PostgreSQL server that `MUSTER_TEST_POSTGRES_URL` names.

mod access;
mod accounts;
mod agents;
mod audit;
mod automations;
mod bulk;
mod commands;
mod coverage;
#[cfg(target_os = "linux")]
mod hosting;
mod http;
mod invitations;
mod live;
mod mail;
mod mcp;
mod members;
mod pages;
mod projects;
mod public;
mod queue;
mod retention;
mod roles;
mod support;
mod tasks;
mod teams;
mod workspaces;
