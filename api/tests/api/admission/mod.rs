//! Admitted domains, and the provider's groups as teams.

mod domains;
mod grounds;
mod groups;

use serde_json::{Value, json};

use crate::support::{Client, IdentityProvider, Request, Team, claims_of, text};

const DOMAINS: &str = "workspaces/acme/admitted-domains";
const MAPPINGS: &str = "workspaces/acme/group-mappings";

fn admit(granter: &Client, domain: &str, role: &str) -> Request {
    granter.post(DOMAINS, json!({ "domain": domain, "role": role }))
}

fn map(granter: &Client, group: &str, team: &Team) -> Request {
    granter.post(MAPPINGS, json!({ "group": group, "team_id": team.id }))
}

fn path_of(list: &str, rule: &Value) -> String {
    format!("{list}/{}", text(&rule["id"]))
}

/// Bo's claims, with these beside them or in their place.
fn claims_with(name: &str, more: Value) -> Value {
    let mut claims = claims_of(name);
    claims.as_object_mut().expect("claims").extend(more.as_object().expect("claims").clone());
    claims
}

/// The client's role in `acme`, if they are in it.
async fn role_in_acme(client: &Client) -> Option<String> {
    client.get("workspaces/acme/members/me").send().await.json()["role"].as_str().map(str::to_owned)
}

/// Expects that this sign-in at the provider leads to no account.
async fn expect_turned_away(provider: &IdentityProvider, visitor: &Client, claims: Value) {
    let accounts = async || visitor.app.database.run("SELECT id FROM accounts ORDER BY id").await;
    let (before, about) = (accounts().await, claims.to_string());
    let answer = provider.round_trip(visitor, "", claims).await.send().await;
    assert_eq!((answer.status, answer.cookie()), (403, None), "{about}: {answer:?}");
    assert_eq!(accounts().await, before, "{about}");
}
