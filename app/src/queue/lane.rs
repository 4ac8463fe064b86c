//! One list of the queue's tasks: those that wait, run or have failed.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::queue::{Command, CommandInput, Lane};
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::{Task, TaskStatus};

use super::controls::Controls;
use crate::tasks::priority_mark;
use crate::ui::{Badge, Byline, Confirmation, Section, Time, counted, rows};

pub(super) fn lane(controls: Controls, title: &'static str, status: TaskStatus, lane: Memo<Lane>) -> AnyView {
    let is_empty = Memo::new(move |_| lane.read().count == 0);
    let for_all = move |command, verb: &'static str, consequences: &'static str| {
        controls.button(command, move || {
            let (count, version) = (lane.read().count, Some(lane.read().version));
            let question = Confirmation::new(
                format!("{verb} {}?", counted(count, "task", "tasks")),
                consequences,
                command.label(),
            );
            (CommandInput { expected: Some(count), version, ..Default::default() }, question)
        })
    };
    let command = match status {
        TaskStatus::Failed => Some(for_all(Command::BulkRetry, "Retry", "Every failed task returns to the queue.")),
        TaskStatus::Todo => Some(for_all(
            Command::Purge,
            "Purge",
            "Every waiting task is cancelled, and its assignee is told. Each can be retried later, one by one.",
        )),
        _ => None,
    };
    let all = controls.here.href(&format!("/tasks?status={}", status.key()));
    let more = move || {
        (lane.read().count > lane.read().tasks.len() as i64).then(|| {
            view! {
                <a class="button quiet" href=all.clone()>
                    "See all "
                    {lane.read().count}
                </a>
            }
        })
    };
    view! {
        <Section title>
            <p class="muted" hidden=move || !is_empty.get()>
                "None."
            </p>
            <div class="lane" hidden=is_empty>
                <ul class="card-list">
                    {rows(
                        move || lane.get().tasks,
                        |task| task.id.to_string(),
                        move |task| task_row(controls, status, task),
                    )}
                </ul>
                <div class="actions">{command}{more}</div>
            </div>
        </Section>
    }
    .into_any()
}

fn task_row(controls: Controls, status: TaskStatus, task: Memo<Task>) -> AnyView {
    let retry = (status == TaskStatus::Failed).then(|| controls.task_button(TaskAction::Retry, task));
    let cancel = controls.task_button(TaskAction::Cancel, task);
    let reason = Memo::new(move |_| controls.reason(&task.read()));
    let has_no_taker = Memo::new(move |_| controls.has_no_taker(&task.read()));
    let summary = move || {
        let task = task.get();
        let (verb, since) =
            if status == TaskStatus::Todo { ("created ", task.created_at) } else { ("", task.updated_at) };
        let attempts = (task.attempts > 1 || status == TaskStatus::Failed)
            .then(|| format!(" · {}", counted(task.attempts, "attempt", "attempts")));
        let waits = (task.open_dependencies > 0).then(|| {
            view! {
                " "
                <Badge text=format!("Waits for {}", task.open_dependencies) tone="warning" />
            }
        });
        let untaken = has_no_taker.get().then(|| {
            view! {
                " "
                <Badge text="No agent would take it" />
            }
        });
        view! {
            {priority_mark(task.priority)}
            <div class="grow">
                {controls.task_link(&task)}{waits}{untaken}
                {reason.get().map(|text| view! { <p class="reason">{text}</p> })}
                <small>
                    {task
                        .assignee
                        .map(|member| {
                            view! {
                                <Byline member />
                                "· "
                            }
                        })}{verb}<Time at=since />{attempts}
                </small>
            </div>
        }
    };
    view! { <li>{summary}<div class="actions">{retry}{cancel}</div></li> }.into_any()
}
