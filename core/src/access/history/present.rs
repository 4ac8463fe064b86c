//! The facts as the rows that decide rights have them now.

use muster_model::Result;
use muster_model::ids::WorkspaceId;
use muster_model::members::MemberStatus;

use super::fact::{Fact, MemberFact, ProjectFact, kind, to_json};
use super::rows::HistoryRow;
use crate::access::rights::direct_roles;
use crate::store::{Connection, Row};
use crate::text::fold::fold;

/// The facts of one kind, or those of them with one subject or one object.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Part {
    pub kind: &'static str,
    pub subject: Option<String>,
    pub object: Option<String>,
}

/// Where one kind of fact is read from. `select` gives `workspace_id`, `subject` and `object`, and what `read` needs.
struct Source {
    kind: &'static str,
    select: &'static str,
    read: fn(&Row) -> Result<Fact>,
}

const SOURCES: [Source; 8] = [
    Source {
        kind: kind::WORKSPACE,
        select: "SELECT id AS workspace_id, id AS subject, '' AS object, agent_creation FROM workspaces",
        read: |row| Ok(Fact::Workspace { agent_creation: row.get("agent_creation")? }),
    },
    Source {
        kind: kind::MEMBER,
        select:
            "SELECT workspace_id, id AS subject, '' AS object, kind, display_name, role, status, sponsor_id, expires_at
                 FROM members",
        read: |row| {
            Ok(Fact::Member(MemberFact {
                kind: row.get("kind")?,
                name: row.get("display_name")?,
                role: row.get("role")?,
                status: row.get("status")?,
                sponsor_id: row.get("sponsor_id")?,
                expires_at: row.get("expires_at")?,
            }))
        },
    },
    Source {
        kind: kind::ROLE,
        select: "SELECT workspace_id, key AS subject, '' AS object, name, permissions FROM roles",
        read: |row| Ok(Fact::Role { name: row.get("name")?, permissions: row.get("permissions")? }),
    },
    Source {
        kind: kind::TEAM,
        select: "SELECT workspace_id, id AS subject, '' AS object, name FROM teams",
        read: |row| Ok(Fact::Team { name: row.get("name")? }),
    },
    Source {
        kind: kind::PROJECT,
        select: "SELECT workspace_id, id AS subject, '' AS object, name, access, members_maintain, is_public
                 FROM projects WHERE NOT is_deleted",
        read: |row| {
            Ok(Fact::Project(ProjectFact {
                name: row.get("name")?,
                access: row.get("access")?,
                members_maintain: row.get("members_maintain")?,
                is_public: row.get("is_public")?,
            }))
        },
    },
    Source {
        kind: kind::DIRECT_ROLE,
        select: "SELECT p.workspace_id, r.member_id AS subject, r.project_id AS object, r.role, r.expires_at, r.earlier
                 FROM project_roles r JOIN projects p ON p.id = r.project_id",
        read: |row| direct_roles::terms_in(row).map(Fact::DirectRole),
    },
    Source {
        kind: kind::PLACE,
        select: "SELECT t.workspace_id, p.member_id AS subject, p.team_id AS object, p.expires_at
                 FROM team_members p JOIN teams t ON t.id = p.team_id",
        read: |row| Ok(Fact::Place { until: row.get("expires_at")? }),
    },
    Source {
        kind: kind::TEAM_ROLE,
        select: "SELECT t.workspace_id, r.team_id AS subject, r.project_id AS object, r.role
                 FROM team_roles r JOIN teams t ON t.id = r.team_id",
        read: |row| row.get("role").map(Fact::TeamRole),
    },
];

impl Part {
    pub fn all_of(kind: &'static str) -> Self {
        Self { kind, subject: None, object: None }
    }

    pub fn everything() -> Vec<Self> {
        SOURCES.iter().map(|source| Self::all_of(source.kind)).collect()
    }

    /// Each fact as the row that would record it, still without a number, a time and a cause.
    pub async fn as_it_is(&self, db: &mut Connection, workspace_id: &WorkspaceId) -> Result<Vec<HistoryRow>> {
        let Some(source) = SOURCES.iter().find(|source| source.kind == self.kind) else { return Ok(Vec::new()) };
        let facts = sql!("SELECT * FROM (")
            .then(source.select)
            .with(") AS fact WHERE workspace_id = ?", workspace_id)
            .with_some("AND subject = ?", self.subject.as_ref())
            .with_some("AND object = ?", self.object.as_ref());
        let to_record = |row: &Row| {
            let fact = (source.read)(row)?;
            let member = if let Fact::Member(member) = &fact { Some(member) } else { None };
            Ok(HistoryRow {
                kind: self.kind.to_owned(),
                subject: row.get("subject")?,
                object: row.get("object")?,
                folded_name: member.map(|member| fold(&member.name)),
                role: member.filter(|member| member.status != MemberStatus::Inactive).map(|member| member.role.clone()),
                value: Some(to_json(&fact)?),
                ..HistoryRow::default()
            })
        };
        facts.rows(db).await?.iter().map(to_record).collect()
    }
}
