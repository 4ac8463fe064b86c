//! Any member's standing in one project.

use muster_model::ids::{Id, MemberId};
use muster_model::members::{Member, MemberName};
use muster_model::policy::Facts;
use muster_model::projects::Project;
use muster_model::{Error, Permission, Result, Timestamp};

use super::{Grants, MemberRecord, member_rows};
use crate::access::Actor;
use crate::store::{Connection, FromRow, Query, Row};

pub(crate) struct MemberInProject {
    pub record: MemberRecord,
    pub facts: Facts,
    /// The head of the audit chain when their direct role was set.
    pub set_at_seq: Option<i64>,
}

impl MemberInProject {
    /// The start of a query for the workspace's members `m` with their direct role `own`, to be continued with `AND`.
    pub fn select(project: &Project) -> Query {
        sql!("SELECT")
            .then(member_rows::COLUMNS)
            .then(", own.set_at_seq, own.expires_at AS role_expires_at")
            .then(member_rows::FROM)
            .with("LEFT JOIN project_roles own ON own.project_id = ? AND own.member_id = m.id", &project.id)
            .with("WHERE m.workspace_id = ?", &project.workspace_id)
    }

    pub async fn load(db: &mut Connection, query: Query, project: &Project, now: Timestamp) -> Result<Vec<Self>> {
        let rows = query.rows(db).await?;
        let records = rows.iter().map(MemberRecord::from_row).collect::<Result<Vec<_>>>()?;
        let members: Vec<_> = records.iter().map(|record| &record.view).collect();
        let grants = Grants::load(db, &members, Some(&project.id)).await?;
        let member = |(record, row): (MemberRecord, &Row)| {
            // An end counts as a change even before it is written down, so that an edit based on the role is stale.
            let has_ended = row.get::<Option<Timestamp>>("role_expires_at")?.is_some_and(|end| end <= now);
            Ok(Self {
                facts: grants.apply(&record.facts(now), &record.view, project),
                record,
                set_at_seq: row.get::<Option<i64>>("set_at_seq")?.map(|seq| seq + i64::from(has_ended)),
            })
        };
        records.into_iter().zip(&rows).map(member).collect()
    }

    pub async fn find(db: &mut Connection, project: &Project, member: &str, now: Timestamp) -> Result<Option<Self>> {
        Ok(Self::load(db, Self::select(project).with("AND m.id = ?", member), project, now).await?.pop())
    }

    /// The member that `field` names, by id or as `me`, who must be active and able to read the actor's project.
    pub async fn assignable(db: &mut Connection, actor: &Actor, field: &str, member: &str) -> Result<Self> {
        let id = actor.id_of(member);
        let member = Self::find(db, &actor.project()?, id.as_str(), actor.facts.now).await?.filter(Self::can_read);
        member.ok_or_else(|| Error::invalid(field, "Choose an active member who can read this project."))
    }

    pub fn id(&self) -> &MemberId {
        &self.record.view.id
    }

    pub fn named(&self) -> MemberName {
        let Member { id, kind, display_name, sponsor_name, .. } = self.record.view.clone();
        MemberName { id, kind, display_name, sponsor_name }
    }

    pub fn can_read(&self) -> bool {
        self.facts.allows(Permission::ProjectRead)
    }
}
