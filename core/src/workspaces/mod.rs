//! Workspaces: reading, renaming and deleting one. Creating one is in `create`.

mod create;

use muster_model::audit::Action;
use muster_model::ids::{AccountId, WorkspaceId};
use muster_model::policy::ceiling;
use muster_model::roles::{Role, SystemRole};
use muster_model::workspaces::{Membership, Seat, Workspace, WorkspaceChange};
use muster_model::{ErrorCode, Keyed, Page, Permission, Permissions, Result, Timestamp};

use crate::access::{Holder, Need, Place, Read};
use crate::audit::{self, Event};
use crate::db::{Connection, FromRow, Row};
use crate::input::Form;
use crate::{Caller, Muster, members, roles};

/// Of `workspaces w`, named so that they can stand beside another table's.
pub(crate) const COLUMNS: &str = "w.id AS w_id, w.slug AS w_slug, w.name AS w_name, w.created_at AS w_created_at,
    w.restrict_publishing AS w_restrict_publishing";

const MEMBERSHIPS: &str = "SELECT w.id, w.slug, w.name, m.id AS member_id, m.role, m.status
    FROM members m JOIN workspaces w ON w.id = m.workspace_id WHERE TRUE";

impl FromRow for Workspace {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("w_id")?,
            slug: row.get("w_slug")?,
            name: row.get("w_name")?,
            restrict_publishing: row.get("w_restrict_publishing")?,
            created_at: row.get("w_created_at")?,
        })
    }
}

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
        let mut db = self.unscoped().await?;
        let own = match self.identify(&mut db, caller).await?.ok_or(ErrorCode::Unauthenticated)? {
            Holder::Person(person) => memberships(&mut db, &person.account_id, self.now()).await?,
            Holder::Agent(bearer) => sql!(MEMBERSHIPS).with("AND m.id = ?", bearer.member_id).all(&mut db).await?,
        };
        Ok(Page::whole(own))
    }

    pub async fn workspace(&self, caller: &Caller, workspace: &str) -> Result<Workspace> {
        Ok(self.read(caller, Place::Workspace(workspace), Need::Membership).await?.actor.workspace)
    }

    /// Outside any project.
    pub async fn own_permissions(&self, caller: &Caller, workspace: &str) -> Result<Permissions> {
        Ok(self.read(caller, Place::Workspace(workspace), Need::Membership).await?.actor.facts.permissions())
    }

    pub async fn seat(&self, caller: &Caller, workspace: &str) -> Result<Seat> {
        let read = || self.read(caller, Place::Workspace(workspace), Need::Membership);
        let Read { mut db, mut actor } = read().await?;
        // The socket resumes from the mark, so no change before it may be missing from the seat.
        let mark = audit::mark(&mut db, &actor.workspace.id).await?;
        if mark.access_version != actor.access_version {
            drop(db);
            caller.forget();
            Read { db, actor } = read().await?;
        }
        let roles = roles::all(&mut db, &actor.workspace.id).await?;
        let shown = |role: Role| {
            if actor.allows(Permission::MemberRead) {
                role
            } else {
                Role { description: String::new(), permissions: Default::default(), ..role }
            }
        };
        let within_ceiling = roles.iter().filter(|role| ceiling::workspace_role(&actor.facts, role).is_ok());
        Ok(Seat {
            seq: mark.seq,
            permissions: actor.facts.permissions(),
            roles_within_ceiling: within_ceiling.map(|role| role.key.clone()).collect(),
            custom_roles: roles
                .iter()
                .filter(|role| SystemRole::from_key(&role.key).is_none())
                .cloned()
                .map(shown)
                .collect(),
            has_mail: self.has_mail(),
            workspace: actor.workspace,
            member: actor.member,
        })
    }

    pub async fn update_workspace(
        &self,
        caller: &Caller,
        workspace: &str,
        change: WorkspaceChange,
    ) -> Result<Workspace> {
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::WorkspaceUpdate).await?;
        let before = write.actor.workspace.clone();
        let mut form = Form::default();
        let after = Workspace {
            name: change.name.map_or_else(|| before.name.clone(), |name| form.name("name", &name)),
            slug: change.slug.map_or_else(|| before.slug.clone(), |slug| form.slug("slug", &slug)),
            restrict_publishing: change.restrict_publishing.unwrap_or(before.restrict_publishing),
            ..before.clone()
        };
        form.finish()?;
        if after == before {
            return Ok(after);
        }
        if after.slug != before.slug && !create::is_free(&mut write.tx, &after.slug).await? {
            return Err(create::slug_taken());
        }

        sql!(
            "UPDATE workspaces SET name = $2, slug = $3, restrict_publishing = $4 WHERE id = $1",
            after.id,
            after.name,
            after.slug,
            after.restrict_publishing
        )
        .execute(&mut write.tx)
        .await?;
        let event = Event::about(Action::WorkspaceUpdated, &after)
            .change("name", &before.name, &after.name)
            .change("slug", &before.slug, &after.slug)
            .change("restrict_publishing", before.restrict_publishing, after.restrict_publishing);
        write.commit(event).await?;
        Ok(after)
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

pub(crate) async fn load(db: &mut Connection, id: &WorkspaceId) -> Result<Workspace> {
    sql!("SELECT").then(COLUMNS).with("FROM workspaces w WHERE w.id = ?", id).one(db).await
}

/// In the order in which they were joined. A suspended member still sees the workspace's name, to know what happened.
pub(crate) async fn memberships(
    db: &mut Connection,
    account_id: &AccountId,
    now: Timestamp,
) -> Result<Vec<Membership>> {
    sql!(MEMBERSHIPS)
        .with(members::IS_PRESENT, now)
        .with("AND m.account_id = ? ORDER BY m.joined_at, m.id", account_id)
        .all(db)
        .await
}
