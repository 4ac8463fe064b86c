//! The runs of a task: loading them with it, and their place on its page.

use leptos::prelude::*;
use muster_model::Timestamp;
use muster_model::runs::AgentRun;
use serde::{Deserialize, Serialize};

use super::Steering;
use super::attempt::{earlier_attempt, latest_attempt};
use crate::data::Changes;
use crate::decisions::Questions;
use crate::ui::{Section, follow_the_clock, rows};

/// The topic of what changes in a run without an event, such as when its worker was last heard.
pub const RUN: &str = "run";
const MOST_ATTEMPTS: u32 = 20;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct TaskRuns {
    /// Newest first.
    pub attempts: Vec<AgentRun>,
    pub has_more: bool,
    /// Those of the latest attempt.
    pub questions: Questions,
    /// By the server's clock.
    pub read_at: Timestamp,
}

#[cfg(feature = "ssr")]
pub async fn runs_of(
    muster: &muster_core::Muster,
    caller: &muster_core::Caller,
    task: &muster_model::tasks::Task,
) -> muster_model::Result<TaskRuns> {
    if task.run_id.is_none() {
        return Ok(TaskRuns::default());
    }
    let paging = muster_model::Paging { limit: Some(MOST_ATTEMPTS), cursor: None };
    let runs = muster.task_runs(caller, &task.id.to_string(), &paging).await?;
    let questions = match runs.items.first() {
        Some(latest) => crate::decisions::questions_of(muster, caller, latest).await?,
        None => Questions::default(),
    };
    Ok(TaskRuns { attempts: runs.items, has_more: runs.next_cursor.is_some(), questions, read_at: muster.now() })
}

/// The task's loader must follow [`RUN`] and `decision`.
#[component]
pub fn RunSection(runs: Memo<TaskRuns>, steering: Steering) -> impl IntoView {
    let changes = Changes::current();
    Effect::new(move |ran_before: Option<()>| {
        follow_the_clock();
        if ran_before.is_some() && runs.read_untracked().attempts.first().is_some_and(|run| run.status.is_open()) {
            changes.note(RUN);
        }
    });
    let (read_at, questions) =
        (Memo::new(move |_| runs.read().read_at), Memo::new(move |_| runs.read().questions.clone()));
    let latest = move || runs.read().attempts.iter().take(1).cloned().collect::<Vec<_>>();
    let earlier = move || runs.read().attempts.iter().skip(1).cloned().collect::<Vec<_>>();
    let key = |run: &AgentRun| run.id.to_string();
    let has_earlier = Memo::new(move |_| runs.read().attempts.len() > 1);
    view! {
        <Show when=move || !runs.read().attempts.is_empty()>
            <Section title="Run">
                {rows(latest, key, move |run| latest_attempt(run, read_at, questions, steering))}
                <Show when=move || has_earlier.get()>
                    <h3 class="earlier-runs">"Earlier attempts"</h3>
                    {rows(earlier, key, move |run| earlier_attempt(run, read_at))}
                </Show> <Show when=move || runs.read().has_more>
                    <p class="hint">{format!("These are the latest {MOST_ATTEMPTS} attempts. The API lists all.")}</p>
                </Show>
            </Section>
        </Show>
    }
}
