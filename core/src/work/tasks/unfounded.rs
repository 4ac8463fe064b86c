//! Finding the tasks that members could no longer work on. Making a change and previewing it both ask this.

use std::collections::BTreeMap;

use muster_model::ids::{MemberId, ProjectId};
use muster_model::{Permission, Result, Timestamp};

use super::select;
use crate::access::rights::{MemberInProject, project_rows};
use crate::access::{Affected, PlannedRights};
use crate::store::{Connection, Query};

const MEMBERS_AT_ONCE: usize = 500;

/// All of one member's tasks of one sort in one project.
pub(crate) struct Hold {
    pub project_id: ProjectId,
    pub(super) member_id: MemberId,
    /// Otherwise they are assigned to the member, and wait in the queue or the backlog.
    pub is_in_progress: bool,
}

impl Hold {
    pub fn tasks(&self) -> Query {
        let statuses =
            if self.is_in_progress { "AND t.status = 'in_progress'" } else { "AND t.status IN ('todo', 'backlog')" };
        select()
            .with("WHERE t.project_id = ?", &self.project_id)
            .with("AND t.assignee_id = ?", &self.member_id)
            .then(statuses)
    }
}

/// A task in progress needs a holder who may claim it now. One that waits stays with its assignee through a suspension,
/// but not once they can no longer read it, since nobody else could take it. `planned` is a change that is not made yet.
pub(crate) async fn unfounded_holds(
    db: &mut Connection,
    affected: Affected<'_>,
    planned: Option<&PlannedRights>,
    now: Timestamp,
) -> Result<Vec<Hold>> {
    let holds = sql!(
        "SELECT DISTINCT t.project_id, m.id, t.status = 'in_progress' AS is_in_progress
         FROM tasks t JOIN members m ON m.id = t.assignee_id WHERE t.status IN ('in_progress', 'todo', 'backlog')"
    );
    let mut by_project: BTreeMap<ProjectId, Vec<Hold>> = BTreeMap::new();
    for row in affected.narrow(holds).then("ORDER BY 1, 2, 3 DESC").rows(db).await? {
        let hold = Hold { project_id: row.get(0)?, member_id: row.get(1)?, is_in_progress: row.get(2)? };
        by_project.entry(hold.project_id.clone()).or_default().push(hold);
    }
    let mut unfounded = Vec::new();
    for (project_id, holds) in by_project {
        let (project, mut facts) = (project_rows::load(db, &project_id).await?, BTreeMap::new());
        for some in holds.chunks(MEMBERS_AT_ONCE) {
            let ids: Vec<_> = some.iter().map(|hold| &hold.member_id).collect();
            let members = MemberInProject::select(&project).with_list("AND m.id IN", ids);
            for MemberInProject { record, facts: present, .. } in
                MemberInProject::load(db, members, &project, now).await?
            {
                let judged = match planned {
                    Some(planned) => planned.applied_to(&record.view, present),
                    None => present,
                };
                facts.insert(record.view.id, judged);
            }
        }
        let is_founded = |hold: &Hold| {
            facts.get(&hold.member_id).is_some_and(|facts| match hold.is_in_progress {
                true => facts.allows(Permission::TaskClaim),
                false => facts.clone().unsuspended().allows(Permission::ProjectRead),
            })
        };
        unfounded.extend(holds.into_iter().filter(|hold| !is_founded(hold)));
    }
    Ok(unfounded)
}
