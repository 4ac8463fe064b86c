//! The ledger's sums for one day, as far as a reader may see them.

use std::collections::HashMap;

use muster_model::Result;
use muster_model::ids::{Id, MemberId, ProjectId};
use muster_model::spend::{SpendFilter, SpendTotals};

use super::period::LocalDay;
use crate::access::Actor;
use crate::store::{Connection, FromRow, Row};
use crate::text::input::given;

pub(super) struct SpendLine {
    pub agent_id: MemberId,
    pub project_id: ProjectId,
    pub requester_id: MemberId,
    pub totals: SpendTotals,
}

impl FromRow for SpendLine {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            agent_id: row.get("agent_id")?,
            project_id: row.get("project_id")?,
            requester_id: row.get("requester_id")?,
            totals: SpendTotals {
                cost_micros: row.get("cost_micros")?,
                tokens: row.get("tokens")?,
                runs: row.get("runs")?,
                unreported_runs: row.get("unreported_runs")?,
            },
        })
    }
}

pub(super) struct VisibleSpend<'a> {
    actor: &'a Actor,
    filter: &'a SpendFilter,
    /// `None` is all of them, with the deleted ones.
    projects: Option<Vec<ProjectId>>,
    /// A deleted project has none.
    pub project_names: HashMap<ProjectId, String>,
}

impl<'a> VisibleSpend<'a> {
    pub async fn load(db: &mut Connection, actor: &'a Actor, filter: &'a SpendFilter) -> Result<Self> {
        let (readable, mut projects) = (actor.readable_projects(db).await?, actor.projects_of_the_past(db).await?);
        if let Some(named) = given(&filter.project) {
            let found = readable.iter().find(|project| project.id.as_str() == named || project.slug == named);
            let id = found.map_or_else(|| ProjectId::from(named.to_owned()), |project| project.id.clone());
            let is_visible = projects.as_ref().is_none_or(|visible| visible.contains(&id));
            projects = Some(Vec::from_iter(is_visible.then_some(id)));
        }
        let project_names = readable.into_iter().map(|project| (project.id, project.name)).collect();
        Ok(Self { actor, filter, projects, project_names })
    }

    /// A day at a time keeps each statement short and its sort in memory, and needs no time zones in SQL. It reads only
    /// the index `spend_by_workspace`.
    pub async fn lines_on(&self, db: &mut Connection, day: &LocalDay) -> Result<Vec<SpendLine>> {
        let member = |named: &Option<String>| given(named).map(|member| self.actor.id_of(member));
        let mut query = sql!(
            "SELECT agent_id, project_id, requester_id, CAST(SUM(cost_micros) AS BIGINT) AS cost_micros,
               CAST(SUM(tokens) AS BIGINT) AS tokens, COUNT(*) FILTER (WHERE is_start) AS runs,
               COUNT(*) FILTER (WHERE is_start AND cost_micros IS NULL) AS unreported_runs
             FROM spend WHERE workspace_id = $1 AND at >= $2 AND at < $3",
            self.actor.workspace.id,
            day.starts_at,
            day.ends_at,
        )
        .with_some("AND agent_id = ?", member(&self.filter.agent))
        .with_some("AND requester_id = ?", member(&self.filter.requester));
        if let Some(projects) = &self.projects {
            query = query.with_list("AND project_id IN", projects);
        }
        query.then("GROUP BY agent_id, project_id, requester_id").all(db).await
    }
}
