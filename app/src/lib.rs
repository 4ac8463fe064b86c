//! Muster's pages. They are rendered on the server and hydrated in the browser.
//!
//! A feature's folder holds its pages and the server functions that they call. `ui` has the components that pages are
//! built from, and `data` the ways in which they load, follow and change data.

#![recursion_limit = "256"]

mod accounts;
mod address;
mod audit;
mod data;
mod frame;
mod invitations;
mod members;
mod roles;
mod routes;
#[cfg(feature = "ssr")]
mod shell;
mod ui;
mod workspaces;

pub use data::FailedForm;
#[cfg(feature = "ssr")]
pub use data::Requester;
pub use routes::App;
#[cfg(feature = "ssr")]
pub use shell::shell;
