//! The callers who send a token.

use muster_model::time::{HOUR, MINUTE};
use serde_json::json;

use super::callers::{Caller, Participant};
use super::project::{Project, Visibility, question_on};
use super::rules::{LISTED_KEYS, holds};
use crate::support::{Agent, Client, Person};

/// Where nothing else is said, the agent's role is `admin` and its sponsor an owner, so that one thing alone limits it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    /// An agent with every right that an agent can have.
    Admin,
    /// Its role is `inherit`.
    Assistant,
    /// Its role is `agent`.
    Worker,
    /// A token that is bound to the scene's project.
    Bound,
    /// A token that is limited to a list of permissions.
    Listed,
    /// The sponsor was an admin, and is now a viewer.
    OfADemotedSponsor,
    OfASuspendedSponsor,
    Expired,
    Revoked,
}

impl Token {
    pub const ALL: [Self; 9] = {
        use Token::*;
        [Admin, Assistant, Worker, Bound, Listed, OfADemotedSponsor, OfASuspendedSponsor, Expired, Revoked]
    };

    pub fn is_dead(self) -> bool {
        matches!(self, Self::Expired | Self::Revoked)
    }
}

pub async fn gather(owner: &Person, project: &Project, visibility: Visibility) -> Vec<Participant> {
    let mut participants = Vec::new();
    for token in Token::ALL {
        let caller = Caller::Bearer(token);
        let sponsor = match token {
            Token::OfADemotedSponsor | Token::OfASuspendedSponsor => owner.admit(&format!("{token:?}"), "admin").await,
            _ => owner.clone(),
        };
        let agent = create(&sponsor, token, project).await;
        let mut own = vec![("{session}", "ses_none".to_owned())];
        if holds(caller, visibility, "task:claim") {
            let task = project.task_held_by(&agent).await;
            let (run, decision) = question_on(&agent, &task).await;
            own.extend([("{own_task}", task), ("{own_run}", run), ("{own_decision}", decision)]);
        }
        if holds(caller, visibility, "project:read") {
            own.extend(project.remarks_by(&agent).await);
        }
        match token {
            Token::OfADemotedSponsor => drop(owner.set_role(&sponsor, "viewer").expect(200).await),
            Token::OfASuspendedSponsor => drop(owner.set_status(&sponsor, "suspended").expect(200).await),
            Token::Revoked => drop(owner.revoke_token(&agent).expect(204).await),
            _ => {}
        }
        let is_narrowed = token.is_dead() || matches!(token, Token::Bound | Token::Listed);
        let member = (!is_narrowed).then(|| agent.id.clone());
        participants.push(Participant { caller, client: Client::clone(&agent), member, own });
    }
    participants
}

async fn create(sponsor: &Person, token: Token, project: &Project) -> Agent {
    let clock = &sponsor.app.clock;
    let mut agent = json!({ "display_name": format!("Token {token:?}"), "role": "admin" });
    match token {
        Token::Assistant => agent["role"] = json!("inherit"),
        Token::Worker => agent["role"] = json!("agent"),
        Token::Bound => agent["project_id"] = json!(project.id),
        Token::Listed => agent["permissions"] = json!(LISTED_KEYS),
        Token::Expired => {
            // This token is made in the past, since moving the clock forward would end the other callers' leases.
            clock.rewind(HOUR);
            agent["expires_at"] = json!(clock.now() + MINUTE);
            let expired = sponsor.sponsor_with(agent).await;
            clock.advance(HOUR);
            return expired;
        }
        _ => {}
    }
    sponsor.sponsor_with(agent).await
}
