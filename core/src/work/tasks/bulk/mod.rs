//! One change to many tasks. Each task has a transaction of its own, so a refusal stops no other, and other writers
//! get their turns in between.

mod choose;
mod foresee;
mod operation;
mod steps;

use futures::FutureExt;
use muster_model::tasks::Task;
use muster_model::tasks::bulk::{BulkTaskResult, BulkTaskResults, BulkTasks};
use muster_model::{Error, ErrorCode, Result};

use self::operation::Operation;
use super::act::act;
use super::deleted;
use super::record::load_here;
use crate::access::holding::{Stored, is_held};
use crate::access::{Admitted, Need, Place, Read};
use crate::store::versions::check_version;
use crate::work::comments::CommentText;
use crate::{Caller, Muster};

/// What is the same for every task of one request.
struct Bulk {
    admitted: Admitted,
    operation: Operation,
    comment: CommentText,
}

impl Muster {
    pub async fn change_tasks(&self, caller: &Caller, project: &str, input: &BulkTasks) -> Result<BulkTaskResults> {
        let caller = &caller.asking(|| Stored::ChangeTasks { input: Box::new(input.clone()), named: Vec::new() });
        let caller = &caller.for_a_bulk_change();
        let needs = operation::permissions_for(input);
        let first_need = needs.first().map_or(Need::Membership, |permission| Need::from(*permission));
        let admitted = self.admit_to_write(caller, Place::Project(project), first_need).await?;
        let project_id = admitted.project_id()?.to_string();
        let Read { mut db, actor } = self.read(caller, Place::Project(&project_id), Need::Membership).await?;
        needs.iter().try_for_each(|permission| actor.require(*permission))?;

        let operation = Operation::of(&mut db, &actor, input).await?;
        let chosen = choose::tasks(&mut db, &actor, input).await?;
        if actor.may_be_held() {
            foresee::whole_change(&mut db, &actor, input, &operation, &chosen).boxed().await?;
        }
        let comment = self.parse_comment(&admitted.share(), input.comment.as_deref().unwrap_or_default()).await?;
        let bulk = Bulk { admitted, operation, comment };

        let (mut all, mut outage) = (BulkTaskResults::default(), None::<Error>);
        for (task_id, found) in chosen {
            let outcome = match (&outage, found) {
                (Some(error), _) => Err(error.clone()),
                (None, None) => Err(Error::not_found()),
                (None, Some(id)) => {
                    let version = input.versions.as_ref().and_then(|seen| seen.get(&id).or(seen.get(&task_id)));
                    self.change_one_of_many(&bulk, &id, version.copied()).boxed().await
                }
            };
            all.results.push(match outcome {
                Ok((task, is_changed)) => {
                    all.changed += i64::from(is_changed);
                    BulkTaskResult { task_id, task: task.map(|task| Task { description: None, ..task }), error: None }
                }
                Err(error) if is_held(&error) => return Err(error),
                Err(error) => {
                    all.refused += 1;
                    // Each further task would wait just as long for the database, in vain.
                    outage = (error.code == ErrorCode::Unavailable).then(|| error.clone());
                    BulkTaskResult { task_id, task: None, error: Some(error) }
                }
            });
        }
        Ok(all)
    }

    /// `input` has the ids of the tasks that were found. The answer names them as the held request did, and refuses the rest.
    pub(crate) async fn change_approved_tasks(
        &self,
        caller: &Caller,
        project: &str,
        input: &BulkTasks,
        named: &[(String, Option<String>)],
    ) -> Result<BulkTaskResults> {
        let mut all = self.change_tasks(caller, project, input).await?;
        let mut of_the_found = std::mem::take(&mut all.results).into_iter();
        for (reference, id) in named {
            let (task, error) = match id.as_ref().and_then(|_| of_the_found.next()) {
                Some(result) => (result.task, result.error),
                None => (None, Some(Error::not_found())),
            };
            all.refused += i64::from(id.is_none());
            all.results.push(BulkTaskResult { task_id: reference.clone(), task, error });
        }
        Ok(all)
    }

    /// Returns the task unless it is deleted now, and whether anything changed. `id` names a task of the project.
    async fn change_one_of_many(&self, bulk: &Bulk, id: &str, version: Option<i64>) -> Result<(Option<Task>, bool)> {
        let Bulk { admitted, operation, comment } = bulk;
        let (task, before) = match operation {
            Operation::Restore => {
                let (task, is_changed) = deleted::restore(self.begin_write(admitted.clone()).await?, id).await?;
                return Ok((Some(task), is_changed));
            }
            Operation::Delete => {
                let mut write = self.begin_write(admitted.clone()).await?;
                let task = load_here(&mut write, id).await?;
                check_version(version, task.version)?;
                return deleted::delete(write, task).await.map(|()| (None, true));
            }
            Operation::Act(action, input) => {
                let (write, task) = self.take_up_task(admitted.clone(), id).await?;
                let before = task.version;
                check_version(version, before)?;
                (act(write, task, *action, input.clone(), comment.clone()).boxed().await?, before)
            }
            Operation::Change(change) => {
                let (write, task) = self.take_up_task(admitted.clone(), id).await?;
                let before = task.version;
                check_version(version, before)?;
                (steps::take(write, task, change, comment).boxed().await?, before)
            }
        };
        let is_changed = task.version != before;
        Ok((Some(task), is_changed))
    }
}
