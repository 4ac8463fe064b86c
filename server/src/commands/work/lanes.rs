//! Taking one task after another, in as many lanes as `--parallel` asks for.

use std::cell::Cell;
use std::time::Duration;

use anyhow::Result;
use futures::StreamExt;
use futures::stream::FuturesUnordered;
use muster_model::Error;
use muster_model::audit::Action;
use muster_model::ids::Id;
use muster_model::projects::Project;
use muster_model::runs::StartedRun;
use tokio::sync::{Mutex, watch};

use super::Worker;
use super::assignment::Tally;
use super::queue::{Found, may_bring_work, why_idle};
use crate::client::{Listener, News};

/// An idle worker asks for work at least this often, which is how the server knows that it is connected.
const LONGEST_SLEEP: Duration = Duration::from_secs(25);
const FAILURES_WITHOUT_REST: u32 = 3;
const FIRST_REST: Duration = Duration::from_secs(5);
const LONGEST_REST: Duration = Duration::from_secs(5 * 60);

#[derive(Default)]
struct Lanes {
    /// How many tasks were claimed. A lane holds this while it looks for work, so that only one does at a time.
    claimed: Mutex<usize>,
    /// How many of those claims left their task to wait, and so do not count towards `--once` or `--max-tasks`.
    put_off: Cell<usize>,
    failures_in_a_row: Cell<u32>,
    has_just_failed: Cell<bool>,
    is_held: Cell<bool>,
    /// Set when a lane has ended, as by an error. The others finish their tasks, and take no more.
    is_closing: watch::Sender<bool>,
}

impl Worker {
    pub(super) async fn work(&self) -> Result<()> {
        let lanes = Lanes::default();
        let mut working: FuturesUnordered<_> = (0..self.settings.parallel).map(|_| self.work_a_lane(&lanes)).collect();
        let mut verdict = Ok(());
        while let Some(ending) = working.next().await {
            if ending.is_err() {
                lanes.is_closing.send_replace(true);
            }
            verdict = verdict.and(ending);
        }
        verdict
    }

    /// An agent that is held gets its access back as soon as its sponsor signs in, so its worker waits for that.
    async fn work_a_lane(&self, lanes: &Lanes) -> Result<()> {
        let is_a_hold = |error: &Error| error.details.shortfall.is_some() && !self.settings.once;
        loop {
            let hold = match self.take_tasks(lanes).await {
                Err(error) if error.downcast_ref::<Error>().is_some_and(is_a_hold) => error,
                ending => return ending,
            };
            if !lanes.is_held.replace(true) {
                say!("{hold} Waiting for that.");
            }
            // Each try to open the socket counts as news, so this notices the end of the hold within seconds.
            if self.unless_ending(lanes, self.news.listen().wait(LONGEST_SLEEP, |_| true)).await.is_none() {
                return Ok(());
            }
        }
    }

    async fn take_tasks(&self, lanes: &Lanes) -> Result<()> {
        while let Some((project, started, listener)) = self.next_task(lanes).await? {
            let tally = self.carry_out(project, &started, listener).await?;
            if tally == Tally::PutOff {
                lanes.put_off.update(|put_off| put_off + 1);
                continue;
            }
            let has_failed = tally == Tally::Failed;
            lanes.failures_in_a_row.update(|failures| if has_failed { failures + 1 } else { 0 });
            lanes.has_just_failed.set(has_failed);
        }
        Ok(())
    }

    /// `None` if the worker takes no more. The listener has listened since before the claim.
    async fn next_task(&self, lanes: &Lanes) -> Result<Option<(Project, Box<StartedRun>, Listener)>> {
        let mut claimed = lanes.claimed.lock().await;
        let most = if self.settings.once { Some(1) } else { self.settings.max_tasks };
        let mut last_said = String::new();
        let mut standstill = None;
        let may_have_changed = Cell::new(true);
        while !*lanes.is_closing.borrow() {
            // The other lanes stay open, since a task of theirs may yet be put off.
            if most.is_some_and(|most| *claimed - lanes.put_off.get() >= most as usize) {
                return Ok(None);
            }
            if lanes.has_just_failed.take() {
                self.rest_after_failures(lanes).await;
                continue;
            }
            let listener = self.news.listen();
            let projects = self.stop.or(self.retry(async || self.projects().await)).await;
            let Some(projects) = projects.transpose()? else { break };
            lanes.is_held.set(false);
            match self.claim(&projects, *claimed).await? {
                None => break,
                Some(Found::Task(project, started)) => {
                    *claimed += 1;
                    return Ok(Some((project.clone(), started, listener)));
                }
                Some(Found::Nothing { held_back }) => {
                    if may_have_changed.take() || standstill.is_some() {
                        standstill = self.stop.or(self.standstill(&projects)).await.flatten();
                    }
                    let reason = standstill.map_or_else(|| why_idle(&projects, &held_back), str::to_owned);
                    if reason != last_said {
                        say!("{reason}");
                        last_said = reason;
                    }
                    if self.settings.once && held_back.is_empty() && lanes.put_off.get() == 0 {
                        break;
                    }
                    let longest = held_back.iter().map(|(_, hold)| *hold).fold(LONGEST_SLEEP, Duration::min);
                    let matters = |news: &News| {
                        may_have_changed.set(!news.is_of("task"));
                        may_bring_work(news)
                    };
                    if self.unless_ending(lanes, listener.wait(longest, matters)).await == Some(false) {
                        may_have_changed.set(true);
                    }
                }
            }
        }
        lanes.is_closing.send_replace(true);
        Ok(None)
    }

    /// Pauses after repeated failures, or a broken command would fail a whole queue within seconds. An operator's
    /// restart clears the count.
    async fn rest_after_failures(&self, lanes: &Lanes) {
        let failures = lanes.failures_in_a_row.get();
        let Some(excess) = failures.checked_sub(FAILURES_WITHOUT_REST) else { return };
        let (rest, listener) = ((FIRST_REST * (1 << excess.min(10))).min(LONGEST_REST), self.news.listen());
        say!("{failures} tasks in a row have failed. Check the command. Going on in {} seconds.", rest.as_secs());
        let is_restart =
            |news: &News| matches!(news, News::Event(Action::QueueRestarted, _)) && news.names(self.agent_id.as_str());
        if self.unless_ending(lanes, listener.wait(rest, is_restart)).await == Some(true) {
            say!("The agent was restarted. Going on now.");
            lanes.failures_in_a_row.set(0);
        }
    }

    async fn unless_ending<T>(&self, lanes: &Lanes, wait: impl Future<Output = T>) -> Option<T> {
        let mut is_closing = lanes.is_closing.subscribe();
        tokio::select! {
            value = self.stop.or(wait) => value,
            _ = is_closing.wait_for(|is_closing| *is_closing) => None,
        }
    }
}
