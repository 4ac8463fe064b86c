//! A member's row.

use muster_model::ids::{AccountId, MemberId, WorkspaceId};
use muster_model::members::{Member, MemberKind};
use muster_model::policy::{Facts, Standing};
use muster_model::{Result, Timestamp};

use crate::db::{Connection, FromRow, Query, Row};
use crate::roles;

pub(crate) const COLUMNS: &str = "m.id, m.kind, m.display_name, m.folded_name, m.email, m.role, m.status, m.sponsor_id,
    s.display_name AS sponsor_name, m.expires_at, m.joined_at, m.removed_at_seq, m.is_locked,
    s.role AS sponsor_role, s.status AS sponsor_status, s.expires_at AS sponsor_expires_at";
pub(crate) const FROM: &str = "FROM members m LEFT JOIN members s ON s.id = m.sponsor_id";

pub(crate) struct MemberRecord {
    /// With the address. Pass it through `read::shown_to` before it leaves the crate.
    pub view: Member,
    pub folded_name: String,
    pub removed_at_seq: Option<i64>,
    pub is_locked: bool,
    sponsor: Option<Standing>,
}

impl FromRow for MemberRecord {
    fn from_row(row: &Row) -> Result<Self> {
        let view = Member {
            id: row.get("id")?,
            kind: row.get("kind")?,
            display_name: row.get("display_name")?,
            email: row.get("email")?,
            role: row.get("role")?,
            status: row.get("status")?,
            sponsor_id: row.get("sponsor_id")?,
            sponsor_name: row.get("sponsor_name")?,
            expires_at: row.get("expires_at")?,
            joined_at: row.get("joined_at")?,
        };
        let sponsor = match row.get::<Option<String>>("sponsor_role")? {
            Some(role) => Some(Standing {
                expires_at: row.get("sponsor_expires_at")?,
                ..Standing::new(MemberKind::Human, row.get("sponsor_status")?, roles::find(&role)?)
            }),
            None => None,
        };
        Ok(Self {
            view,
            sponsor,
            is_locked: row.get("is_locked")?,
            folded_name: row.get("folded_name")?,
            removed_at_seq: row.get("removed_at_seq")?,
        })
    }
}

impl MemberRecord {
    /// The start of a query for the members of one workspace, to be continued with `AND`.
    pub fn select(workspace_id: &WorkspaceId) -> Query {
        sql!("SELECT").then(COLUMNS).then(FROM).with("WHERE m.workspace_id = ?", workspace_id)
    }

    pub async fn by_id(db: &mut Connection, workspace_id: &WorkspaceId, id: &MemberId) -> Result<Self> {
        Self::select(workspace_id).with("AND m.id = ?", id).one(db).await
    }

    pub async fn by_account(
        db: &mut Connection,
        workspace_id: &WorkspaceId,
        account_id: &AccountId,
    ) -> Result<Option<Self>> {
        Self::select(workspace_id).with("AND m.account_id = ?", account_id).optional(db).await
    }

    pub async fn by_email(db: &mut Connection, workspace_id: &WorkspaceId, email: &str) -> Result<Option<Self>> {
        Self::select(workspace_id)
            .with("AND m.account_id = (SELECT id FROM accounts WHERE email = ?)", email)
            .optional(db)
            .await
    }

    pub fn standing(&self) -> Result<Standing> {
        let Member { kind, status, role, expires_at, .. } = &self.view;
        Ok(Standing { expires_at: *expires_at, ..Standing::new(*kind, *status, roles::find(role)?) })
    }

    /// What the policy needs to judge this member, outside any project.
    pub fn facts(&self, now: Timestamp) -> Result<Facts> {
        Ok(Facts { sponsor: self.sponsor.clone(), ..Facts::of(self.standing()?, now) })
    }
}
