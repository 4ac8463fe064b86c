//! One run: who works for whom, how it stands, what it asked and what it did.

use leptos::prelude::*;
use muster_model::runs::{AgentRun, RunStatus};
use muster_model::{Keyed, Permission, Timestamp, limits};

use super::controls::controls;
use super::figures::{elapsed, spent};
use super::live::LiveRun;
use super::log::log;
use super::{RunBadge, Steering};
use crate::access_requests::RequestAccess;
use crate::approvals::ApprovalCards;
use crate::decisions::{DecisionCards, Questions, answered, answered_in, waits_for};
use crate::ui::{Avatar, Byline, Time};

pub(super) fn latest_attempt(
    run: Memo<AgentRun>,
    read_at: Memo<Timestamp>,
    questions: Memo<Questions>,
    steering: Steering,
) -> AnyView {
    let live = LiveRun::new();
    Effect::new(move || steering.read_comment_id.set(live.read_comment_id.get()));
    view! {
        <div class="run">
            <div class="run-top">{heading(run, read_at, live)} {controls(run)}</div>
            {waiting(run, questions)}
            <DecisionCards listed=questions is_on_its_task=true />
            <ApprovalCards listed=Memo::new(move |_| questions.read().approvals.clone()) />
            {silence(run, read_at, live)}
            {body(run, live)}
            {answered(questions)}
        </div>
    }
    .into_any()
}

/// Its steps and questions are fetched when it is first unfolded.
pub(super) fn earlier_attempt(run: Memo<AgentRun>, read_at: Memo<Timestamp>) -> AnyView {
    let (live, was_unfolded) = (LiveRun::new(), RwSignal::new(false));
    let node = NodeRef::<leptos::html::Details>::new();
    // It may have been unfolded before hydration.
    node.on_load(move |details| _ = was_unfolded.try_set(details.has_attribute("open")));
    view! {
        <details class="run" node_ref=node on:toggle=move |_| was_unfolded.set(true)>
            <summary class="run-top">{heading(run, read_at, live)}</summary>
            <Show when=move || {
                was_unfolded.get()
            }>{untrack(|| body(run, live))} {untrack(|| answered_in(run.read().id.clone()))}</Show>
        </details>
    }
    .into_any()
}

fn heading(run: Memo<AgentRun>, read_at: Memo<Timestamp>, live: LiveRun) -> AnyView {
    let AgentRun { agent, requester, requester_id, sponsor_id, started_at, .. } = run.get_untracked();
    let (status, elapsed) = (Memo::new(move |_| run.read().status), elapsed(run, read_at));
    let usage = Memo::new(move |_| {
        let run = run.get();
        spent(&run, live.usage.get().filter(|_| run.status.is_open()).unwrap_or(run.usage))
    });
    let requester = (requester_id != sponsor_id).then(|| {
        view! {
            " · requested by "
            <bdi>{requester.display_name}</bdi>
        }
    });
    view! {
        <Avatar name=agent.display_name.clone() kind=agent.kind />
        <span class="run-agent">
            <Byline member=agent />
        </span>
        <small>
            "Started " <Time at=started_at /> {requester} " · " <span class="run-figures">{elapsed} {usage}</span>
        </small>
        <span aria-live="polite">{move || view! { <RunBadge status=status.get() /> }}</span>
    }
    .into_any()
}

fn body(run: Memo<AgentRun>, live: LiveRun) -> AnyView {
    let ending = Memo::new(move |_| ending(&run.read()));
    let (is_limited, may_read) =
        (Memo::new(move |_| run.read().has_foreign_text), Memo::new(move |_| run.read().can_read_steps));
    let refusal = move || {
        let text = format!(
            "Its steps can show code and secrets, so they are for its requester, the agent's sponsor, and those with \
             the permission “{}”.",
            Permission::RunRead.label()
        );
        view! { <p class="run-note">{text}" "<RequestAccess missing=Permission::RunRead tone="quiet link" /></p> }
            .into_any()
    };
    view! {
        {move || {
            ending
                .get()
                .map(|text| {
                    view! {
                        <p class="run-ending" dir="auto">
                            {text}
                        </p>
                    }
                })
        }}
        <Show when=move || is_limited.get()>
            <p class="run-note">
                "A trigger wrote this task's text, or someone other than the requester has changed it, "
                "so the run has a contributor's rights at most."
            </p>
        </Show>
        {move || if may_read.get() { untrack(|| log(run, live)) } else { refusal() }}
    }
    .into_any()
}

fn ending(run: &AgentRun) -> Option<String> {
    let usual = match run.status {
        RunStatus::Lapsed => Some("Its worker stopped renewing the lease, so it lost the task."),
        RunStatus::Released => Some("The task went back to the queue."),
        _ => None,
    };
    run.reason.clone().or(usual.map(str::to_owned))
}

/// For a reader who is not shown the questions themselves.
fn waiting(run: Memo<AgentRun>, questions: Memo<Questions>) -> AnyView {
    let text = Memo::new(move |_| {
        let run = run.read();
        (run.status == RunStatus::Waiting && !questions.read().has_pending()).then(|| waits_for(&run.waits_for))
    });
    (move || text.get().map(|text| view! { <p class="run-note">{text}</p> })).into_any()
}

fn silence(run: Memo<AgentRun>, read_at: Memo<Timestamp>, live: LiveRun) -> AnyView {
    let since = Memo::new(move |_| {
        let run = run.read();
        let is_long_ago = |at: &Timestamp| read_at.get().seconds_since(*at) > i64::from(limits::WORKER_SILENCE_SECONDS);
        let has_spoken_since = live.transcript.read().last_step > run.last_step;
        run.heard_at.filter(is_long_ago).filter(|_| run.status.is_open() && !has_spoken_since)
    });
    let note = |at| {
        view! {
            <p class="run-note warning" role="status">
                "Its worker has gone silent, and was last heard "
                <Time at />
                ". Unless it comes back, the run lapses when its lease ends."
            </p>
        }
    };
    (move || since.get().map(note)).into_any()
}
