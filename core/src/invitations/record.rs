//! An invitation's row, and what it takes to offer it.

use muster_model::ids::{InvitationId, MemberId, ProjectId, WorkspaceId};
use muster_model::invitations::{Delivery, Invitation, InvitationStatus};
use muster_model::members::MemberStatus;

use muster_model::{Result, Timestamp};

use crate::access::Actor;
use crate::audit::Subject;
use crate::db::{FromRow, Query, Row, Transaction};

pub(super) struct InvitationRecord {
    pub id: InvitationId,
    pub workspace_id: WorkspaceId,
    pub project_id: Option<ProjectId>,
    pub email: Option<String>,
    pub role: String,
    pub sender_id: MemberId,
    pub sender_name: String,
    pub sender_status: MemberStatus,
    pub ttl_days: i64,
    pub issued_at_seq: i64,
    pub sent_at: Timestamp,
    pub expires_at: Timestamp,
}

impl FromRow for InvitationRecord {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            workspace_id: row.get("workspace_id")?,
            project_id: row.get("project_id")?,
            email: row.get("email")?,
            role: row.get("role")?,
            sender_id: row.get("sender_id")?,
            sender_name: row.get("sender_name")?,
            sender_status: row.get("sender_status")?,
            ttl_days: row.get("ttl_days")?,
            issued_at_seq: row.get("issued_at_seq")?,
            sent_at: row.get("sent_at")?,
            expires_at: row.get("expires_at")?,
        })
    }
}

impl InvitationRecord {
    /// The start of a query for invitations that are neither accepted nor revoked, to be continued with `AND`.
    pub fn select_open() -> Query {
        sql!(
            "SELECT i.*, m.display_name AS sender_name, m.status AS sender_status
             FROM invitations i JOIN members m ON m.id = i.sender_id WHERE i.state = 'open'"
        )
    }

    /// Like [`Self::select_open`], for those to the place that the actor is in.
    pub fn select_open_at(actor: &Actor) -> Query {
        let query = Self::select_open().with("AND i.workspace_id = ?", &actor.workspace.id);
        match actor.project_id() {
            Some(project_id) => query.with("AND i.project_id = ?", project_id),
            None => query.then("AND i.project_id IS NULL"),
        }
    }

    pub fn status(&self, now: Timestamp) -> InvitationStatus {
        if self.expires_at <= now {
            InvitationStatus::Expired
        } else if self.sender_status != MemberStatus::Active {
            InvitationStatus::Paused
        } else {
            InvitationStatus::Pending
        }
    }

    pub fn view(&self, now: Timestamp) -> Invitation {
        Invitation {
            id: self.id.clone(),
            project_id: self.project_id.clone(),
            email: self.email.clone(),
            role: self.role.clone(),
            status: self.status(now),
            delivery: Delivery::Link,
            sender_id: self.sender_id.clone(),
            invited_by: self.sender_name.clone(),
            sent_at: self.sent_at,
            expires_at: self.expires_at,
            token: None,
            invite_url: None,
        }
    }

    /// `state` is `accepted` or `revoked`.
    pub async fn close(&self, tx: &mut Transaction, state: &'static str) -> Result<()> {
        sql!("UPDATE invitations SET state = $2 WHERE id = $1", self.id, state).execute(tx).await.map(drop)
    }
}

impl Subject for InvitationRecord {
    const KIND: &'static str = "invitation";

    fn id_and_name(&self) -> (String, String) {
        (self.id.to_string(), self.email.as_deref().unwrap_or("anyone with the link").to_owned())
    }
}
