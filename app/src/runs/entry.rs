//! How each kind of step looks. An agent's text is always shown as plain text.

use std::sync::Arc;

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::runs::AgentRun;
use muster_model::runs::steps::{CallState, StepKind};

use super::detail;
use super::figures::grouped;
use super::transcript::{Entry, EntryKind};
use crate::ui::{Icon, Symbol};

const OPEN: Symbol = Symbol("M3 8a5 5 0 1010 0A5 5 0 103 8");
const UNDER_WAY: Symbol = Symbol("M3 8a5 5 0 1010 0A5 5 0 103 8M8 5.5v5a2.5 2.5 0 000-5M9.2 6.5v3");
const TOOL: Symbol = Symbol("M3 4.5L6.5 8 3 11.5M8.5 11.5H13");
const THOUGHT: Symbol = Symbol("M6 11.5V10a4 4 0 114 0v1.5zM6.5 14h3");
/// A plan is drawn whole and has no pages, so a runaway one is cut.
const PLAN_ITEMS: usize = 200;

pub(super) fn entry(run: Memo<AgentRun>, entry: Memo<Arc<Entry>>) -> AnyView {
    let text = move || entry.read().text.trim_matches('\n').to_owned();
    let kind = entry.read_untracked().kind;
    match kind {
        EntryKind::Steps(StepKind::Tool) => tool_call(run, entry),
        EntryKind::Steps(StepKind::Output) => view! { <pre class="step-output">{text}</pre> }.into_any(),
        EntryKind::Steps(StepKind::Thought) => view! {
            <details class="step-fold">
                <summary>
                    <Icon symbol=THOUGHT />
                    <span class="grow">"Thought"</span>
                </summary>
                <p class="step-text muted" dir="auto">
                    {text}
                </p>
            </details>
        }
        .into_any(),
        EntryKind::Steps(StepKind::Message | StepKind::Plan) => view! {
            <p class="step-text" dir="auto">
                {text}
            </p>
        }
        .into_any(),
        // An agent may also skip numbers, and then nothing is missing.
        EntryKind::Gap(count) => view! {
            <p class="step-gap" hidden=move || run.read().dropped_steps == 0>
                {if count == 1 { "1 step was".to_owned() } else { format!("{} steps were", grouped(count)) }}
                " dropped here, to keep the run within its limit"
            </p>
        }
        .into_any(),
    }
}

fn tool_call(run: Memo<AgentRun>, entry: Memo<Arc<Entry>>) -> AnyView {
    let rest = Memo::new(move |_| {
        entry.read().text.split_once('\n').map(|(_, rest)| rest.trim_matches('\n').to_owned()).unwrap_or_default()
    });
    let has_detail = Memo::new(move |_| !rest.read().is_empty());
    let line = move || {
        let entry = entry.get();
        let (symbol, class, said) = match entry.state {
            Some(CallState::Running) if !run.read().status.is_open() => (OPEN, "unfinished", "Not finished"),
            Some(state @ CallState::Running) => (UNDER_WAY, state.key(), state.label()),
            Some(state @ CallState::Done) => (Symbol::CHECK, state.key(), state.label()),
            Some(state @ CallState::Failed) => (Symbol::CLOSE, state.key(), state.label()),
            None => (TOOL, "unknown", ""),
        };
        let name = entry.text.lines().next().filter(|name| !name.trim().is_empty()).unwrap_or(StepKind::Tool.label());
        view! {
            <Icon symbol />
            <span class="grow">{name.to_owned()}</span>
            <span class=format!("call-state {class}")>{said}</span>
        }
    };
    let call = move || match has_detail.get() {
        true => view! {
            <details class="step-fold">
                <summary>{line}</summary>
                <pre class="step-detail">{move || detail(&rest.read())}</pre>
            </details>
        }
        .into_any(),
        false => view! { <p class="step-line">{line}</p> }.into_any(),
    };
    call.into_any()
}

pub(super) fn plan(text: &str) -> Option<AnyView> {
    let item = |line: &str| {
        let (symbol, class, said, text) = match line.split_at_checked("[x] ".len()) {
            Some(("[x] ", text)) => (Symbol::CHECK, "done", "Done: ", text),
            Some(("[~] ", text)) => (UNDER_WAY, "running", "In progress: ", text),
            Some(("[ ] ", text)) => (OPEN, "open", "To do: ", text),
            _ => (OPEN, "open", "To do: ", line),
        };
        view! {
            <li class=class>
                <Icon symbol />
                <span class="visually-hidden">{said}</span>
                <span class="grow" dir="auto">
                    {text.to_owned()}
                </span>
            </li>
        }
        .into_any()
    };
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    let items: Vec<_> = lines.by_ref().take(PLAN_ITEMS).map(item).collect();
    let more = Some(lines.count()).filter(|more| *more > 0).map(|more| view! { <li>{format!("and {more} more")}</li> });
    (!items.is_empty()).then(|| {
        view! {
            <ul class="run-plan" aria-label="Plan">
                {items}
                {more}
            </ul>
        }
        .into_any()
    })
}
