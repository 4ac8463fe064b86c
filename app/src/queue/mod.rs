//! A project's queue: what waits, runs and has failed, the agents that work on it, and the operator's commands.

mod chart;
mod controls;
mod lane;
mod rate_limits;

use controls::Controls;
use lane::lane;
use leptos::prelude::*;
use muster_model::queue::{Command, CommandInput, Lane, Queue, Worker};
use muster_model::tasks::{Task, TaskStatus};
pub use rate_limits::RateLimits;

use crate::address::project_param;
use crate::agents::{last_seen, takes_in_words};
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::members::identity;
use crate::ui::{Badge, Confirmation, Empty, PageHeader, Section, Symbol, Time, counted, follow_the_clock, rows};

#[server(prefix = "/fn", endpoint = "queue/read", protocol = Call)]
async fn load_queue(project: String) -> Outcome<Queue> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.queue(&caller, &project).await?)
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
            let controls = Controls::new(queue);
            let lanes: [fn(&Queue) -> &Lane; 3] =
                [|queue| &queue.waiting, |queue| &queue.running, |queue| &queue.failed];
            let [waiting, running, failed] = lanes.map(|lane| queue.part(move |queue| lane(queue).clone()));
            let figure = |name: &'static str, count: fn(&Queue) -> i64| {
                view! {
                    <div>
                        <dt>{name}</dt>
                        <dd>{queue.part(count)}</dd>
                    </div>
                }
            };
            let oldest = move || {
                queue.get().oldest_waiting_at.map_or_else(|| "None".into_any(), |at| view! { <Time at /> }.into_any())
            };
            let has_no_agents = queue.part(|queue| queue.agents.is_empty());
            view! {
                <PageHeader title="Queue" lead=|| "Agents take the waiting tasks by priority, the oldest first." />
                <dl class="figures">
                    {figure("Waiting for an agent", |queue| (queue.waiting.count - queue.without_taker.count).max(0))}
                    {figure("No agent would take", |queue| queue.without_taker.count)}
                    {figure("Running", |queue| queue.running.count)} {figure("Failed", |queue| queue.failed.count)}
                    <div>
                        <dt>"Oldest waiting"</dt>
                        <dd>{oldest}</dd>
                    </div>
                </dl>
                <Section title="Agents">
                    <ul class="card-list workers" hidden=has_no_agents>
                        {rows(
                            move || queue.get().agents.clone(),
                            |agent| agent.member.id.to_string(),
                            move |agent| agent_row(controls, agent),
                        )}
                    </ul>
                    <Show when=move || has_no_agents.get()>
                        <Empty symbol=Symbol::AGENT title="No agent can work here">
                            "Add a worker on the Agents page."
                        </Empty>
                    </Show>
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
        let Worker { member, active, is_held, last_seen_at, held_back_until, tasks, takes, takes_label, connected } =
            agent.get();
        let badge = match (active, held_back_until) {
            (false, _) if is_held => Some("Held"),
            (false, _) => Some("Suspended"),
            (true, Some(_)) => Some("Held back"),
            (true, None) => (!connected).then_some("No worker"),
        };
        let href = controls.here.frame.href(&format!("/agents/{}", member.id));
        let held = |task: &Task| {
            view! {
                <div>
                    {controls.task_link(task)}
                    {task.lease_expires_at.map(|at| view! { <small>"Lease ends "<Time at /></small> })}
                </div>
            }
        };
        view! {
            <a class="grow plain" href=href>
                {identity(member, None, false, badge.map(|text| view! { <Badge text tone="warning" /> }).into_any())}
            </a>
            <div class="grow">
                {tasks.iter().map(held).collect_view()}
                {tasks.is_empty().then(|| view! { <span class="muted">"No task"</span> })}
                <small class="intake">"Takes: "{takes_in_words(takes, takes_label.as_deref())}</small>
            </div>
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
        (CommandInput { member_id: Some(member.id.to_string()), ..Default::default() }, question)
    });
    view! { <li>{summary}<div class="actions">{restart}</div></li> }.into_any()
}
