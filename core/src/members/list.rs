//! The member list. It takes the same few indexed queries however large the workspace is.

use muster_model::ids::{MemberId, WorkspaceId};
use muster_model::members::{MemberCounts, MemberFilter, MemberKind, MemberList, MemberStatus};
use muster_model::{Paging, Permission, Result, Timestamp};

use super::MemberRecord;
use crate::access::{Place, Read};
use crate::db::Connection;
use crate::input::{Form, given};
use crate::paging::Window;
use crate::{Caller, Muster, roles};

impl Muster {
    /// Ordered by name.
    pub async fn members(
        &self,
        caller: &Caller,
        workspace: &str,
        filter: &MemberFilter,
        paging: &Paging,
    ) -> Result<MemberList> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Permission::MemberRead).await?;
        let now = self.now();
        let mut form = Form::default();
        let pattern = form.search("q", given(&filter.q));
        let kind = form.choice::<MemberKind>("kind", given(&filter.kind));
        let status = form.choice::<MemberStatus>("status", given(&filter.status));
        form.finish()?;
        let role = match given(&filter.role) {
            Some(key) => Some(roles::find(&mut db, &actor.workspace.id, key).await?),
            None => None,
        };
        let window = Window::<(String, MemberId)>::new(paging)?;

        let mut query = MemberRecord::select(&actor.workspace.id)
            .with_some(r"AND (m.folded_name LIKE ? ESCAPE '\' OR m.email LIKE ? ESCAPE '\')", pattern)
            .with_some("AND m.kind = ?", kind)
            .with_some("AND m.id IN (SELECT member_id FROM team_members WHERE team_id = ?)", given(&filter.team))
            .with_some("AND m.role = ?", role.map(|role| role.key))
            .with_some(ASSIGNABLE, filter.assignable.filter(|only| *only).map(|_| now));
        query = match status {
            Some(MemberStatus::Inactive) => query.with("AND (m.status = 'inactive' OR m.expires_at <= ?)", now),
            status => query.with(super::IS_PRESENT, now).with_some("AND m.status = ?", status),
        };
        if let Some((name, id)) = &window.after {
            query = query.with("AND (m.folded_name, m.id) > (?,", name).with("?)", id);
        }
        let records: Vec<MemberRecord> =
            query.with("ORDER BY m.folded_name, m.id LIMIT ?", window.rows()).all(&mut db).await?;

        let page = window
            .page(records, |last| (last.folded_name.clone(), last.view.id.clone()))
            .map(|record| super::shown_to(&actor, record.view));
        let counts = count(&mut db, &actor.workspace.id, now).await?;
        Ok(MemberList { items: page.items, next_cursor: page.next_cursor, counts })
    }
}

/// The member is active at the time `?`, and so is their sponsor if they have one.
const ASSIGNABLE: &str = "AND m.status = 'active' AND (m.expires_at IS NULL OR m.expires_at > ?)
    AND (s.id IS NULL OR (s.status = 'active' AND (s.expires_at IS NULL OR s.expires_at > ?)))";

async fn count(db: &mut Connection, workspace_id: &WorkspaceId, now: Timestamp) -> Result<MemberCounts> {
    let rows = sql!(
        "SELECT
           (SELECT COUNT(*) FROM members
            WHERE workspace_id = $1 AND status IN ('active', 'suspended') AND kind = 'human' AND (expires_at IS NULL OR expires_at > $2)) AS humans,
           (SELECT COUNT(*) FROM members
            WHERE workspace_id = $1 AND status IN ('active', 'suspended') AND kind = 'agent' AND (expires_at IS NULL OR expires_at > $2)) AS agents,
           (SELECT COUNT(*) FROM invitations i JOIN members m ON m.id = i.sender_id
            WHERE i.workspace_id = $1 AND i.state = 'open' AND i.project_id IS NULL
              AND i.expires_at > $2 AND m.status = 'active') AS pending",
        workspace_id,
        now,
    )
    .rows(db)
    .await?;
    let Some(row) = rows.first() else { return Ok(MemberCounts::default()) };
    Ok(MemberCounts {
        humans: row.get("humans")?,
        agents: row.get("agents")?,
        pending_invitations: row.get("pending")?,
    })
}
