//! Claiming from any project within reach, with a token for the run.

use std::time::Duration;

use futures::FutureExt;
use muster_model::agents::Waiting;
use muster_model::ids::{Id, ProjectId};
use muster_model::members::MemberKind;
use muster_model::runs::{NextRun, StartedRun};
use muster_model::{ErrorCode, Permission, Result, limits};

use super::read::view;
use crate::access::rights::grants;
use crate::access::{Need, Place, Read};
use crate::text::input::given;
use crate::work::tasks::{self, WantedTasks};
use crate::{Caller, Muster};

impl Muster {
    /// `None` if there is no task, and none came while it waited. Losing access ends the wait with the refusal.
    pub async fn next_run(&self, caller: &Caller, workspace: &str, input: NextRun) -> Result<Option<StartedRun>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        actor.refuse_a_run_token()?;
        if actor.member.kind != MemberKind::Agent {
            let message = "Only an agent has runs. Send its token, or claim a task for yourself with claim-next.";
            return actor.note_refusal(Err(ErrorCode::InsufficientRole.saying(message)));
        }
        let mut only = None;
        if let Some(project) = given(&input.project) {
            only = self
                .read_uncounted(caller, Place::Project(project), Permission::TaskClaim)
                .await?
                .actor
                .project_id()
                .cloned();
        }
        let mut wait = self.begin_waiting(caller, &actor, Waiting { wait: input.wait }).await?;
        let next_call_within = input.wait.unwrap_or(0) + limits::WORKER_SILENCE_SECONDS;
        self.note_worker(&mut db, &actor, Duration::from_secs(next_call_within.into())).await?;

        let (is_steerable, mut held_back) = (input.steerable.unwrap_or(false), Vec::new());
        loop {
            let started = match &only {
                Some(project_id) => self.start_run_in(caller, project_id, is_steerable).boxed().await?,
                None => self.start_run_anywhere(caller, workspace, is_steerable, &mut held_back).boxed().await?,
            };
            let is_served = |id: &ProjectId| only.as_ref().is_none_or(|only| only == id);
            if started.is_some() || !wait.for_news(|frame| tasks::may_bring_work(frame, is_served)).await {
                return Ok(started);
            }
        }
    }

    /// A request meets a project's rate limits only once, so the projects that `held_back` it stay closed to it.
    async fn start_run_anywhere(
        &self,
        caller: &Caller,
        workspace: &str,
        is_steerable: bool,
        held_back: &mut Vec<ProjectId>,
    ) -> Result<Option<StartedRun>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        if actor.is_paused() {
            return Ok(None);
        }
        let projects = grants::judged(&mut db, &actor.workspace.id, &actor.member, &actor.facts).await?.into_iter();
        let in_reach: Vec<_> = projects
            .filter(|project| project.permissions.contains(Permission::TaskClaim) && !held_back.contains(&project.id))
            .map(|project| project.id)
            .collect();
        let wanted = WantedTasks::of(&mut db, &actor).await?;
        for project_id in wanted.projects_with_some(&mut db, &in_reach, self.now()).await? {
            match self.start_run_in(caller, &project_id, is_steerable).await {
                Ok(None) => {}
                Err(error) if error.code == ErrorCode::RateLimited => held_back.push(project_id),
                // Access to this project was lost just now.
                Err(error) if matches!(error.code, ErrorCode::NotFound | ErrorCode::InsufficientRole) => {}
                outcome => return outcome,
            }
        }
        Ok(None)
    }

    async fn start_run_in(
        &self,
        caller: &Caller,
        project_id: &ProjectId,
        is_steerable: bool,
    ) -> Result<Option<StartedRun>> {
        let claim = match self.begin_claim(caller, project_id.as_str()).await {
            // A worker waits out a pause or a spent budget as it waits for work, and the log is not told of each look.
            Err(error) if matches!(error.code, ErrorCode::AgentsPaused | ErrorCode::BudgetExhausted) => None,
            claim => claim?,
        };
        let Some(mut write) = claim else { return Ok(None) };
        let taken = match tasks::take_next(&mut write).await {
            // It was spent while this waited for the lock.
            Err(error) if error.code == ErrorCode::BudgetExhausted => None,
            taken => taken?,
        };
        let Some((task, event)) = taken else { return Ok(None) };
        let (run_id, event) = task.run_id.clone().zip(event).ok_or(ErrorCode::Internal)?;
        let token = write.mint_run_token(&run_id).await?;
        let note = "UPDATE runs SET is_steerable = $2, heard_at = started_at WHERE id = $1 RETURNING promised_micros";
        let allowance_micros: Option<i64> = sql!(note, run_id, is_steerable).one(&mut write.tx).await?;
        let run = view(&mut write.tx, &write.actor, run_id.as_str()).await?;
        write.commit(event).await?;
        Ok(Some(StartedRun { run, task, token, allowance_micros }))
    }
}
