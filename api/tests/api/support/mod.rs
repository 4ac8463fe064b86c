//! What every test starts from. A [`TestApp`] hands out [`Client`]s, whose requests end in an expectation.
//!
//! The server's tests include this module too. Each crate of tests supplies its own `crate::router`.

mod agents;
mod answer;
mod app;
mod approvals;
mod authenticator;
mod client;
mod database;
pub mod files;
mod identity_provider;
mod imports;
mod mcp;
mod oauth;
mod office;
mod openapi;
mod people;
mod projects;
mod pull_requests;
mod queue;
mod receiver;
mod request;
mod roles;
mod saved;
mod scim;
mod smtp;
mod socket;
mod spreadsheets;
mod statements;
mod teams;
mod template;
mod time;
mod wire;

use std::time::Duration;

pub use agents::Agent;
pub use answer::{Answer, column, tally, text, token_in};
pub use app::{FrozenApp, Options, TestApp};
pub use approvals::{Held, is_of_a_decision};
pub use authenticator::STEP;
pub use client::Client;
pub use database::Database;
pub use identity_provider::{IdentityProvider, Visit, claims_of};
pub use imports::import_path;
pub use oauth::{CALLBACK, OauthHost, everything_in, parameter_of};
pub use office::{NEW_PASSWORD, Office};
pub use openapi::{operations, quoted_after};
pub use people::{PASSWORD, Person, address_of, newcomer};
pub use projects::task_path;
pub use pull_requests::{CodeHost, pull_request};
pub use receiver::{Manner, Receiver};
pub use request::Request;
pub use scim::{Directory, scim_path};
pub use smtp::{Mail, MailServer, Mood, Security};
pub use spreadsheets::{cells, rows, summary, workbook};
pub use statements::{spawn_until, start_until, statements_during, statements_of};
pub use teams::Team;
pub use wire::Wire;

/// How long a test waits for something that must happen. Only a failing test ever waits this long.
pub const PATIENCE: Duration = Duration::from_secs(20);
