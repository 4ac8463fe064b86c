//! Every endpoint: a call that succeeds, who may make it, and what it leaves in the audit log.

mod accounts;
mod agents;
mod audit;
mod automations;
mod comments;
mod goals;
mod inbox;
mod invitations;
mod knowledge;
mod labels;
mod members;
mod projects;
mod queue;
mod roles;
mod tasks;
mod teams;
mod tools;
mod workspaces;

use serde_json::{Value, json};

use super::endpoint::Effect::{Logs, LogsEach, Reads, Renews, Unlogged};
use super::endpoint::Who::{self, Anyone, Holders, InProject, Members, SignedIn, Sponsor, Visitors};
use super::endpoint::{Endpoint, function, rest, tool};

pub use tools::rows as tools;

pub fn all() -> Vec<Endpoint> {
    [routes(), tools()].concat()
}

/// The REST routes and server functions.
pub fn routes() -> Vec<Endpoint> {
    [
        accounts::rows(),
        agents::rows(),
        audit::rows(),
        automations::rows(),
        comments::rows(),
        goals::rows(),
        inbox::rows(),
        invitations::rows(),
        knowledge::rows(),
        labels::rows(),
        members::rows(),
        projects::rows(),
        queue::rows(),
        roles::rows(),
        tasks::rows(),
        teams::rows(),
        workspaces::rows(),
    ]
    .concat()
}
