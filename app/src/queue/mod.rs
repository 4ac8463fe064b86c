//! A project's queue: what waits, runs and has failed, the agents that work on it, and the operator's commands.

mod chart;
mod rate_limits;

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::ids::Id;
use muster_model::queue::{Command, CommandInput, Lane, Queue, Worker};
use muster_model::tasks::{Task, TaskStatus};
pub use rate_limits::RateLimits;

use crate::address::project_param;
use crate::agents::last_seen;
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::members::identity;
use crate::projects::CurrentProject;
use crate::tasks::priority_mark;
use crate::ui::{
    Badge, Button, Byline, Confirmation, Dialogs, Empty, PageHeader, Section, Symbol, Time, Toaster, counted,
    follow_the_clock, rows,
};

#[server(prefix = "/fn", endpoint = "queue/read", protocol = Call)]
async fn load_queue(project: String) -> Outcome<Queue> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.queue(&caller, &project).await?)
}

#[server(prefix = "/fn", endpoint = "queue/command", protocol = Call)]
async fn send_command(project: String, input: CommandInput) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    const STALE: &str = "The queue has changed meanwhile, so nothing was done. Close this and look at it again.";
    match muster.command(&caller, &project, input).await {
        Err(error) if error.code == muster_model::ErrorCode::StaleVersion => Err(error.code.saying(STALE).into()),
        outcome => Ok(outcome.map(drop)?),
    }
}

#[derive(Clone, Copy)]
struct Controls {
    here: CurrentProject,
    dialogs: Dialogs,
    toaster: Toaster,
    queue: Data<Queue>,
}

impl Controls {
    /// A button for those who may give `command`. `plan` gives its arguments, and the question to ask first if any.
    fn button(
        self,
        command: Command,
        plan: impl Fn() -> (CommandInput, Option<Confirmation>) + Send + Sync + 'static,
    ) -> AnyView {
        let (may, label) = (self.here.allows(command.permission()), command.label());
        let give = Callback::new(move |()| {
            let ((input, question), project) = (untrack(&plan), self.here.id());
            let request = move || {
                send_command(project.clone(), CommandInput { command: command.key().to_owned(), ..input.clone() })
            };
            match question {
                Some(question) => self.dialogs.confirm(question, request),
                None => self.toaster.attempt(request(), "It is back in the queue."),
            }
        });
        view! { <Show when=move || may.get()><Button label=if command == Command::Retry { label.to_owned() } else { format!("{label}…") } on_click=give /></Show> }.into_any()
    }

    fn reason(self, task: &Task) -> Option<String> {
        self.queue.try_get()?.failure_reasons.get(task.id.as_str()).cloned()
    }

    fn task_link(self, task: &Task) -> AnyView {
        view! { <a class="plain" href=self.here.href(&format!("/tasks/{}", task.number))><span class="muted">"#"{task.number}</span>" "<bdi>{task.title.clone()}</bdi></a> }.into_any()
    }
}

#[component]
pub fn QueuePage() -> impl IntoView {
    let project = project_param();
    page(
        Topics::All,
        move || {
            follow_the_clock();
            load_queue(project.clone())
        },
        |queue: Data<Queue>| {
            let controls = Controls {
                here: CurrentProject::current(),
                dialogs: Dialogs::current(),
                toaster: Toaster::current(),
                queue,
            };
            let lanes: [fn(&Queue) -> &Lane; 3] =
                [|queue| &queue.waiting, |queue| &queue.running, |queue| &queue.failed];
            let [waiting, running, failed] = lanes.map(|lane| queue.part(move |queue| lane(queue).clone()));
            let figure = |name: &'static str, lane: Memo<Lane>| view! { <div><dt>{name}</dt><dd>{move || lane.read().count}</dd></div> };
            let oldest = move || {
                queue.get().oldest_waiting_at.map_or_else(|| "None".into_any(), |at| view! { <Time at /> }.into_any())
            };
            let has_no_agents = queue.part(|queue| queue.agents.is_empty());
            view! {
            <PageHeader title="Queue" lead=|| "Agents take the waiting tasks by priority, the oldest first." />
            <dl class="figures">
                {figure("Waiting", waiting)}{figure("Running", running)}{figure("Failed", failed)}
                <div><dt>"Oldest waiting"</dt><dd>{oldest}</dd></div>
            </dl>
            <Section title="Agents">
                <ul class="card-list workers" hidden=has_no_agents>
                    {rows(move || queue.get().agents.clone(), |agent| agent.member.id.to_string(), move |agent| agent_row(controls, agent))}
                </ul>
                <Show when=move || has_no_agents.get()><Empty symbol=Symbol::AGENT title="No agent can work here">"Add a worker on the Agents page."</Empty></Show>
            </Section>
            {lane(controls, "Failed", TaskStatus::Failed, failed)}
            {lane(controls, "Running", TaskStatus::InProgress, running)}
            {lane(controls, "Waiting", TaskStatus::Todo, waiting)}
            <Section title="The last two weeks">{chart::days(queue.part(|queue| queue.days.clone()))}</Section>
        }
        .into_any()
        },
    )
}

fn agent_row(controls: Controls, agent: Memo<Worker>) -> AnyView {
    let summary = move || {
        let Worker { member, active, last_seen_at, held_back_until, tasks } = agent.get();
        let badge = if active { held_back_until.map(|_| "Held back") } else { Some("Suspended") };
        let href = controls.here.frame.href(&format!("/agents/{}", member.id));
        let held = |task: &Task| view! { <div>{controls.task_link(task)}{task.lease_expires_at.map(|at| view! { <small>"Lease ends "<Time at /></small> })}</div> };
        view! {
            <a class="grow plain" href=href>{identity(member, None, false, badge.map(|text| view! { <Badge text tone="warning" /> }).into_any())}</a>
            <div class="grow">{tasks.iter().map(held).collect_view()}{tasks.is_empty().then(|| view! { <span class="muted">"No task"</span> })}</div>
            <small class="when">{last_seen(last_seen_at)}</small>
        }
    };
    let restart = controls.button(Command::Restart, move || {
        let Worker { member, tasks, .. } = agent.get();
        let consequences = match tasks.len() as i64 {
            0 => "It holds no task here. A running worker begins afresh.".to_owned(),
            held => format!("It holds {} here. A running worker stops its job and begins afresh, and what it held returns to the queue.", counted(held, "task", "tasks")),
        };
        let question = Confirmation::new(format!("Restart {}?", member.display_name), consequences, "Restart");
        (CommandInput { member_id: Some(member.id.to_string()), ..Default::default() }, Some(question))
    });
    view! { <li>{summary}<div class="actions">{restart}</div></li> }.into_any()
}

fn lane(controls: Controls, title: &'static str, status: TaskStatus, lane: Memo<Lane>) -> AnyView {
    let is_empty = Memo::new(move |_| lane.read().count == 0);
    let for_all = move |command, verb: &'static str, consequences: &'static str| {
        controls.button(command, move || {
            let count = lane.read().count;
            let question = Confirmation::new(
                format!("{verb} {}?", counted(count, "task", "tasks")),
                consequences,
                command.label(),
            );
            (CommandInput { expected: Some(count), ..Default::default() }, Some(question))
        })
    };
    let command = match status {
        TaskStatus::Failed => Some(for_all(Command::BulkRetry, "Retry", "Every failed task returns to the queue.")),
        TaskStatus::Todo => Some(for_all(
            Command::Purge,
            "Purge",
            "Every waiting task is cancelled. Each can be retried later, one by one.",
        )),
        _ => None,
    };
    let all = controls.here.href(&format!("/tasks?status={}", status.key()));
    let more = move || {
        (lane.read().count > lane.read().tasks.len() as i64)
            .then(|| view! { <a class="button quiet" href=all.clone()>"See all "{lane.read().count}</a> })
    };
    view! {
        <Section title>
            <p class="muted" hidden=move || !is_empty.get()>"None."</p>
            <div class="lane" hidden=is_empty>
                <ul class="card-list">{rows(move || lane.get().tasks, |task| task.id.to_string(), move |task| task_row(controls, status, task))}</ul>
                <div class="actions">{command}{more}</div>
            </div>
        </Section>
    }
    .into_any()
}

fn task_row(controls: Controls, status: TaskStatus, task: Memo<Task>) -> AnyView {
    let this = move || CommandInput { task_id: Some(task.read().id.to_string()), ..Default::default() };
    let retry = (status == TaskStatus::Failed).then(|| controls.button(Command::Retry, move || (this(), None)));
    let cancel = controls.button(Command::Cancel, move || {
        let consequences = match status {
            TaskStatus::InProgress => {
                "Whoever works on it loses it, and a running worker stops its job. It can be retried later."
            }
            _ => "It leaves the queue. It can be retried later, from its own page.",
        };
        (
            this(),
            Some(Confirmation::new(
                format!("Cancel #{} {}?", task.read().number, task.read().title),
                consequences,
                "Cancel task",
            )),
        )
    });
    let reason = Memo::new(move |_| controls.reason(&task.read()));
    let summary = move || {
        let task = task.get();
        let (verb, since) =
            if status == TaskStatus::Todo { ("created ", task.created_at) } else { ("", task.updated_at) };
        let attempts = (task.attempts > 1 || status == TaskStatus::Failed)
            .then(|| format!(" · {}", counted(task.attempts, "attempt", "attempts")));
        let waits = (task.open_dependencies > 0)
            .then(|| view! { " "<Badge text=format!("Waits for {}", task.open_dependencies) tone="warning" /> });
        view! {
            {priority_mark(task.priority)}
            <div class="grow">
                {controls.task_link(&task)}{waits}
                {reason.get().map(|text| view! { <p class="reason">{text}</p> })}
                <small>{task.assignee.map(|member| view! { <Byline member />"· " })}{verb}<Time at=since />{attempts}</small>
            </div>
        }
    };
    view! { <li>{summary}<div class="actions">{retry}{cancel}</div></li> }.into_any()
}
