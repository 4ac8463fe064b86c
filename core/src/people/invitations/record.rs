//! An invitation's row, and what it takes to offer it.

use muster_model::accounts::Secret;
use muster_model::ids::{Id, InvitationId, MemberId, ProjectId, TeamId, WorkspaceId};
use muster_model::invitations::{Delivery, Invitation, InvitationStatus};
use muster_model::members::MemberStatus;
use muster_model::{Result, Timestamp};

use super::link::Link;
use crate::access::Actor;
use crate::access::audit::Subject;
use crate::store::{Connection, FromRow, Query, Row, Transaction};
use crate::text::address;
use crate::{Muster, store};

pub(crate) struct InvitationRecord {
    pub id: InvitationId,
    pub workspace_id: WorkspaceId,
    pub project_id: Option<ProjectId>,
    pub email: Option<String>,
    pub role: String,
    /// In order.
    pub team_ids: Vec<TeamId>,
    pub sender_id: MemberId,
    pub sender_name: String,
    /// The sender's status or, for an agent whose sponsor is not active, the sponsor's.
    pub sender_status: MemberStatus,
    pub is_provisioned: bool,
    pub ttl_days: i64,
    pub issued_at_seq: i64,
    pub sent_at: Timestamp,
    pub expires_at: Timestamp,
    pub access_expires_at: Option<Timestamp>,
    pub delivery: Delivery,
    pub delivery_error: Option<String>,
}

impl FromRow for InvitationRecord {
    fn from_row(row: &Row) -> Result<Self> {
        let listed: Option<String> = row.get("team_ids")?;
        let mut team_ids: Vec<TeamId> =
            listed.iter().flat_map(|ids| ids.split(',')).map(|id| id.to_owned().into()).collect();
        team_ids.sort();
        Ok(Self {
            team_ids,
            id: row.get("id")?,
            workspace_id: row.get("workspace_id")?,
            project_id: row.get("project_id")?,
            email: row.get("email")?,
            role: row.get("role")?,
            sender_id: row.get("sender_id")?,
            sender_name: row.get("sender_name")?,
            sender_status: row.get("sender_status")?,
            is_provisioned: row.get("is_provisioned")?,
            ttl_days: row.get("ttl_days")?,
            issued_at_seq: row.get("issued_at_seq")?,
            sent_at: row.get("sent_at")?,
            expires_at: row.get("expires_at")?,
            access_expires_at: row.get("access_expires_at")?,
            delivery: row.get("delivery")?,
            delivery_error: row.get("delivery_error")?,
        })
    }
}

impl InvitationRecord {
    /// The start of a query for invitations that are neither accepted nor revoked, to be continued with `AND`.
    pub fn select_open() -> Query {
        sql!(
            "SELECT i.id, i.workspace_id, i.project_id, i.email, i.role, i.sender_id, i.ttl_days, i.issued_at_seq,
                 i.sent_at, i.access_expires_at, i.delivery, i.delivery_error, i.expires_at,
                 (SELECT string_agg(team_id, ',') FROM invitation_teams WHERE invitation_id = i.id) AS team_ids,
                 i.project_id IS NULL AND EXISTS (
                     SELECT 1 FROM scim_users u WHERE u.workspace_id = i.workspace_id AND u.email = i.email) AS is_provisioned,
                 m.display_name AS sender_name, COALESCE(
                 (SELECT s.status FROM members s WHERE s.id = m.sponsor_id AND s.status <> 'active'),
                 (SELECT 'suspended' FROM members s WHERE s.id = m.sponsor_id AND s.shortfall IS NOT NULL), m.status
             ) AS sender_status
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

    pub async fn open_for(db: &mut Connection, actor: &Actor, email: &str) -> Result<Option<Self>> {
        Self::select_open_at(actor).with_list("AND i.email IN", address::spellings(email)).optional(db).await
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

    /// What the log calls its role.
    pub fn role_field(&self) -> &'static str {
        if self.project_id.is_some() { "project_role" } else { "role" }
    }

    /// Its token, and the address that holds it.
    pub fn link(&self, muster: &Muster) -> (Secret, String) {
        let token = Link { id: self.id.clone(), issued_at_seq: self.issued_at_seq }.token(muster.keys());
        let address = muster.link(&format!("/join/{}", token.expose()));
        (token, address)
    }

    /// Without the names of its teams.
    pub fn view(&self, now: Timestamp) -> Invitation {
        Invitation {
            id: self.id.clone(),
            project_id: self.project_id.clone(),
            email: self.email.clone(),
            role: self.role.clone(),
            team_ids: self.team_ids.clone(),
            teams: Vec::new(),
            status: self.status(now),
            delivery: self.delivery,
            delivery_error: self.delivery_error.clone(),
            access_expires_at: self.access_expires_at,
            provisioned: self.is_provisioned,
            sender_id: self.sender_id.clone(),
            invited_by: self.sender_name.clone(),
            sent_at: self.sent_at,
            expires_at: self.expires_at,
            token: None,
            invite_url: None,
        }
    }

    /// Inserts it, or writes what a resend changes.
    pub async fn save(&self, tx: &mut Transaction) -> Result<()> {
        sql!(
            "INSERT INTO invitations (id, workspace_id, email, role, sender_id, state, ttl_days, issued_at_seq, sent_at,
                                      expires_at, project_id, access_expires_at, delivery)
             VALUES ($1, $2, $3, $4, $5, 'open', $6, $7, $8, $9, $10, $11, $12)
             ON CONFLICT (id) DO UPDATE SET sender_id = $5, issued_at_seq = $7, sent_at = $8, expires_at = $9,
                 delivery = $12, delivery_error = NULL",
self.id, self.workspace_id, self.email, self.role, self.sender_id, self.ttl_days, self.issued_at_seq, self.sent_at, self.expires_at, self.project_id, self.access_expires_at, self.delivery,
).execute(tx).await.map(drop)
    }

    pub async fn save_teams(&self, tx: &mut Transaction) -> Result<()> {
        sql!("DELETE FROM invitation_teams WHERE invitation_id = $1", self.id).execute(tx).await?;
        sql!("INSERT INTO invitation_teams (invitation_id, team_id) SELECT i.id, t.id FROM invitations i, teams t")
            .with("WHERE i.id = ?", &self.id)
            .with_list("AND t.id IN", &self.team_ids)
            .execute(tx)
            .await
            .map(drop)
    }

    /// A letter that a server of 0.1.0 wrote waits in `outbox`.
    pub async fn withdraw_mail(&self, tx: &mut Transaction) -> Result<()> {
        sql!("DELETE FROM outbox WHERE invitation_id = $1", self.id).execute(tx).await?;
        store::jobs::withdraw(tx, self.id.as_str()).await
    }

    /// `state` is `accepted` or `revoked`.
    pub async fn close(&self, tx: &mut Transaction, state: &'static str) -> Result<()> {
        self.withdraw_mail(tx).await?;
        sql!("UPDATE invitations SET state = $2 WHERE id = $1", self.id, state).execute(tx).await.map(drop)
    }
}

impl Subject for InvitationRecord {
    const KIND: &'static str = "invitation";

    fn id_and_name(&self) -> (String, String) {
        (self.id.to_string(), self.email.as_deref().unwrap_or("anyone with the link").to_owned())
    }
}
