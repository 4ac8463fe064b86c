//! Minting and rotating tokens, which only an agent's sponsor does. Only a keyed hash of each is kept.

use std::time::Duration;

use muster_model::accounts::Secret;
use muster_model::agents::{NewToken, Rotation, Token};
use muster_model::audit::Action;
use muster_model::ids::{Id, ProjectId, TokenId};
use muster_model::members::{Member, MemberStatus};
use muster_model::policy::agents;
use muster_model::quotas::Quota;
use muster_model::time::{DAY, HOUR};
use muster_model::{Error, Keyed, Permission, Permissions, Result, Timestamp};

use super::tokens::{COLUMNS, live, revoke};
use crate::access::audit::Event;
use crate::access::rights::oversight;
use crate::access::{Need, Place, Write, audit};
use crate::store::CredentialKind;
use crate::store::keys::{new_id, random_secret};
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

const PREFIX: &str = "mst_";
const HINT_LENGTH: usize = 4;
const USUAL_OVERLAP: Duration = HOUR;
const LONGEST_OVERLAP: Duration = DAY.saturating_mul(7);

/// A token's limits, checked.
pub(crate) struct Scope {
    pub project_id: Option<ProjectId>,
    pub permissions: Option<Permissions>,
    pub expires_at: Option<Timestamp>,
}

impl Muster {
    pub async fn mint_token(
        &self,
        caller: &Caller,
        workspace: &str,
        agent: &str,
        mut input: NewToken,
    ) -> Result<Token> {
        let (mut write, agent) = self.begin_minting(caller, workspace, agent).await?;
        let bound_to = oversight::binding(&mut write.tx, &agent).await?;
        input.project_id = input.project_id.or(bound_to.as_ref().map(ToString::to_string));
        let scope = scope_of(&mut write, Form::default(), input).await?;
        if bound_to.is_some() && scope.project_id != bound_to {
            return Err(Error::invalid("project_id", "This agent is bound to another project. Leave this out."));
        }
        let (token, event) = mint(&mut write, &agent, scope, Action::TokenMinted).await?;
        write.commit(event).await?;
        Ok(token)
    }

    /// The new token has the old one's limits. The old one works on for the overlap, so that running jobs can finish.
    pub async fn rotate_token(
        &self,
        caller: &Caller,
        workspace: &str,
        agent: &str,
        token: &str,
        rotation: Rotation,
    ) -> Result<Token> {
        let (mut write, agent) = self.begin_minting(caller, workspace, agent).await?;
        let old: Token = live(&agent.id, self.now()).with("AND id = ?", token).one(&mut write.tx).await?;
        let overlap = rotation.overlap_seconds.map_or(USUAL_OVERLAP, |seconds| Duration::from_secs(seconds.into()));
        if overlap > LONGEST_OVERLAP {
            return Err(Error::invalid("overlap_seconds", format!("Give 0 to {} seconds.", LONGEST_OVERLAP.as_secs())));
        }
        if overlap.is_zero() {
            let revoked = revoke(&mut write, &agent, &old.id).await?;
            write.record(revoked).await?;
        } else {
            let end = old.expires_at.into_iter().fold(self.now() + overlap, Timestamp::min);
            sql!("UPDATE tokens SET expires_at = $2 WHERE id = $1", old.id, end).execute(&mut write.tx).await?;
        }
        let expires_at = expiry_before_any_rotation(&mut write, &agent, &old).await?;
        let scope = Scope { project_id: old.project_id, permissions: old.permissions, expires_at };
        let (token, event) = mint(&mut write, &agent, scope, Action::TokenRotated).await?;
        write.commit(event.set("replaces", old.id)).await?;
        Ok(token)
    }

    async fn begin_minting(&self, caller: &Caller, workspace: &str, agent: &str) -> Result<(Write, Member)> {
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        write.actor.require_person()?;
        let agent = oversight::find_agent(&mut write.tx, &write.actor, agent).await?;
        let relation = oversight::relation(&mut write.tx, &write.actor, &agent).await?;
        write.actor.check(agents::may_mint(&write.actor.facts, relation))?;
        if agent.view.status == MemberStatus::Inactive { Err(agents::removed()) } else { Ok((write, agent.view)) }
    }
}

/// A token that was rotated before now ends with its overlap. Its own expiry went to its first successor, as the log shows.
async fn expiry_before_any_rotation(write: &mut Write, agent: &Member, token: &Token) -> Result<Option<Timestamp>> {
    let rotations = audit::select_entries(&write.actor.workspace.id)
        .with("AND target_id = ?", &agent.id)
        .with("AND action = ?", Action::TokenRotated.key())
        .with("AND strpos(changes, ?) > 0", format!(r#""replaces":{{"from":null,"to":"{}"}}"#, token.id));
    Ok(match audit::entries(&mut write.tx, rotations.then("ORDER BY seq LIMIT 1")).await?.pop() {
        Some(first) => first.changes.get("expires_at").and_then(|expiry| Timestamp::parse(expiry.to.as_deref()?)),
        None => token.expires_at,
    })
}

/// Finishes `form` with the token's own fields.
pub(crate) async fn scope_of(write: &mut Write, mut form: Form, input: NewToken) -> Result<Scope> {
    let mut project_id = None;
    // A blank is refused like any unknown project: a token must never be wider than was meant.
    if input.project_id.is_some() {
        let (reference, readable) =
            (given(&input.project_id).unwrap_or_default(), write.actor.readable_projects(&mut write.tx).await?);
        project_id = readable
            .into_iter()
            .find(|project| project.id.as_str() == reference || project.slug == reference)
            .map(|project| project.id);
        if project_id.is_none() {
            form.reject("project_id", "Choose a project that you can read.");
        }
    }
    let permissions =
        input.permissions.map(|keys| keys.iter().map(|key| Permission::from_key(key)).collect::<Option<Permissions>>());
    if permissions.is_some_and(|known| known.is_none_or(Permissions::is_empty)) {
        form.reject("permissions", "Give one or more keys of the catalogue, such as task:claim, or leave this out.");
    }
    if input.expires_at.is_some_and(|expiry| expiry <= write.muster.now()) {
        form.reject("expires_at", "Give a time in the future, or leave this out.");
    }
    form.finish()?;
    Ok(Scope { project_id, permissions: permissions.flatten(), expires_at: input.expires_at })
}

pub(super) async fn mint(write: &mut Write, agent: &Member, scope: Scope, action: Action) -> Result<(Token, Event)> {
    write.check_room(Quota::Tokens, "tokens", live(&agent.id, write.muster.now())).await?;
    let secret = Secret::from(format!("{PREFIX}{}", random_secret().expose()));
    let hint = &secret.expose()[secret.expose().len() - HINT_LENGTH..];
    let token: Token = sql!(
        "INSERT INTO tokens (id, member_id, secret_hash, hint, project_id, permissions, created_at, expires_at)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8) RETURNING",
        new_id::<TokenId>(),
        agent.id,
        write.muster.keys().hash(CredentialKind::Token, &secret),
        hint,
        scope.project_id,
        scope.permissions,
        write.muster.now(),
        scope.expires_at,
    )
    .then(COLUMNS)
    .one(&mut write.tx)
    .await?;

    let event = Event::about(action, agent)
        .set("token_id", &token.id)
        .change_optional("project_id", None::<&str>, scope.project_id)
        .change_optional("permissions", None::<&str>, scope.permissions)
        .change_optional("expires_at", None::<&str>, scope.expires_at);
    Ok((Token { token: Some(secret), ..token }, event))
}
