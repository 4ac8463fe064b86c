//! Watching one run. The table is the truth, and each look at it reads the watcher's rights again.

use std::time::Duration;

use futures::{Stream, stream};
use muster_model::ids::{Id, RunId};
use muster_model::policy::runs;
use muster_model::runs::steps::{StepBatch, StepsAfter};
use muster_model::runs::{RunStatus, Usage};
use muster_model::{Error, ErrorCode, Paging, Permission, Result, limits};
use tokio::sync::watch;
use tokio::time::sleep;

use super::steps::page_of_steps;
use super::{PARTIES, Parties};
use crate::access::{Actor, Place, Read};
use crate::store::{FromRow, Row};
use crate::work::live::Listening;
use crate::{Caller, Muster};

/// This finds a change of status, a loss of access, and steps whose wake-up was lost.
const POLL: Duration = Duration::from_secs(1);

struct Watcher {
    muster: Muster,
    caller: Caller,
    run_id: RunId,
    after: i64,
    /// The last batch, without its steps.
    sent: Option<StepBatch>,
    wakeups: watch::Receiver<()>,
    is_stopping: watch::Receiver<bool>,
    _listening: Listening,
}

impl Muster {
    /// One batch at once, and then one for each change. It ends after the run has, and yields an error if access is lost.
    pub async fn follow_run(
        &self,
        caller: &Caller,
        run: &str,
        from: StepsAfter,
    ) -> Result<impl Stream<Item = Result<StepBatch>> + Send + use<>> {
        let run_id = RunId::from(run.to_owned());
        let Actor { member, .. } = self.look_at_run(caller, &run_id).await?.0.actor;
        let (_listening, is_stopping) = self.0.hub.add_listener(&member.id)?;
        let watcher = Watcher {
            muster: self.clone(),
            caller: caller.clone(),
            after: from.after.unwrap_or(0),
            sent: None,
            wakeups: self.0.wakeups.watch_steps(&run_id),
            run_id,
            is_stopping,
            _listening,
        };
        Ok(stream::try_unfold(Box::new(watcher), async |mut watcher| {
            let batch = watcher.next_batch().await?;
            Ok::<_, Error>(batch.map(|batch| (batch, watcher)))
        }))
    }

    async fn look_at_run(&self, caller: &Caller, run_id: &RunId) -> Result<(Read, Row)> {
        let Read { mut db, actor } = self.read(caller, Place::Run(run_id.as_str()), Permission::ProjectRead).await?;
        let select = sql!("SELECT r.status, r.cost_micros, r.tokens, r.read_comment_id, r.last_step,").then(PARTIES);
        let select = select.with("FROM runs r JOIN members a ON a.id = r.agent_id WHERE r.id = ?", run_id);
        let row = select.rows(&mut db).await?.pop().ok_or_else(Error::not_found)?;
        actor.check(runs::may_read_steps(&actor.facts, Parties::from_row(&row)?.relation_to(&actor)))?;
        Ok((Read { db, actor }, row))
    }
}

impl Watcher {
    async fn next_batch(&mut self) -> Result<Option<StepBatch>> {
        loop {
            match self.sent.as_ref().map(|sent| (sent.has_more, sent.status.is_open())) {
                Some((false, false)) => return Ok(None),
                Some((false, true)) => self.wait_for_more().await?,
                _ => {}
            }
            let batch = Box::pin(self.read_batch()).await?;
            if self.sent.as_ref() != Some(&batch) {
                self.after = batch.steps.last().map_or(self.after, |last| last.n);
                self.sent =
                    Some(StepBatch { steps: Vec::new(), read_comment_id: batch.read_comment_id.clone(), ..batch });
                return Ok(Some(batch));
            }
        }
    }

    /// The run is read before its steps, so that none is missing from a batch which says that it has ended.
    async fn read_batch(&mut self) -> Result<StepBatch> {
        let (Read { mut db, .. }, run) = self.muster.look_at_run(&self.caller, &self.run_id).await?;
        let mut batch = StepBatch {
            steps: Vec::new(),
            has_more: false,
            status: run.get::<RunStatus>("status")?,
            usage: Usage { cost_micros: run.get("cost_micros")?, tokens: run.get("tokens")? },
            read_comment_id: run.get("read_comment_id")?,
        };
        if run.get::<i64>("last_step")? > self.after {
            let paging = Paging { limit: Some(limits::MAX_PAGE_SIZE), cursor: None };
            let page = page_of_steps(&mut db, &self.run_id, self.after, &paging).await?;
            (batch.steps, batch.has_more) = (page.items, page.next_cursor.is_some());
        }
        Ok(batch)
    }

    async fn wait_for_more(&mut self) -> Result<()> {
        tokio::select! {
            biased;
            _ = self.is_stopping.wait_for(|is_stopping| *is_stopping) => {
                Err(ErrorCode::Unavailable.saying("The server is stopping. Connect again."))
            }
            Ok(()) = self.wakeups.changed() => Ok(()),
            () = sleep(POLL) => Ok(()),
        }
    }
}
