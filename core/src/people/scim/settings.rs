//! What an owner sets up: the tokens, and the teams that SCIM may change.

use std::collections::BTreeSet;

use muster_model::audit::Action;
use muster_model::ids::{Id, MemberId, ScimTokenId, TeamId, WorkspaceId};
use muster_model::impact::Named;
use muster_model::members::{Member, MemberStatus};
use muster_model::policy::{Facts, ceiling, membership};
use muster_model::quotas::Quota;
use muster_model::roles::SystemRole;
use muster_model::scim::{NewScimToken, ScimTeam, ScimToken};
use muster_model::{Error, Keyed, Page, Permission, Result};

use crate::access::audit::Event;
use crate::access::rights::{MemberRecord, role_rows};
use crate::access::{Actor, Need, Place, Read, Write, may_provision};
use crate::store::Connection;
use crate::store::keys::new_id;
use crate::{Caller, Muster};

const HINT_LENGTH: usize = 4;

impl Muster {
    /// Newest first.
    pub async fn scim_tokens(&self, caller: &Caller, workspace: &str) -> Result<Page<ScimToken>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        require_an_owner(&actor)?;
        let (workspace_id, mut tokens) = (&actor.workspace.id, Vec::new());
        let rows = sql!("SELECT id, member_id, hint, role, created_at, last_used_at FROM scim_tokens");
        for row in rows.with("WHERE workspace_id = ? ORDER BY id DESC", workspace_id).rows(&mut db).await? {
            let (owner_id, role): (MemberId, String) = (row.get("member_id")?, row.get("role")?);
            let owner = MemberRecord::by_id(&mut db, workspace_id, &owner_id).await?;
            let facts = owner.facts(actor.facts.now);
            let is_able = can_invite(&mut db, workspace_id, &facts, &role).await?;
            let problem = (!is_able).then(|| problem_of(&owner.view.display_name, &facts));
            tokens.push(ScimToken {
                id: row.get::<String>("id")?.into(),
                token: None,
                hint: row.get("hint")?,
                role,
                owner_id,
                owner_name: owner.view.display_name,
                problem,
                created_at: row.get("created_at")?,
                last_used_at: row.get("last_used_at")?,
            });
        }
        Ok(Page::whole(tokens))
    }

    pub async fn make_scim_token(&self, caller: &Caller, workspace: &str, input: NewScimToken) -> Result<ScimToken> {
        let mut write = self.write_scim_settings(caller, workspace).await?;
        let (workspace_id, owner) = (write.actor.workspace.id.clone(), write.actor.member.clone());
        let role = input.role.as_deref().unwrap_or(SystemRole::Member.key());
        let role = role_rows::find(&mut write.tx, &workspace_id, role).await?;
        if role.is(SystemRole::Owner) {
            return Err(Error::invalid("role", "SCIM makes nobody an owner. Choose another role."));
        }
        write.actor.check(membership::may_invite(&write.actor.facts, &role))?;
        let existing = sql!("SELECT 1 FROM scim_tokens WHERE workspace_id = $1", workspace_id);
        write.check_room(Quota::ScimTokens, "role", existing).await?;

        let (id, (secret, hash), now) = (new_id::<ScimTokenId>(), self.new_scim_secret(), self.now());
        let hint = secret.expose()[secret.expose().len() - HINT_LENGTH..].to_owned();
        sql!(
            "INSERT INTO scim_tokens (id, workspace_id, member_id, secret_hash, hint, role, created_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7)",
            id.as_str(),
            workspace_id,
            owner.id,
            hash,
            hint,
            role.key,
            now,
        )
        .execute(&mut write.tx)
        .await?;
        write.commit(about_token(Action::ScimTokenMinted, id.as_str(), &hint).set("role", &role.key)).await?;
        Ok(ScimToken {
            id,
            token: Some(secret),
            hint,
            role: role.key,
            owner_id: owner.id,
            owner_name: owner.display_name,
            problem: None,
            created_at: now,
            last_used_at: None,
        })
    }

    /// Any owner may revoke any of the workspace's tokens.
    pub async fn revoke_scim_token(&self, caller: &Caller, workspace: &str, token: &str) -> Result<()> {
        let mut write = self.write_scim_settings(caller, workspace).await?;
        let delete = "DELETE FROM scim_tokens WHERE workspace_id = $1 AND id = $2 RETURNING hint";
        let hint: String = sql!(delete, write.actor.workspace.id, token).one(&mut write.tx).await?;
        write.commit(about_token(Action::ScimTokenRevoked, token, &hint)).await
    }

    /// By name.
    pub async fn scim_teams(&self, caller: &Caller, workspace: &str) -> Result<Page<ScimTeam>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        require_an_owner(&actor)?;
        let linked = sql!(
            "SELECT t.id, t.name FROM teams t JOIN scim_groups g ON g.team_id = t.id
             WHERE t.workspace_id = $1 ORDER BY t.folded_name",
            actor.workspace.id
        );
        let linked: Vec<(TeamId, String)> = linked.all(&mut db).await?;
        Ok(Page::whole(linked).map(|(id, name)| ScimTeam { id, name }))
    }

    /// Lets SCIM change a team, or no longer. The team's members stay either way.
    pub async fn link_scim_team(
        &self,
        caller: &Caller,
        workspace: &str,
        team: &str,
        is_linked: bool,
    ) -> Result<ScimTeam> {
        let mut write = self.write_scim_settings(caller, workspace).await?;
        let known =
            sql!("SELECT id, name FROM teams WHERE workspace_id = $1 AND id = $2", write.actor.workspace.id, team);
        let (id, name): (TeamId, String) = known.one(&mut write.tx).await?;
        let (change, action) = if is_linked {
            let link = "INSERT INTO scim_groups (team_id, created_at) VALUES ($1, $2) ON CONFLICT DO NOTHING";
            (sql!(link, id, self.now()), Action::ScimTeamLinked)
        } else {
            (sql!("DELETE FROM scim_groups WHERE team_id = $1", id), Action::ScimTeamUnlinked)
        };
        if change.execute(&mut write.tx).await? > 0 {
            write.commit(Event::new(action, "team", id.as_str(), &name)).await?;
        }
        Ok(ScimTeam { id, name })
    }

    async fn write_scim_settings(&self, caller: &Caller, workspace: &str) -> Result<Write> {
        let write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        require_an_owner(&write.actor)?;
        Ok(write)
    }
}

fn require_an_owner(actor: &Actor) -> Result<()> {
    actor.require_person()?;
    let verdict = ceiling::workspace_role(&actor.facts, &SystemRole::Owner.into());
    let message = "Only an owner can set up SCIM. Ask one of the workspace's owners.".to_owned();
    actor.check(verdict.map_err(|refusal| Error { message, ..refusal }))
}

fn about_token(action: Action, id: &str, hint: &str) -> Event {
    Event::new(action, "scim_token", id, &format!("…{hint}"))
}

/// For an owner who reads of a token that cannot invite.
fn problem_of(name: &str, maker: &Facts) -> String {
    let nothing_arrives = "so nobody whom the provider deactivates is stopped here";
    let cause = if maker.member.status == MemberStatus::Suspended {
        format!("{name} is suspended, {nothing_arrives}")
    } else if may_provision(maker).is_err() {
        format!("{name} may no longer manage members, {nothing_arrives}")
    } else {
        format!("{name} may no longer invite people with this role, so the provider can add nobody")
    };
    format!("{cause}. Make a new token, and give it to the provider.")
}

/// Whether a token with this owner and role could invite anyone.
pub(super) async fn can_invite(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    owner: &Facts,
    role: &str,
) -> Result<bool> {
    let verdict = match role_rows::find(db, workspace_id, role).await {
        Err(error) if error.code.status() >= 500 => return Err(error),
        role => may_provision(owner).and(role).and_then(|role| membership::may_invite(owner, &role)),
    };
    Ok(verdict.is_ok())
}

/// The member's tokens that would no longer work in full, were these their facts.
pub(crate) async fn tokens_stopped_by(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    member_id: &MemberId,
    after: &Facts,
) -> Result<Vec<Named>> {
    let mut stopped = Vec::new();
    let tokens = sql!("SELECT id, hint, role FROM scim_tokens WHERE member_id = $1 ORDER BY id", member_id);
    for row in tokens.rows(db).await? {
        let (id, hint, role): (String, String, String) = (row.get("id")?, row.get("hint")?, row.get("role")?);
        if !after.allows(Permission::TeamManage) || !can_invite(db, workspace_id, after, &role).await? {
            stopped.push(Named::new(&id, format!("SCIM token …{hint}")));
        }
    }
    Ok(stopped)
}

/// Judges the member's tokens again, or with none the whole workspace's. Returns the makers of those that worked until now.
pub(crate) async fn makers_of_newly_stopped(write: &mut Write, only: Option<&MemberId>) -> Result<BTreeSet<MemberId>> {
    let Write { tx, actor, muster, .. } = write;
    let (workspace_id, mut makers) = (&actor.workspace.id, BTreeSet::new());
    let tokens = sql!("SELECT id, member_id, role, is_stopped FROM scim_tokens WHERE workspace_id = $1", workspace_id);
    for row in tokens.with_some("AND member_id = ?", only).rows(tx).await? {
        let (id, maker_id, role): (String, MemberId, String) =
            (row.get("id")?, row.get("member_id")?, row.get("role")?);
        let maker = MemberRecord::by_id(tx, workspace_id, &maker_id).await?.facts(muster.now());
        let is_stopped = !can_invite(tx, workspace_id, &maker, &role).await?;
        if is_stopped != row.get::<bool>("is_stopped")? {
            sql!("UPDATE scim_tokens SET is_stopped = $2 WHERE id = $1", id, is_stopped).execute(tx).await?;
            makers.extend(is_stopped.then_some(maker_id));
        }
    }
    Ok(makers)
}

/// Returns whether there were any.
pub(crate) async fn revoke_tokens_of(write: &mut Write, owner: &Member) -> Result<bool> {
    let delete = sql!("DELETE FROM scim_tokens WHERE member_id = $1 RETURNING id, hint", owner.id);
    let revoked: Vec<(String, String)> = delete.all(&mut write.tx).await?;
    for (id, hint) in &revoked {
        let event = about_token(Action::ScimTokenRevoked, id, hint).set("reason", "whoever made it lost their access");
        write.record_where_it_belongs(event).await?;
    }
    Ok(!revoked.is_empty())
}
