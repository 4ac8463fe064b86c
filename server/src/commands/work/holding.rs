//! Keeping a run alive while its command works, and noticing when it is over.

use std::convert::Infallible;
use std::future::pending;
use std::time::Duration;

use muster_model::ids::{Id, RunId, TaskId};
use muster_model::runs::{AgentRun, Renewal, RunStatus};
use muster_model::tasks::Task;
use muster_model::time::MINUTE;
use muster_model::{Error, ErrorCode, Result, limits};
use tokio::sync::watch;
use tokio::time::{Instant, timeout};

use super::Worker;
use super::reporter::Reporter;
use crate::client::{Listener, News, is_temporary};

const RENEW_EVERY: Duration = MINUTE;
/// Asking why a run has ended must not keep a stopped command alive for long.
const LONGEST_INQUIRY: Duration = Duration::from_millis(700);
/// A command that has submitted its task by itself has this long to tidy up.
const AFTER_ITS_OWN_SUBMISSION: Duration = Duration::from_secs(10);

/// Why a command is not left to finish.
#[derive(Clone)]
pub(super) enum Interruption {
    WorkerStopped,
    Lost(Error),
    SubmittedByItself,
}

/// Rung once, when a run is interrupted.
#[derive(Default)]
pub(super) struct Alarm(watch::Sender<Option<Interruption>>);

impl Alarm {
    pub fn cause(&self) -> Option<Interruption> {
        self.0.borrow().clone()
    }

    pub async fn rung(&self) {
        let _ = self.0.subscribe().wait_for(Option::is_some).await;
    }

    /// `None` if the alarm rings first.
    pub async fn or<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            biased;
            () = self.rung() => None,
            value = work => Some(value),
        }
    }
}

impl Worker {
    /// Renews the lease and sends the steps until it has to ring the alarm. `listener` has listened since before the claim.
    pub(super) async fn attend(
        &self,
        run: &AgentRun,
        reporter: &Reporter,
        listener: Listener,
        alarm: &Alarm,
    ) -> Infallible {
        let loss = async {
            let refusal = tokio::select! {
                refusal = self.hold(run, listener) => refusal,
                refusal = reporter.keep_sending() => refusal,
            };
            self.interruption_after(run, refusal).await
        };
        alarm.0.send_replace(Some(self.stop.or(loss).await.unwrap_or(Interruption::WorkerStopped)));
        pending().await
    }

    pub(super) async fn renew(&self, task: &TaskId, run: Option<&RunId>) -> Result<Task> {
        self.client.post(&["tasks", task.as_str(), "renew"], &Renewal { run_id: run.map(RunId::to_string) }).await
    }

    /// Renews the lease, regularly and on any news that could have ended it, and returns only when the claim is lost.
    async fn hold(&self, run: &AgentRun, mut listener: Listener) -> Error {
        let may_end_it =
            |news: &News| news.may_change_access() || (news.is_of("task") && news.names(run.task_id.as_str()));
        let mut renewed_at = Instant::now();
        loop {
            listener.wait(RENEW_EVERY, may_end_it).await;
            listener = self.news.listen();
            let asked_at = Instant::now();
            match self.renew(&run.task_id, Some(&run.id)).await {
                Ok(_) => renewed_at = asked_at,
                Err(error) if is_temporary(&error) && renewed_at.elapsed() < MINUTE * limits::LEASE_MINUTES => {}
                Err(error) => return error,
            }
        }
    }

    async fn interruption_after(&self, run: &AgentRun, refusal: Error) -> Interruption {
        if !matches!(refusal.code, ErrorCode::InvalidTransition | ErrorCode::AlreadyClaimed) {
            return Interruption::Lost(refusal);
        }
        let listener = self.news.listen();
        match timeout(LONGEST_INQUIRY, self.client.get::<AgentRun>(&["runs", run.id.as_str()])).await {
            Ok(Ok(AgentRun { status: RunStatus::Submitted, .. })) => {
                listener.wait(AFTER_ITS_OWN_SUBMISSION, News::may_change_access).await;
                Interruption::SubmittedByItself
            }
            Ok(Ok(AgentRun { reason: Some(reason), .. })) => {
                Interruption::Lost(refusal.code.saying(reason.lines().next().unwrap_or_default()))
            }
            _ => Interruption::Lost(refusal),
        }
    }
}
