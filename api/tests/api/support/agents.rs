//! Setting a scene with agents.

use std::ops::Deref;

use serde_json::{Value, json};

use super::{Client, Person, Request, text};

/// An agent with one of its tokens. It makes the same calls as a person does.
#[derive(Clone)]
pub struct Agent {
    member: Person,
    pub token: String,
    pub token_id: String,
}

impl Deref for Agent {
    type Target = Person;

    fn deref(&self) -> &Person {
        &self.member
    }
}

impl Agent {
    /// `workspaces/acme/agents/<id>`
    pub fn profile(&self) -> String {
        format!("{}/agents/{}", self.workspace, self.id)
    }

    pub fn tokens(&self) -> String {
        format!("{}/tokens", self.profile())
    }

    /// The same agent, with the token that `minting` gives.
    pub async fn with_token_from(&self, minting: Request) -> Self {
        self.holder_of(&minting.expect(201).await, "id").await
    }
}

impl Person {
    pub async fn sponsor(&self, role: &str) -> Agent {
        self.sponsor_with(json!({ "display_name": "Robin", "role": role })).await
    }

    pub async fn sponsor_with(&self, agent: Value) -> Agent {
        self.sponsor_at(&format!("{}/agents", self.workspace), agent).await
    }

    pub async fn sponsor_at(&self, path: &str, agent: Value) -> Agent {
        self.holder_of(&self.post(path, agent).expect(201).await, "token_id").await
    }

    /// An agent in this person's workspace, whose sponsor is someone else.
    pub async fn sponsored_by(&self, sponsor: &Client, agent: Value) -> Agent {
        let minted = sponsor.post(&format!("{}/agents", self.workspace), agent).expect(201).await;
        self.holder_of(&minted, "token_id").await
    }

    pub async fn holder_of(&self, minted: &Value, id_field: &str) -> Agent {
        let (token, token_id) = (text(&minted["token"]).to_owned(), text(&minted[id_field]).to_owned());
        Agent { member: Self::of(self.app.bearer(&token), self.workspace.clone()).await, token, token_id }
    }
}

impl Client {
    pub fn mint(&self, agent: &Agent, token: Value) -> Request {
        self.post(&agent.tokens(), token)
    }

    pub fn rotate(&self, agent: &Agent, rotation: Value) -> Request {
        self.post(&format!("{}/{}/rotate", agent.tokens(), agent.token_id), rotation)
    }

    pub fn revoke_token(&self, agent: &Agent) -> Request {
        self.delete(&format!("{}/{}", agent.tokens(), agent.token_id))
    }

    pub fn take_over(&self, agent: &Agent) -> Request {
        self.patch(&agent.path, json!({ "sponsor_id": "me" }))
    }

    pub fn claim_next(&self, wait: u32) -> Request {
        self.post("projects/site/tasks/claim-next", json!({ "wait": wait }))
    }
}
