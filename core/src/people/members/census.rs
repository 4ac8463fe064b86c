//! Counting a workspace's members, which is the one part of its list that takes longer as it grows.

use muster_model::ids::WorkspaceId;
use muster_model::members::MemberCounts;
use muster_model::{Result, Timestamp};

use crate::store::{Connection, FromRow, Row};

#[derive(Clone)]
pub(super) struct Census {
    pub counts: MemberCounts,
    /// The next time at which a member or an invitation expires.
    pub until: Option<Timestamp>,
}

impl FromRow for Census {
    fn from_row(row: &Row) -> Result<Self> {
        let ends: [Option<Timestamp>; 2] = [row.get("first_member_end")?, row.get("first_invitation_end")?];
        let counts = MemberCounts {
            humans: row.get("humans")?,
            agents: row.get("agents")?,
            pending_invitations: row.get("pending")?,
        };
        Ok(Self { counts, until: ends.into_iter().flatten().min() })
    }
}

impl Census {
    pub async fn take(db: &mut Connection, workspace_id: &WorkspaceId, now: Timestamp) -> Result<Self> {
        sql!(
            "SELECT humans, agents, first_member_end, pending, first_invitation_end FROM
                (SELECT COUNT(*) FILTER (WHERE kind = 'human') AS humans, COUNT(*) FILTER (WHERE kind = 'agent') AS agents,
                        MIN(expires_at) AS first_member_end
                 FROM members
                 WHERE workspace_id = $1 AND status IN ('active', 'suspended') AND (expires_at IS NULL OR expires_at > $2)
                ) AS present,
                (SELECT COUNT(*) AS pending, MIN(i.expires_at) AS first_invitation_end
                 FROM invitations i JOIN members m ON m.id = i.sender_id
                 WHERE i.workspace_id = $1 AND i.state = 'open' AND i.project_id IS NULL AND i.expires_at > $2
                   AND m.status = 'active'
                   AND NOT EXISTS (SELECT 1 FROM members s WHERE s.id = m.sponsor_id AND (s.status <> 'active' OR s.shortfall IS NOT NULL))
                ) AS invited",
            workspace_id,
            now,
        )
        .one(db)
        .await
    }
}
