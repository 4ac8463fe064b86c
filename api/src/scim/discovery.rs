//! What the server says of itself: its features, its two kinds of resource, and the attributes that it keeps.

use muster_core::Muster;
use muster_model::limits;
use serde_json::{Value, json};

use super::BASE;

const CORE: &str = "urn:ietf:params:scim:schemas:core:2.0";

pub(super) fn document(muster: &Muster, collection: &str, id: Option<&str>) -> Option<Value> {
    let base = muster.link(BASE);
    let all = match collection {
        "ServiceProviderConfig" if id.is_none() => return Some(features(&base)),
        "ResourceTypes" => [resource_type(&base, "User"), resource_type(&base, "Group")],
        "Schemas" => [schema(&base, "User", user()), schema(&base, "Group", group())],
        _ => return None,
    };
    let Some(id) = id else {
        return Some(json!({
            "schemas": ["urn:ietf:params:scim:api:messages:2.0:ListResponse"],
            "totalResults": all.len(),
            "startIndex": 1,
            "itemsPerPage": all.len(),
            "Resources": all,
        }));
    };
    let id = id.replace("%3A", ":").replace("%3a", ":");
    all.into_iter().find(|one| one["id"] == id)
}

fn features(base: &str) -> Value {
    json!({
        "schemas": [format!("{CORE}:ServiceProviderConfig")],
        "patch": { "supported": true },
        "bulk": { "supported": false, "maxOperations": 0, "maxPayloadSize": 0 },
        "filter": { "supported": true, "maxResults": limits::MAX_PAGE_SIZE },
        "changePassword": { "supported": false },
        "sort": { "supported": false },
        "etag": { "supported": false },
        "authenticationSchemes": [{
            "type": "oauthbearertoken",
            "name": "SCIM token",
            "description": "An owner makes one in the workspace's sign-in settings.",
            "primary": true,
        }],
        "meta": { "resourceType": "ServiceProviderConfig", "location": format!("{base}/ServiceProviderConfig") },
    })
}

fn resource_type(base: &str, name: &str) -> Value {
    json!({
        "schemas": [format!("{CORE}:ResourceType")],
        "id": name,
        "name": name,
        "endpoint": format!("/{name}s"),
        "schema": format!("{CORE}:{name}"),
        "meta": { "resourceType": "ResourceType", "location": format!("{base}/ResourceTypes/{name}") },
    })
}

fn schema(base: &str, name: &str, attributes: Vec<Value>) -> Value {
    json!({
        "schemas": [format!("{CORE}:Schema")],
        "id": format!("{CORE}:{name}"),
        "name": name,
        "attributes": attributes,
        "meta": { "resourceType": "Schema", "location": format!("{base}/Schemas/{CORE}:{name}") },
    })
}

/// An optional text that can be written, but for what `differences` says.
fn attribute(name: &str, description: &str, differences: Value) -> Value {
    let mut attribute = json!({
        "name": name,
        "description": description,
        "type": "string",
        "multiValued": false,
        "required": false,
        "caseExact": false,
        "mutability": "readWrite",
        "returned": "default",
        "uniqueness": "none",
    });
    for (key, value) in differences.as_object().into_iter().flatten() {
        attribute[key.as_str()] = value.clone();
    }
    attribute
}

fn user() -> Vec<Value> {
    let name = ["formatted", "familyName", "givenName", "middleName", "honorificPrefix", "honorificSuffix"]
        .map(|part| attribute(part, "A part of the name.", Value::Null));
    let email = [
        attribute("value", "The address.", json!({ "required": true })),
        attribute("type", "What it is used for.", json!({ "canonicalValues": ["work", "home", "other"] })),
        attribute("primary", "Whether it is the preferred one.", json!({ "type": "boolean" })),
    ];
    vec![
        attribute("userName", "The person's mail address.", json!({ "required": true, "uniqueness": "server" })),
        attribute("name", "Kept for the provider.", json!({ "type": "complex", "subAttributes": name })),
        attribute("displayName", "Kept for the provider. It defaults to the member's name.", Value::Null),
        attribute(
            "emails",
            "The primary one is invited if userName is no address. If it is one, this defaults to it.",
            json!({ "type": "complex", "multiValued": true, "required": true, "subAttributes": email }),
        ),
        attribute("active", "False suspends a member, or revokes an invitation.", json!({ "type": "boolean" })),
    ]
}

fn group() -> Vec<Value> {
    let member = [
        attribute("value", "A User's id.", json!({ "mutability": "immutable", "caseExact": true })),
        attribute(
            "$ref",
            "The User's location.",
            json!({ "mutability": "immutable", "type": "reference", "referenceTypes": ["User"] }),
        ),
        attribute("type", "Always User.", json!({ "mutability": "immutable", "canonicalValues": ["User"] })),
    ];
    vec![
        attribute("displayName", "The team's name.", json!({ "required": true, "uniqueness": "server" })),
        attribute(
            "members",
            "The team's people. Its agents are not shown, and stay.",
            json!({ "type": "complex", "multiValued": true, "subAttributes": member }),
        ),
    ]
}
