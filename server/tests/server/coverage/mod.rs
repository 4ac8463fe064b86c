//! What must hold for every endpoint, REST route, server function and MCP tool alike. A new one needs a row in
//! `endpoints`, and is then put through all of these tests.

mod authorization;
mod bad_input;
mod callers;
mod completeness;
mod endpoint;
mod endpoints;
mod pages;
mod project;
mod rules;
mod scene;
mod tokens;
