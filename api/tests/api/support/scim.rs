//! An identity provider that keeps a workspace through SCIM.

use serde_json::{Value, json};

use super::{Client, Person, Request, address_of, text};

#[derive(Clone)]
pub struct Directory {
    pub client: Client,
    pub token: String,
    pub token_id: String,
}

impl Person {
    /// Makes a token with which newcomers get `role`.
    pub async fn directory(&self, role: &str) -> Directory {
        let made = self.post(&format!("{}/scim-tokens", self.workspace), json!({ "role": role })).expect(201).await;
        let (token, token_id) = (text(&made["token"]).to_owned(), text(&made["id"]).to_owned());
        Directory { client: self.app.bearer(&token), token, token_id }
    }

    /// The open invitation to this person's address, or null.
    pub async fn invitation_of(&self, name: &str) -> Value {
        self.read(&format!("invitations?q={}", address_of(name))).await["items"][0].clone()
    }

    /// Renews that invitation to get its link, with which the newcomer joins.
    pub async fn welcome(&self, name: &str) -> Self {
        let link = self.resend(&self.invitation_of(name).await).expect(200).await;
        self.colleague(self.app.anonymous().accept_as(name, &link).expect_sign_in(201).await).await
    }
}

/// `Users/<id>` or `Groups/<id>`.
pub fn scim_path(resource: &Value) -> String {
    format!("{}s/{}", text(&resource["meta"]["resourceType"]), text(&resource["id"]))
}

impl Directory {
    pub fn send(&self, method: &str, path: &str, body: Value) -> Request {
        let body = if body.is_null() { String::new() } else { body.to_string() };
        self.client.request(method, &format!("/scim/v2/{path}")).body("application/scim+json", body)
    }

    pub fn fetch(&self, path: &str) -> Request {
        self.send("GET", path, Value::Null)
    }

    pub fn filter(&self, collection: &str, filter: &str) -> Request {
        self.fetch(&format!("{collection}?{}", serde_urlencoded::to_string([("filter", filter)]).expect("a query")))
    }

    pub async fn user(&self, name: &str) -> Value {
        let found = self.filter("Users", &format!("userName eq \"{}\"", address_of(name))).expect(200).await;
        found["Resources"][0].clone()
    }

    pub fn provision(&self, name: &str) -> Request {
        self.send("POST", "Users", json!({ "userName": address_of(name) }))
    }

    pub fn patch(&self, resource: &Value, operations: Value) -> Request {
        let body = json!({ "schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], "Operations": operations });
        self.send("PATCH", &scim_path(resource), body)
    }

    pub fn set_active(&self, user: &Value, active: bool) -> Request {
        self.patch(user, json!([{ "op": "replace", "path": "active", "value": active }]))
    }

    pub fn erase(&self, resource: &Value) -> Request {
        self.send("DELETE", &scim_path(resource), Value::Null)
    }

    pub async fn group(&self, name: &str, users: &[&Value]) -> Value {
        let members: Vec<_> = users.iter().map(|user| json!({ "value": user["id"] })).collect();
        self.send("POST", "Groups", json!({ "displayName": name, "members": members })).expect(201).await
    }
}

impl Request {
    /// Expects a refusal in SCIM's form, and that nothing changed.
    pub async fn expect_scim_error(self, status: u16, scim_type: Option<&str>) {
        let answer = self.send_in_vain().await.expect(status);
        let error = answer.json();
        assert_eq!(answer.header("content-type"), Some("application/scim+json"), "{answer:?}");
        assert_eq!(error["schemas"], json!(["urn:ietf:params:scim:api:messages:2.0:Error"]), "{answer:?}");
        assert_eq!(
            (&error["status"], error["scimType"].as_str()),
            (&json!(status.to_string()), scim_type),
            "{answer:?}"
        );
        assert!(!text(&error["detail"]).is_empty());
    }
}
