//! A workspace with one caller of every kind, and something for every endpoint to act on.

use muster_model::Keyed;
use muster_model::roles::SystemRole;
use serde_json::json;

use super::endpoint::Endpoint;
use crate::support::{Client, Person, Request, TestApp, text};

pub const ROLES: [SystemRole; 6] = {
    use SystemRole::*;
    [Owner, Admin, Member, Agent, Viewer, Guest]
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Caller {
    Anonymous,
    BadToken,
    /// The owner of another workspace.
    Outsider,
    /// These two were admins.
    Removed,
    Suspended,
    Active(SystemRole),
}

pub const OWNER: Caller = Caller::Active(SystemRole::Owner);

pub struct Scene {
    pub app: TestApp,
    pub owner: Person,
    /// With the id of each one's sign-in.
    callers: Vec<(Caller, Client, String)>,
    pub placeholders: Vec<(&'static str, String)>,
    /// What the same placeholders would be in another workspace, or for another account.
    pub foreign: Vec<(&'static str, String)>,
}

impl Scene {
    /// The scene is saved, so `app.database.restore()` undoes a call.
    pub async fn set() -> Self {
        let app = TestApp::with_open_signup().await;
        let (owner, host) = (app.found("Acme", "Ada").await, app.found("Elsewhere", "Eve").await);
        let invitation = owner.invite(json!({})).expect(201).await;
        // To a workspace that no caller belongs to, so that each of them can accept it.
        let invitation_elsewhere = host.invite(json!({})).expect(201).await;
        let placeholders = vec![
            ("{ws}", "acme".to_owned()),
            ("{member}", owner.admit("Target", "member").await.id),
            ("{invitation}", text(&invitation["id"]).to_owned()),
            ("{token}", text(&invitation_elsewhere["token"]).to_owned()),
            ("{setup_token}", app.setup_token().await),
            ("{reset_token}", app.reset_token("Target").await),
        ];
        let foreign = vec![
            ("{ws}", "elsewhere".to_owned()),
            ("{member}", host.id.clone()),
            ("{invitation}", text(&invitation_elsewhere["id"]).to_owned()),
            ("{session}", session_of(&host).await),
        ];

        let mut callers = vec![
            (Caller::Anonymous, app.anonymous(), "ses_none".to_owned()),
            (Caller::BadToken, app.bearer("mst_forged"), "ses_none".to_owned()),
        ];
        for (caller, person) in people(&app, &owner).await {
            callers.push((caller, Client::clone(&person), session_of(&person).await));
        }
        app.database.save().await;
        Self { app, owner, callers, placeholders, foreign }
    }

    pub fn callers(&self) -> impl Iterator<Item = Caller> {
        self.callers.iter().map(|(caller, ..)| *caller)
    }

    pub fn call(&self, caller: Caller, endpoint: &Endpoint) -> Request {
        self.call_with(caller, endpoint, Client::clone)
    }

    pub fn call_with(&self, caller: Caller, endpoint: &Endpoint, adjust: impl Fn(&Client) -> Client) -> Request {
        let (_, client, session) = self.callers.iter().find(|(known, ..)| *known == caller).expect("a known caller");
        let own = endpoint.replacing("{session}", session);
        let filled = self.placeholders.iter().fold(own, |endpoint, (name, value)| endpoint.replacing(name, value));
        let request = adjust(client).request(filled.method, &filled.path);
        match &filled.body {
            Some(body) => request.json(body),
            None => request,
        }
    }

    /// [`Request::expect_error`] for many requests, with one comparison of the database for all.
    pub async fn expect_errors(&self, requests: impl IntoIterator<Item = Request>, status: u16, error: &str) {
        let refusals = async {
            for request in requests {
                request.send().await.expect_error(status, error);
            }
        };
        self.app.database.unchanged_by(&format!("a request refused as {error}"), refusals).await;
    }
}

async fn people(app: &TestApp, owner: &Person) -> Vec<(Caller, Person)> {
    let (removed, suspended) = (owner.admit("Removed", "admin").await, owner.admit("Suspended", "admin").await);
    owner.remove(&removed).expect(204).await;
    owner.set_status(&suspended, "suspended").expect(200).await;
    let mut people = vec![
        (Caller::Outsider, app.found("Rival", "Rita").await),
        (Caller::Removed, removed),
        (Caller::Suspended, suspended),
    ];
    for role in ROLES {
        people.push((Caller::Active(role), owner.admit(role.key(), role.key()).await));
    }
    people
}

async fn session_of(client: &Client) -> String {
    text(&client.get("me/sessions").expect(200).await["items"][0]["id"]).to_owned()
}
