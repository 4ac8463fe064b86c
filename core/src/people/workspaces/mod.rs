//! Workspaces: reading, renaming and deleting one. Creating one is in `create`, and its demands on sign-in in `demands`.

mod create;
mod demands;
mod timezone;

use demands::DemandsChange;
use futures::FutureExt;
use muster_model::audit::Action;
use muster_model::ids::AccountId;
use muster_model::workspaces::{Membership, Workspace, WorkspaceChange};
use muster_model::{ErrorCode, Keyed, Page, Permission, Result, Timestamp};

use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::rights::member_rows;
use crate::access::{Holder, Loss, Need, Place, Write};
use crate::store::versions::check_version;
use crate::store::{Connection, FromRow, Query, Row};
use crate::text::input::Form;
use crate::text::zones::zone_name;
use crate::{Caller, Muster};

/// Of `workspaces w` and `members m`.
pub(crate) const MEMBERSHIP_COLUMNS: &str = "w.id, w.slug, w.name, m.id AS member_id, m.role, m.status";
pub(crate) const AS_JOINED: &str = "ORDER BY m.joined_at, m.id";

impl FromRow for Membership {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            slug: row.get("slug")?,
            name: row.get("name")?,
            member_id: row.get("member_id")?,
            role: row.get("role")?,
            status: row.get("status")?,
        })
    }
}

impl Muster {
    pub async fn workspaces(&self, caller: &Caller) -> Result<Page<Membership>> {
        let outsider = self.outsider(caller).await?;
        let mut db = self.read_as_outsider(&outsider);
        let own = match outsider.holder().ok_or(ErrorCode::Unauthenticated)? {
            Holder::Person(person) => memberships(&mut db, &person.account_id, self.now()).await?,
            Holder::Agent(bearer) => select_memberships().with("AND m.id = ?", &bearer.member_id).all(&mut db).await?,
        };
        Ok(Page::whole(own))
    }

    pub async fn workspace(&self, caller: &Caller, workspace: &str) -> Result<Workspace> {
        Ok(self.read(caller, Place::Workspace(workspace), Need::Membership).await?.actor.workspace)
    }

    pub async fn update_workspace(
        &self,
        caller: &Caller,
        workspace: &str,
        change: WorkspaceChange,
    ) -> Result<Workspace> {
        let caller = &caller.asking(|| Stored::UpdateWorkspace { change: change.clone() });
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::WorkspaceUpdate).await?;
        let before = write.actor.workspace.clone();
        if change.agents_paused.is_some() || change.forbid_inbox_webhooks.is_some() {
            write.actor.require_person()?;
        }
        let WorkspaceChange { require_sso, require_second_factor, fresh_sign_in_days, .. } = change;
        let demands =
            DemandsChange { require_sso, require_second_factor, fresh_sign_in_days }.applied_to(before.demands());
        let changes_demands = demands != before.demands();
        if changes_demands {
            demands::require_an_owner(&write.actor)?;
        }
        let new_zone = change.timezone.as_deref().map(zone_name).filter(|name| *name != before.timezone);
        // Both settings bound agents, so no agent changes them.
        if new_zone.is_some() || change.agent_creation.as_deref().is_some_and(|key| key != before.agent_creation.key())
        {
            write.actor.require_person()?;
        }
        check_version(change.version, before.version)?;
        let mut form = Form::default();
        let new_zone = new_zone.filter(|name| form.zone("timezone", name).is_some());
        self.check_demands(&mut form, &before, demands);
        let after = Workspace {
            name: change.name.map_or_else(|| before.name.clone(), |name| form.name("name", &name)),
            slug: change.slug.map_or_else(|| before.slug.clone(), |slug| form.slug("slug", &slug)),
            restrict_publishing: change.restrict_publishing.unwrap_or(before.restrict_publishing),
            agent_creation: form
                .choice("agent_creation", change.agent_creation.as_deref())
                .unwrap_or(before.agent_creation),
            agents_paused: change.agents_paused.unwrap_or(before.agents_paused),
            forbid_inbox_webhooks: change.forbid_inbox_webhooks.unwrap_or(before.forbid_inbox_webhooks),
            require_sso: demands.require_sso,
            require_second_factor: demands.require_second_factor,
            fresh_sign_in_days: demands.fresh_sign_in_days,
            timezone: new_zone.unwrap_or_else(|| before.timezone.clone()),
            ..before.clone()
        };
        form.finish()?;
        if after == before {
            return Ok(after);
        }
        let after = Workspace { version: after.version + 1, ..after };
        if after.slug != before.slug && !create::is_free(&mut write.tx, &after.slug).await? {
            return Err(create::slug_taken());
        }

        sql!(
            "UPDATE workspaces SET name = $2, slug = $3, restrict_publishing = $4, agent_creation = $5,
             forbid_inbox_webhooks = $6, version = version + 1 WHERE id = $1",
            after.id,
            after.name,
            after.slug,
            after.restrict_publishing,
            after.agent_creation,
            after.forbid_inbox_webhooks,
        )
        .execute(&mut write.tx)
        .await?;
        if after.agents_paused != before.agents_paused {
            set_pause(&mut write, after.agents_paused).boxed().await?;
        }
        if after.timezone != before.timezone {
            timezone::set_timezone(&mut write, &after.timezone).boxed().await?;
        }
        let event = Event::about(Action::WorkspaceUpdated, &after)
            .change("timezone", &before.timezone, &after.timezone)
            .change("agents_paused", before.agents_paused, after.agents_paused)
            .change("forbid_inbox_webhooks", before.forbid_inbox_webhooks, after.forbid_inbox_webhooks)
            .change("name", &before.name, &after.name)
            .change("slug", &before.slug, &after.slug)
            .change("restrict_publishing", before.restrict_publishing, after.restrict_publishing)
            .change("agent_creation", before.agent_creation.key(), after.agent_creation.key());
        if !changes_demands {
            return write.commit(event).await.map(|()| after);
        }
        if event.has_changes() {
            write.record(event).await?;
        }
        let event = demands::set_demands(&mut write, demands).boxed().await?;
        write.commit(event).await.map(|()| after)
    }

    pub async fn delete_workspace(&self, caller: &Caller, workspace: &str) -> Result<()> {
        let write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        write.actor.require_person()?;
        write.actor.require(Permission::WorkspaceDelete)?;
        let (workspace_id, member_id) = (write.actor.workspace.id.clone(), write.actor.member.id.clone());
        write.delete_workspace().await?;
        tracing::warn!(%workspace_id, %member_id, "a workspace was deleted, with its audit log");
        Ok(())
    }
}

async fn set_pause(write: &mut Write, is_paused: bool) -> Result<()> {
    let set = sql!("UPDATE workspaces SET agents_paused = $2 WHERE id = $1", write.actor.workspace.id, is_paused);
    set.execute(&mut write.tx).await?;
    if is_paused { write.settle(Loss::OfAllAgents).await } else { Ok(()) }
}

/// In the order in which they were joined. A suspended member still sees the workspace's name, to know what happened.
pub(crate) async fn memberships(
    db: &mut Connection,
    account_id: &AccountId,
    now: Timestamp,
) -> Result<Vec<Membership>> {
    let own = select_memberships().with(member_rows::IS_PRESENT, now).with("AND m.account_id = ?", account_id);
    own.then(AS_JOINED).all(db).await
}

fn select_memberships() -> Query {
    sql!("SELECT").then(MEMBERSHIP_COLUMNS).then("FROM members m JOIN workspaces w ON w.id = m.workspace_id WHERE TRUE")
}
