//! Muster's pages. They are rendered on the server and hydrated in the browser.
//!
//! A feature's folder holds its pages and the server functions that they call. `ui` has the components that pages are
//! built from, and `data` the ways in which they load, follow and change data.

#![recursion_limit = "256"]

mod access_requests;
mod accounts;
mod activity;
mod address;
mod admission;
mod agents;
mod approvals;
mod attachments;
mod audit;
mod automations;
mod browser;
mod budgets;
mod data;
mod decisions;
mod frame;
mod goals;
mod history;
mod imports;
mod inbox;
mod invitations;
mod knowledge;
mod members;
mod parts;
mod projects;
mod public;
mod queue;
mod retention;
mod roles;
mod routes;
mod runs;
mod search;
#[cfg(feature = "ssr")]
mod shell;
mod spend;
mod tasks;
mod teams;
mod ui;
mod views;
mod webhooks;
mod workspaces;

pub use data::FailedForm;
#[cfg(feature = "ssr")]
pub use data::Requester;
pub use parts::{Assets, load_shown_part};
pub use routes::App;
#[cfg(feature = "ssr")]
pub use shell::shell;
pub use ui::Lobby;
