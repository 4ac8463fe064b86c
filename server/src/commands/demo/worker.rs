//! Plays the script through the JSON API, as any worker would.

use std::cmp::Ordering;
use std::sync::Arc;
use std::time::Duration;

use muster_model::decisions::{Decision, DecisionStatus, NewQuestion};
use muster_model::runs::steps::{CallState, NewStep, NewSteps, StepKind, StepReceipt};
use muster_model::runs::{NextRun, StartedRun, Usage};
use muster_model::tasks::{ActionInput, Task};
use muster_model::{Keyed, Result};
use reqwest::Method;
use tokio::sync::Semaphore;
use tokio::time::sleep;

use super::people::WORKSPACE;
use super::script::{self, Line};
use crate::client::{Client, is_temporary};

/// Enough that a visitor's own task starts at once, beside a question that nobody has answered.
const RUNS_AT_ONCE: usize = 5;
const PACE: Duration = Duration::from_millis(1500);
/// The chore then lasts almost until its schedule brings the next, so that someone is nearly always at work.
const CHORE_PACE: Duration = Duration::from_secs(15);
const PAUSE: Duration = Duration::from_secs(5);
/// Shorter than the silence after which a worker counts as gone.
const WAIT_SECONDS: u32 = 20;
const USAGE_OF_A_STEP: Usage = Usage { cost_micros: 11_300, tokens: 1_740 };

/// A visitor may suspend the agent or stop a run, so a refusal ends one run at most.
pub async fn run(client: Client) {
    let (room, next) =
        (Arc::new(Semaphore::new(RUNS_AT_ONCE)), NextRun { wait: Some(WAIT_SECONDS), ..Default::default() });
    while let Ok(place) = room.clone().acquire_owned().await {
        match client.post::<Option<StartedRun>>(&["workspaces", WORKSPACE, "runs", "next"], &next).await {
            Ok(Some(StartedRun { run, task, .. })) => {
                let mut performance = Performance { client: client.clone(), run: run.id.to_string(), n: 0 };
                tokio::spawn(async move {
                    if let Err(error) = performance.of(&task).await {
                        tracing::debug!("a scripted run ended early: {}", error.message);
                    }
                    drop(place);
                });
            }
            Ok(None) => {}
            Err(_) => sleep(PAUSE).await,
        }
    }
}

struct Performance {
    client: Client,
    run: String,
    /// The number of the last step.
    n: i64,
}

impl Performance {
    async fn of(&mut self, task: &Task) -> Result<()> {
        let summary = if task.title == script::CHORE {
            self.play(script::CHECKING, CHORE_PACE).await?;
            script::SUMMARY.to_owned()
        } else {
            // The first question must be in the inbox by the time that someone has signed in.
            let is_the_first = task.title == script::FIRST_BUG && task.attempts == 1;
            self.play(script::INVESTIGATING, if is_the_first { Duration::ZERO } else { PACE }).await?;
            let (lines, summary) = script::fixing(&self.ask().await?);
            self.play(&lines, PACE).await?;
            summary
        };
        let input = ActionInput { comment: Some(summary), run_id: Some(self.run.clone()), ..Default::default() };
        let task_id = task.id.to_string();
        let path = ["tasks", &task_id, "submit-review"];
        patiently(|| self.client.post::<Task>(&path, &input)).await.map(drop)
    }

    /// `pace` is how long a tool call takes.
    async fn play(&mut self, lines: &[Line], pace: Duration) -> Result<()> {
        for line in lines {
            match *line {
                Line::Say(text) => self.add(StepKind::Message, text.to_owned(), None).await?,
                Line::Think(text) => self.add(StepKind::Thought, text.to_owned(), None).await?,
                Line::Plan(items, done) => self.add(StepKind::Plan, plan(items, done), None).await?,
                Line::Call(title, state, detail) => {
                    let call = self.n;
                    self.add(StepKind::Tool, title.to_owned(), Some((call, CallState::Running))).await?;
                    sleep(pace).await;
                    self.add(StepKind::Tool, format!("{title}\n{detail}"), Some((call, state))).await?;
                }
            }
            sleep(pace.min(PACE)).await;
        }
        Ok(())
    }

    async fn add(&mut self, kind: StepKind, text: String, call: Option<(i64, CallState)>) -> Result<()> {
        self.n += 1;
        let (call, state) = call.map(|(call, state)| (format!("call-{call}"), state.key().to_owned())).unzip();
        self.report(vec![NewStep { n: self.n, kind: kind.key().to_owned(), text, call, state }]).await
    }

    async fn report(&self, steps: Vec<NewStep>) -> Result<()> {
        let usage =
            Usage { cost_micros: self.n * USAGE_OF_A_STEP.cost_micros, tokens: self.n * USAGE_OF_A_STEP.tokens };
        let (path, steps) =
            (["runs", &self.run, "steps"], NewSteps { steps, usage: Some(usage.into()), ..Default::default() });
        patiently(|| self.client.post::<StepReceipt>(&path, &steps)).await.map(drop)
    }

    async fn ask(&self) -> Result<String> {
        let options = Some(script::OPTIONS.map(str::to_owned).to_vec());
        let (path, question) =
            (["runs", &self.run, "questions"], NewQuestion { text: script::QUESTION.into(), options, kind: None });
        let id = patiently(|| self.client.post::<Decision>(&path, &question)).await?.id.to_string();
        loop {
            let request = || self.client.api(Method::GET, &["decisions", &id]).query(&[("wait", WAIT_SECONDS)]);
            let decision: Decision = patiently(|| self.client.send(request())).await?;
            if decision.status == DecisionStatus::Answered {
                return Ok(decision.answer.unwrap_or_default());
            }
            // This renews the lease, or is refused if the run has ended.
            self.report(Vec::new()).await?;
        }
    }
}

fn plan(items: &[&str], done: usize) -> String {
    let mark = |at: usize| match at.cmp(&done) {
        Ordering::Less => "[x]",
        Ordering::Equal => "[~]",
        Ordering::Greater => "[ ]",
    };
    items.iter().enumerate().map(|(at, item)| format!("{} {item}", mark(at))).collect::<Vec<_>>().join("\n")
}

/// Waits out a rate limit, which a visitor may set.
async fn patiently<T, F: Future<Output = Result<T>>>(request: impl Fn() -> F) -> Result<T> {
    loop {
        match request().await {
            Err(error) if is_temporary(&error) => {}
            outcome => return outcome,
        }
        sleep(PAUSE).await;
    }
}
