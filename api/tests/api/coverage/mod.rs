//! What must hold for every endpoint: REST route, MCP tool and server function alike. A new one needs a row in
//! `endpoints`, and is then put through all of these tests.
//!
//! Server functions need Leptos, so `server/tests/server/coverage` includes the table, `authorization` and `bad_input`,
//! and runs them on the rows that are left out here.

mod approvals;
mod authorization;
mod bad_input;
mod callers;
mod completeness;
mod demands;
mod endpoint;
mod endpoints;
mod explanations;
mod oauth;
mod pause;
mod project;
mod rest;
mod rules;
mod run_token;
mod scene;
mod scim;
mod single_sign_on;
mod tokens;

fn is_checked_here(row: &endpoint::Endpoint) -> bool {
    !row.is_a_server_function()
}
