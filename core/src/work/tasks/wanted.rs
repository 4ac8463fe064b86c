//! Which of the waiting tasks a member would take, and noting that an agent's worker has come for them.

use std::time::Duration;

use muster_model::ids::{MemberId, ProjectId};
use muster_model::members::MemberKind;
use muster_model::runs::pickup::Takes;
use muster_model::tasks::Task;
use muster_model::{Result, Timestamp};

use super::origin::open_to_agents;
use super::ranks::URGENCY;
use super::record::select;
use crate::Muster;
use crate::access::Actor;
use crate::store::{Connection, Query};
use crate::text::fold::name_key;
use crate::work::spending;

/// A worker that asks for work many times a second writes only this often.
const WORTH_NOTING: Duration = Duration::from_secs(10);

pub(crate) struct WantedTasks {
    member_id: MemberId,
    kind: MemberKind,
    takes: Takes,
    label_key: Option<String>,
}

impl WantedTasks {
    pub async fn of(db: &mut Connection, actor: &Actor) -> Result<Self> {
        let member_id = actor.member.id.clone();
        let (takes, label): (_, Option<String>) = match actor.member.kind {
            MemberKind::Human => (Takes::Any, None),
            MemberKind::Agent => {
                sql!("SELECT takes, takes_label FROM agents WHERE member_id = $1", member_id).one(db).await?
            }
        };
        Ok(Self { member_id, kind: actor.member.kind, takes, label_key: label.as_deref().map(name_key) })
    }

    /// A task that was sent back or handed to the member, else the first in the queue that they would claim.
    pub(super) async fn next_in(&self, db: &mut Connection, project_id: Option<&ProjectId>) -> Result<Option<Task>> {
        let in_project = || select().with("WHERE t.project_id = ?", project_id);
        match self.only_given(in_project()).then("ORDER BY t.rank, t.number LIMIT 1").optional(db).await? {
            Some(task) => Ok(Some(task)),
            None => self.first_waiting(in_project()).optional(db).await,
        }
    }

    /// Those of the projects that may have a task for the member, in the order of those tasks.
    pub async fn projects_with_some(
        &self,
        db: &mut Connection,
        among: &[ProjectId],
        now: Timestamp,
    ) -> Result<Vec<ProjectId>> {
        let tasks = || sql!("SELECT t.project_id FROM tasks t").with_list("WHERE t.project_id IN", among);
        let by_urgency = |query: Query| query.then("ORDER BY").then(URGENCY).then(", t.created_at");
        let mut found: Vec<ProjectId> = by_urgency(self.only_given(tasks())).all(db).await?;
        let firsts = sql!(
            "SELECT t.project_id FROM tasks t WHERE t.id IN (SELECT (SELECT t.id FROM tasks t WHERE t.project_id = p.id"
        );
        let firsts = self.first_waiting(firsts).with_list(") FROM projects p WHERE p.id IN", among);
        found.extend(by_urgency(firsts.then(")")).all::<ProjectId>(db).await?);
        found.extend(tasks().with("AND t.lease_expires_at <= ?", now).all::<ProjectId>(db).await?);
        let mut seen = std::collections::HashSet::new();
        found.retain(|project_id| seen.insert(project_id.clone()));
        Ok(found)
    }

    /// Budgets and imports hold tasks back from agents only.
    fn not_held_back(&self, tasks: Query) -> Query {
        match self.kind {
            MemberKind::Agent => spending::unless_held(open_to_agents(tasks), &self.member_id),
            MemberKind::Human => tasks,
        }
    }

    fn only_given(&self, tasks: Query) -> Query {
        self.not_held_back(tasks)
            .with("AND t.assignee_id = ? AND t.status = 'in_progress' AND t.awaits_holder", &self.member_id)
    }

    fn first_waiting(&self, tasks: Query) -> Query {
        let own = self.not_held_back(tasks).with("AND t.status = 'todo' AND (t.assignee_id = ?", &self.member_id);
        let wanted = match self.takes {
            Takes::Assigned => own,
            Takes::Any => own.then("OR t.assignee_id IS NULL"),
            Takes::Labelled => own.with(
                "OR (t.assignee_id IS NULL AND EXISTS (SELECT 1 FROM task_labels tl JOIN labels l ON l.id = tl.label_id
                                                       WHERE tl.task_id = t.id AND l.folded_name = ?))",
                &self.label_key,
            ),
        };
        wanted.then(
            ") AND NOT EXISTS (SELECT 1 FROM task_dependencies d JOIN tasks needed ON needed.id = d.depends_on_id
                               WHERE d.task_id = t.id AND needed.status NOT IN ('done', 'cancelled'))
             ORDER BY t.rank, t.number LIMIT 1",
        )
    }
}

impl Muster {
    /// The actor has asked for work, and is expected to ask again `within` this time.
    pub(crate) async fn note_worker(&self, db: &mut Connection, actor: &Actor, within: Duration) -> Result<()> {
        let (id, until) = (&actor.member.id, self.now() + within);
        let is_due = "SELECT 1 FROM agents WHERE member_id = $1 AND COALESCE(worker_until, 0) < $2";
        if actor.member.kind == MemberKind::Human || !sql!(is_due, id, until - WORTH_NOTING).exists(db).await? {
            return Ok(());
        }
        let mut write = self.write_as_worker(actor).await?;
        sql!("UPDATE agents SET worker_until = $2 WHERE member_id = $1", id, until).execute(&mut write.tx).await?;
        write.commit().await
    }
}
