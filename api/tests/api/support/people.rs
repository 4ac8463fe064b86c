//! Setting a scene with people, through the API. Bo's address is bo@example.com, and everyone has the same password.

use std::ops::Deref;
use std::time::Duration;

use serde_json::{Value, json};

use super::{Client, Request, TestApp, text, token_in};

pub const PASSWORD: &str = "correct horse battery";

/// A signed-in member of one workspace.
#[derive(Clone)]
pub struct Person {
    client: Client,
    /// The member's id.
    pub id: String,
    /// `workspaces/acme/members/<id>`
    pub path: String,
    /// `workspaces/acme`
    pub(super) workspace: String,
}

impl Deref for Person {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

pub fn address_of(name: &str) -> String {
    format!("{}@example.com", name.to_lowercase())
}

/// The body that accepts an invitation with a new account.
pub fn newcomer(name: &str, token: &Value) -> Value {
    json!({ "token": token, "display_name": name, "email": address_of(name), "password": PASSWORD })
}

impl TestApp {
    /// The usual start: a server with the workspace `acme` and its owner, Ada.
    pub async fn acme() -> (Self, Person) {
        let app = Self::new().await;
        let ada = app.found("Acme", "Ada").await;
        (app, ada)
    }

    pub async fn found(&self, workspace: &str, owner: &str) -> Person {
        let mut setup = newcomer(owner, &json!(self.setup_token().await));
        setup["workspace_name"] = json!(workspace);
        let client = self.anonymous().post("auth/setup", setup).expect_sign_in(201).await;
        Person::of(client, format!("workspaces/{}", workspace.to_lowercase())).await
    }

    pub async fn setup_token(&self) -> String {
        token_in(self.muster.issue_setup_link().await.expect("a set-up link").expose())
    }

    pub async fn reset_token(&self, name: &str) -> String {
        token_in(self.muster.issue_reset_link(&address_of(name)).await.expect("a reset link").expose())
    }
}

impl Client {
    pub fn sign_in(&self, name: &str, password: &str) -> Request {
        self.post("auth/login", json!({ "email": address_of(name), "password": password }))
    }

    pub fn preview(&self, invitation: &Value) -> Request {
        self.get(&format!("invitations/{}", text(&invitation["token"])))
    }

    pub fn accept(&self, invitation: &Value) -> Request {
        self.request("POST", &format!("invitations/{}/accept", text(&invitation["token"])))
    }

    pub fn accept_as(&self, name: &str, invitation: &Value) -> Request {
        self.post("invitations/accept", newcomer(name, &invitation["token"]))
    }
}

impl Person {
    pub(super) async fn of(client: Client, workspace: String) -> Self {
        let id = text(&client.get(&format!("{workspace}/members/me")).expect(200).await["id"]).to_owned();
        Self { client, path: format!("{workspace}/members/{id}"), id, workspace }
    }

    /// The same person, in a copy of their app.
    pub fn in_copy(&self, app: &TestApp) -> Self {
        Self { client: self.client.on_server(app), ..self.clone() }
    }

    /// Whoever holds `client`, as a member of this person's workspace.
    pub async fn colleague(&self, client: Client) -> Self {
        Self::of(client, self.workspace.clone()).await
    }

    /// Invites someone new, who accepts.
    pub async fn admit(&self, name: &str, role: &str) -> Self {
        let invitation = self.invite(json!({ "role": role })).expect(201).await;
        let client = self.app.anonymous().accept_as(name, &invitation).expect_sign_in(201).await;
        Self::of(client, self.workspace.clone()).await
    }

    pub fn invite(&self, invitation: Value) -> Request {
        self.post(&format!("{}/invitations", self.workspace), invitation)
    }

    pub fn resend(&self, invitation: &Value) -> Request {
        self.request("POST", &format!("{}/invitations/{}/resend", self.workspace, text(&invitation["id"])))
    }

    pub fn revoke(&self, invitation: &Value) -> Request {
        self.delete(&format!("{}/invitations/{}", self.workspace, text(&invitation["id"])))
    }

    pub fn set_role(&self, member: &Self, role: &str) -> Request {
        self.patch(&member.path, json!({ "role": role }))
    }

    pub fn set_status(&self, member: &Self, status: &str) -> Request {
        self.patch(&member.path, json!({ "status": status }))
    }

    /// Makes the member's access end after `term`, counted from now. `None` lifts the expiry.
    pub fn set_expiry(&self, member: &Self, term: impl Into<Option<Duration>>) -> Request {
        self.patch(&member.path, json!({ "expires_at": term.into().map(|term| self.app.clock.now() + term) }))
    }

    pub fn remove(&self, member: &Self) -> Request {
        self.delete(&member.path)
    }

    /// Reads something in this person's workspace, such as `members?role=admin`.
    pub async fn read(&self, what: &str) -> Value {
        self.get(&format!("{}/{what}", self.workspace)).expect(200).await
    }
}
