//! Project roles and places on teams that end. No job runs unless a test runs it.

mod granting;
mod reaching;

use muster_model::Timestamp;
use serde_json::json;

use crate::support::{Client, Person, Request};

/// Changes when the member's role in the project `site` ends. `None` lets it go on.
fn move_end(actor: &Client, member: &Person, end: impl Into<Option<Timestamp>>) -> Request {
    actor.patch(&format!("projects/site/members/{}", member.id), json!({ "expires_at": end.into() }))
}
