//! Every kind of caller. A new kind needs a participant here, and its rights in `rules`.

use std::time::Duration;

use muster_model::Keyed;
use muster_model::roles::{ProjectRole, SystemRole};
use muster_model::time::HOUR;

use super::project::{Project, Visibility};
use super::rules::{CUSTOM_KEYS, holds};
use super::scene::Placeholders;
use super::tokens::{self, Token};
use crate::support::{Client, Person, text};

pub const ROLES: [SystemRole; 6] = {
    use SystemRole::*;
    [Owner, Admin, Member, Agent, Viewer, Guest]
};

/// Each direct role differs from what the workspace role alone would give.
const DIRECT_ROLES: [(SystemRole, ProjectRole); 7] = [
    (SystemRole::Member, ProjectRole::Owner),
    (SystemRole::Guest, ProjectRole::Maintainer),
    (SystemRole::Viewer, ProjectRole::Editor),
    (SystemRole::Guest, ProjectRole::Contributor),
    (SystemRole::Member, ProjectRole::Operator),
    (SystemRole::Member, ProjectRole::Viewer),
    (SystemRole::Member, ProjectRole::None),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Caller {
    Anonymous,
    BadToken,
    /// The owner of another workspace.
    Outsider,
    /// `Removed` and `Suspended` were both admins.
    Removed,
    Suspended,
    /// An admin until `TERM` has passed. Any change to a member would then write the end down, so only the test of
    /// expiry calls as them.
    Expiring,
    Active(SystemRole),
    /// Their role is the workspace's own.
    Custom,
    /// A guest, whose teams are contributor and operator in the scene's project.
    OnTwoTeams,
    /// With a direct role in the scene's project.
    WithProjectRole(SystemRole, ProjectRole),
    Bearer(Token),
}

pub const TERM: Duration = HOUR.saturating_mul(2);
pub const OWNER: Caller = Caller::Active(SystemRole::Owner);
pub const VERIFIED: Caller = Caller::Active(SystemRole::Viewer);
pub const REQUESTER: Caller = Caller::WithProjectRole(SystemRole::Member, ProjectRole::Viewer);
pub const ADMIN_AGENT: Caller = Caller::Bearer(Token::Admin);

#[derive(Clone)]
pub struct Participant {
    pub caller: Caller,
    pub client: Client,
    /// Their id, while they are in the workspace and have all of that member's rights.
    pub member: Option<String>,
    /// Placeholders for this caller's own session, task and comment. A caller who has none uses the scene's.
    pub own: Placeholders,
}

pub async fn gather(owner: &Person, project: &Project, visibility: Visibility) -> Vec<Participant> {
    let app = &owner.app;
    let mut participants = Vec::new();
    for (caller, client) in [(Caller::Anonymous, app.anonymous()), (Caller::BadToken, app.bearer("mst_forged"))] {
        participants.push(Participant {
            caller,
            client,
            member: None,
            own: vec![("{session}", "ses_none".to_owned())],
        });
    }
    for (caller, person) in people(owner, project).await {
        let mut own = vec![("{session}", session_of(&person).await)];
        if holds(caller, visibility, "task:claim") {
            own.push(("{own_task}", project.task_held_by(&person).await));
        }
        if holds(caller, visibility, "comment:write") {
            own.extend(project.remarks_by(&person).await);
        } else if holds(caller, visibility, "project:read") {
            own.extend(project.remarks_before_demotion(&person, caller).await);
        }
        let member =
            (!matches!(caller, Caller::Outsider | Caller::Removed | Caller::Expiring)).then(|| person.id.clone());
        participants.push(Participant { caller, client: Client::clone(&person), member, own });
    }
    participants.extend(tokens::gather(owner, project, visibility).await);
    participants
}

async fn people(owner: &Person, project: &Project) -> Vec<(Caller, Person)> {
    let (removed, suspended) = (owner.admit("Removed", "admin").await, owner.admit("Suspended", "admin").await);
    owner.remove(&removed).expect(204).await;
    owner.set_status(&suspended, "suspended").expect(200).await;
    let (expiring, on_teams) = (owner.admit("Expiring", "admin").await, owner.admit("Teamed", "guest").await);
    owner.set_expiry(&expiring, TERM).expect(200).await;
    for role in ["contributor", "operator"] {
        project.grant_team(&owner.form_team(role, &[&on_teams]).await, role).await;
    }
    let mut people = vec![
        (Caller::Expiring, expiring),
        (Caller::OnTwoTeams, on_teams),
        (Caller::Custom, owner.admit("Custom", &owner.define_role("steward", &CUSTOM_KEYS).await).await),
        (Caller::Outsider, owner.app.found("Rival", "Rita").await),
        (Caller::Removed, removed),
        (Caller::Suspended, suspended),
    ];
    for role in ROLES {
        people.push((Caller::Active(role), owner.admit(role.key(), role.key()).await));
    }
    for (role, project_role) in DIRECT_ROLES {
        let person = owner.admit(&format!("project-{}", project_role.key()), role.key()).await;
        project.grant(&person, project_role.key()).await;
        people.push((Caller::WithProjectRole(role, project_role), person));
    }
    people
}

pub async fn session_of(client: &Client) -> String {
    text(&client.get("me/sessions").expect(200).await["items"][0]["id"]).to_owned()
}
