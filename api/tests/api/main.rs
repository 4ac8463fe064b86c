//! Muster as programs meet it: REST, MCP and the socket, through the real router.
//!
//! The tests run on SQLite, or on the PostgreSQL server that `MUSTER_TEST_POSTGRES_URL` names. Those that need a page,
//! a server function or the binary are in `server/tests`.

mod access;
mod access_requests;
mod accounts;
mod admission;
mod agents;
mod approval_rules;
mod attachments;
mod audit;
mod automations;
mod bulk;
mod consequences;
mod coverage;
mod deliveries;
mod demands;
mod ends;
mod held_writes;
mod history;
mod http;
mod idempotency;
mod importing;
mod inbox;
mod invitations;
mod limits;
mod live;
mod mail;
mod managing_webhooks;
mod mcp;
mod members;
mod notices;
mod oauth;
mod projects;
mod public;
mod queue;
mod retention;
mod roles;
mod runs;
mod scim;
mod search;
mod single_sign_on;
mod spend;
mod sprints;
#[allow(dead_code, reason = "the server's tests use the rest")]
mod support;
mod tasks;
mod teams;
mod upkeep;
mod versions;
mod views;
mod workspace_export;
mod workspaces;
mod writing_systems;

use axum::Router;
use axum::http::Uri;
use muster_api::Hosting;
use muster_core::Muster;

/// The router behind every `TestApp`. Asking it for a page panics, since a 404 could let a test pass by mistake.
fn router(muster: Muster, hosting: Hosting) -> Router {
    muster_api::router(muster, hosting, None)
        .fallback(async |uri: Uri| -> () { panic!("{uri} is not part of the API; test it in server/tests") })
}
