//! A workspace's demands on sign-in. `coverage::demands` tries the refusals at every endpoint.

mod fresh;
mod holding;
mod setting;
mod sign_ins;

use serde_json::{Value, json};

use crate::support::{Client, Person, Request};

const ACME: &str = "workspaces/acme";
const LIVE: &str = "workspaces/acme/live";

fn demand(owner: &Client, demands: Value) -> Request {
    owner.patch(ACME, demands)
}

async fn demand_a_factor(owner: &Person) {
    owner.enrol_authenticator().await;
    demand(owner, json!({ "require_second_factor": true })).expect(200).await;
}

async fn expect_too_weak(request: Request, shortfall: &str) {
    assert_eq!(request.expect_error(403, "sign_in_too_weak").await["details"]["shortfall"], shortfall);
}

async fn expect_held(agent: &Client, shortfall: &str) {
    assert_eq!(agent.get(ACME).expect_error(403, "suspended").await["details"]["shortfall"], shortfall);
}
