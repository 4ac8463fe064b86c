//! Every endpoint: a call that succeeds, who may make it, and what it leaves in the audit log.

mod account_life;
mod accounts;
mod admission;
mod agents;
mod approval_rules;
mod attachments;
mod audit;
mod automations;
mod budgets;
mod comments;
mod decisions;
mod goals;
mod imports;
mod inbox;
mod invitations;
mod knowledge;
mod labels;
mod members;
mod projects;
mod queue;
mod roles;
mod runs;
mod scim;
mod second_factors;
mod spend;
mod tasks;
mod teams;
mod tools;
mod views;
mod webhooks;
mod workspaces;

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::endpoint::Effect::{Logs, LogsEach, Reads, Renews, Unlogged};
use super::endpoint::Who::{
    self, Agents, Anyone, Asked, BelowOwners, Holders, InProject, ItsAgent, Members, Requester, SignedIn, Sponsor,
    Visitors,
};
use super::endpoint::{Endpoint, function, rest, tool};

/// The rows that this crate of tests checks.
pub fn all() -> Vec<Endpoint> {
    let rows = [
        account_life::rows(),
        accounts::rows(),
        admission::rows(),
        agents::rows(),
        approval_rules::rows(),
        attachments::rows(),
        audit::rows(),
        automations::rows(),
        budgets::rows(),
        webhooks::rows(),
        comments::rows(),
        decisions::rows(),
        goals::rows(),
        imports::rows(),
        inbox::rows(),
        invitations::rows(),
        knowledge::rows(),
        labels::rows(),
        members::rows(),
        projects::rows(),
        queue::rows(),
        roles::rows(),
        runs::rows(),
        scim::rows(),
        second_factors::rows(),
        spend::rows(),
        tasks::rows(),
        teams::rows(),
        views::rows(),
        workspaces::rows(),
        tools::rows(),
    ];
    rows.into_iter().flatten().filter(super::is_checked_here).collect()
}

/// [`all`] but the MCP tools.
pub fn routes() -> Vec<Endpoint> {
    all().into_iter().filter(|row| row.tool_name().is_none()).collect()
}

/// The MCP tools among [`all`].
pub fn tools() -> Vec<Endpoint> {
    all().into_iter().filter(|row| row.tool_name().is_some()).collect()
}

/// Fails with the rows to add and to remove, unless the table lists exactly what is served.
pub fn expect_listed(served: &BTreeSet<String>, listed: &BTreeSet<String>) {
    let (missing, stale): (Vec<_>, Vec<_>) = (served.difference(listed).collect(), listed.difference(served).collect());
    assert!(
        missing.is_empty() && stale.is_empty(),
        "in api/tests/api/coverage/endpoints, add {missing:#?} and remove {stale:#?}"
    );
}
