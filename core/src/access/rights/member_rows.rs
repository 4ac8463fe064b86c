//! A member's row.

use muster_model::demands::Compliance;
use muster_model::ids::{AccountId, MemberId, WorkspaceId};
use muster_model::members::{Member, MemberKind};
use muster_model::policy::{Facts, Standing};
use muster_model::roles::{Role, SystemRole};
use muster_model::{Keyed, Result, Timestamp};

use crate::store::{Connection, FromRow, Query, Row};
use crate::text::address;

macro_rules! own_columns {
    () => {
        "m.id, m.kind, m.display_name, m.folded_name, m.email, m.role, m.status, m.sponsor_id, m.expires_at, m.joined_at,
         m.last_active_at, m.version, m.removed_at_seq, m.is_locked, m.is_verified, m.shortfall, m.fresh_until,
         mr.name AS role_name, mr.permissions AS role_permissions"
    };
}

pub(crate) const COLUMNS: &str = concat!(
    own_columns!(),
    ", COALESCE(m.account_id, s.account_id) AS person_id, s.display_name AS sponsor_name, s.role AS sponsor_role, s.status AS sponsor_status,
     s.expires_at AS sponsor_expires_at, s.shortfall AS sponsor_shortfall, s.fresh_until AS sponsor_fresh_until,
     sr.name AS sponsor_role_name, sr.permissions AS sponsor_role_permissions"
);
pub(crate) const FROM: &str = "FROM members m LEFT JOIN members s ON s.id = m.sponsor_id
    LEFT JOIN roles mr ON mr.workspace_id = m.workspace_id AND mr.key = m.role
    LEFT JOIN roles sr ON sr.workspace_id = s.workspace_id AND sr.key = s.role";
/// [`COLUMNS`] and [`FROM`] for people alone, who have no sponsor to join.
pub(crate) const PERSON_COLUMNS: &str = concat!(
    own_columns!(),
    ", m.account_id AS person_id, NULL AS sponsor_name, NULL AS sponsor_role, NULL AS sponsor_status"
);
pub(crate) const FROM_PEOPLE: &str =
    "FROM members m LEFT JOIN roles mr ON mr.workspace_id = m.workspace_id AND mr.key = m.role";

/// The member has not left or been removed, and has not expired by the time `?`.
pub(crate) const IS_PRESENT: &str = "AND m.status <> 'inactive' AND (m.expires_at IS NULL OR m.expires_at > ?)";

pub(crate) struct MemberRecord {
    /// It holds the address, so pass it through `visibility::shown_to` before it leaves the crate.
    pub view: Member,
    /// The account of the member or, for an agent, of its sponsor.
    pub person_id: AccountId,
    pub folded_name: String,
    pub removed_at_seq: Option<i64>,
    pub is_locked: bool,
    pub role: Role,
    compliance: Compliance,
    sponsor: Option<Standing>,
}

impl FromRow for MemberRecord {
    fn from_row(row: &Row) -> Result<Self> {
        let email: Option<String> = row.get("email")?;
        let view = Member {
            id: row.get("id")?,
            kind: row.get("kind")?,
            display_name: row.get("display_name")?,
            email_verified: email.is_some().then(|| row.get("is_verified")).transpose()?,
            email,
            role: row.get("role")?,
            status: row.get("status")?,
            sponsor_id: row.get("sponsor_id")?,
            sponsor_name: row.get("sponsor_name")?,
            sponsor_status: row.get("sponsor_status")?,
            expires_at: row.get("expires_at")?,
            joined_at: row.get("joined_at")?,
            last_active_at: row.get("last_active_at")?,
            version: row.get("version")?,
        };
        let sponsor = match row.get::<Option<String>>("sponsor_role")? {
            Some(role) => Some(Standing {
                expires_at: row.get("sponsor_expires_at")?,
                compliance: Compliance {
                    shortfall: row.get("sponsor_shortfall")?,
                    fresh_until: row.get("sponsor_fresh_until")?,
                },
                ..Standing::new(
                    MemberKind::Human,
                    row.get("sponsor_status")?,
                    role_in(row, role, "sponsor_role_name", "sponsor_role_permissions")?,
                )
            }),
            None => None,
        };
        Ok(Self {
            role: role_in(row, view.role.clone(), "role_name", "role_permissions")?,
            view,
            sponsor,
            compliance: Compliance { shortfall: row.get("shortfall")?, fresh_until: row.get("fresh_until")? },
            person_id: row.get("person_id")?,
            is_locked: row.get("is_locked")?,
            folded_name: row.get("folded_name")?,
            removed_at_seq: row.get("removed_at_seq")?,
        })
    }
}

/// A custom role comes with the row, so that rights take no second query.
fn role_in(row: &Row, key: String, name: &str, permissions: &str) -> Result<Role> {
    match SystemRole::from_key(&key) {
        Some(role) => Ok(role.into()),
        None => Ok(Role { key, name: row.get(name)?, description: String::new(), permissions: row.get(permissions)? }),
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
            .with_list("AND m.account_id IN (SELECT id FROM accounts WHERE email IN", address::spellings(email))
            .then(")")
            .optional(db)
            .await
    }

    pub fn standing(&self) -> Standing {
        Standing {
            expires_at: self.view.expires_at,
            compliance: self.compliance,
            ..Standing::new(self.view.kind, self.view.status, self.role.clone())
        }
    }

    /// What the policy needs to judge this member, outside any project.
    pub fn facts(&self, now: Timestamp) -> Facts {
        Facts { sponsor: self.sponsor.clone(), ..Facts::of(self.standing(), now) }
    }
}
