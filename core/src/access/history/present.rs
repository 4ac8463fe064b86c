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

/// Where one kind of fact is read from.
struct Source {
    kind: &'static str,
    /// What gives the workspace, the subject and the object.
    keys: [&'static str; 3],
    /// The columns that `read` needs, and the statement up to its last condition.
    select: &'static str,
    read: fn(&Row) -> Result<Fact>,
}

const SOURCES: [Source; 8] = [
    Source {
        kind: kind::WORKSPACE,
        keys: ["id", "id", "''"],
        select: "agent_creation FROM workspaces WHERE",
        read: |row| Ok(Fact::Workspace { agent_creation: row.get("agent_creation")? }),
    },
    Source {
        kind: kind::MEMBER,
        keys: ["workspace_id", "id", "''"],
        select: "kind, display_name, role, status, sponsor_id, expires_at, shortfall, fresh_until FROM members WHERE",
        read: |row| {
            Ok(Fact::Member(MemberFact {
                kind: row.get("kind")?,
                name: row.get("display_name")?,
                role: row.get("role")?,
                status: row.get("status")?,
                sponsor_id: row.get("sponsor_id")?,
                expires_at: row.get("expires_at")?,
                shortfall: row.get("shortfall")?,
                fresh_until: row.get("fresh_until")?,
            }))
        },
    },
    Source {
        kind: kind::ROLE,
        keys: ["workspace_id", "key", "''"],
        select: "name, permissions FROM roles WHERE",
        read: |row| Ok(Fact::Role { name: row.get("name")?, permissions: row.get("permissions")? }),
    },
    Source {
        kind: kind::TEAM,
        keys: ["workspace_id", "id", "''"],
        select: "name FROM teams WHERE",
        read: |row| Ok(Fact::Team { name: row.get("name")? }),
    },
    Source {
        kind: kind::PROJECT,
        keys: ["workspace_id", "id", "''"],
        select: "name, access, members_maintain, is_public FROM projects WHERE NOT is_deleted AND",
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
        keys: ["workspace_id", "member_id", "project_id"],
        select: "role, r.expires_at, earlier FROM project_roles r JOIN projects p ON p.id = r.project_id WHERE",
        read: |row| direct_roles::terms_in(row).map(Fact::DirectRole),
    },
    Source {
        kind: kind::PLACE,
        keys: ["workspace_id", "member_id", "team_id"],
        select: "expires_at FROM team_members p JOIN teams t ON t.id = p.team_id WHERE",
        read: |row| Ok(Fact::Place { until: row.get("expires_at")? }),
    },
    Source {
        kind: kind::TEAM_ROLE,
        keys: ["workspace_id", "team_id", "project_id"],
        select: "role FROM team_roles r JOIN teams t ON t.id = r.team_id WHERE",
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
        let [workspace, subject, object] = source.keys;
        let columns = sql!("SELECT").then(subject).then("AS subject,").then(object).then("AS object,");
        let mut facts = columns.then(source.select).then(workspace).with("= ?", workspace_id);
        for (key, wanted) in [(subject, &self.subject), (object, &self.object)] {
            if let Some(wanted) = wanted {
                facts = facts.then("AND").then(key).with("= ?", wanted);
            }
        }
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
