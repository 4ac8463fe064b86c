//! Setting a scene with teams.

use muster_model::Timestamp;
use serde_json::json;

use super::{Client, Person, Request, text};

pub struct Team {
    pub id: String,
    /// `workspaces/acme/teams/<id>`
    pub path: String,
}

impl Person {
    pub async fn form_team(&self, name: &str, members: &[&Self]) -> Team {
        let teams = format!("{}/teams", self.workspace);
        let id = text(&self.post(&teams, json!({ "name": name })).expect(201).await["id"]).to_owned();
        let team = Team { path: format!("{teams}/{id}"), id };
        for member in members {
            self.put_on(&team, member).expect(200).await;
        }
        team
    }

    /// A new team that holds `role` in the project `site`.
    pub async fn team_in_site(&self, name: &str, role: &str, members: &[&Self]) -> Team {
        let team = self.form_team(name, members).await;
        self.post("projects/site/members", json!({ "team_id": team.id, "role": role })).expect(201).await;
        team
    }
}

impl Client {
    pub fn put_on(&self, team: &Team, member: &Person) -> Request {
        self.request("PUT", &format!("{}/members/{}", team.path, member.id))
    }

    /// `None` lets the place go on.
    pub fn put_on_until(&self, team: &Team, member: &Person, end: impl Into<Option<Timestamp>>) -> Request {
        self.put_on(team, member).json(&json!({ "expires_at": end.into() }))
    }

    pub fn take_off(&self, team: &Team, member: &Person) -> Request {
        self.delete(&format!("{}/members/{}", team.path, member.id))
    }
}
