//! Agents: the list, adding one, and an agent's own page.

mod controls;
mod create;
mod page;
mod snippets;
mod tokens;

pub use create::add_to_project;
use leptos::prelude::*;
use muster_model::agents::Agent;
use muster_model::members::MemberName;
use muster_model::roles::SystemRole;
use muster_model::{Keyed, Page, Permission, Timestamp};
pub use page::AgentPage;

use crate::address::{Query, param};
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::members::{identity, why_shut_out};
use crate::roles::{ASK_FOR_IT, missing_companion, role_name};
use crate::ui::{Badge, Button, Dialogs, Empty, PageHeader, Pager, Symbol, Time, follow_the_clock, rows};

#[server(prefix = "/fn", endpoint = "agents/list", protocol = Call)]
async fn load_agents(ws: String, cursor: Option<String>) -> Outcome<Page<Agent>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.agents(&caller, &ws, &muster_model::Paging { cursor, limit: None }).await?)
}

#[component]
pub fn AgentsPage() -> impl IntoView {
    let (ws, query) = (param("ws"), Query::current());
    let load = move || {
        follow_the_clock();
        load_agents(ws.get(), query.get(Query::CURSOR))
    };
    page(Topics::Only(&["access", "agent", "membership", "rate_limit", "task"]), load, |agents: Data<Page<Agent>>| {
        let (frame, dialogs) = (Data::<Frame>::of_frame(), Dialogs::current());
        let held = frame.part(|frame| frame.own.permissions);
        let (may_create, is_empty) =
            (frame.allows(Permission::AgentCreate), agents.part(|agents| agents.items.is_empty()));
        view! {
            <PageHeader
                title="Agents"
                lead=|| "Each acts under its own name, and never has more rights than its sponsor."
            >
                <Show when=move || may_create.get()>
                    <Button
                        label="Add an agent"
                        tone="primary"
                        symbol=Symbol::PLUS
                        on_click=move || create::add(dialogs, frame)
                    />
                </Show>
            </PageHeader>
            {move || missing_companion(held.get(), Permission::MemberRead, ASK_FOR_IT)}
            <ul class="card-list agents" aria-label="Agents" hidden=is_empty>
                {rows(
                    move || agents.get().items.clone(),
                    |agent| agent.member.id.to_string(),
                    move |agent| row(frame, agent),
                )}
            </ul>
            <Show when=move || is_empty.get()>
                <Empty symbol=Symbol::AGENT title="No agents yet">
                    {move || {
                        if may_create.get() {
                            "Add an assistant that has your rights, or a worker that picks up tasks."
                        } else {
                            "Your role cannot add one. Ask an admin for access."
                        }
                    }}
                </Empty>
            </Show>
            <Pager next=agents.part(|agents| agents.next_cursor.clone()) />
        }
        .into_any()
    })
}

fn row(frame: Data<Frame>, agent: Memo<Agent>) -> AnyView {
    let who = move || {
        let member = agent.get().member;
        let badge = why_it_cannot_act(&agent.read()).map(|text| view! { <Badge text tone="warning" /> });
        let name = MemberName {
            id: member.id,
            kind: member.kind,
            display_name: member.display_name,
            sponsor_name: member.sponsor_name,
        };
        identity(name, None, false, badge.into_any())
    };
    let href = frame.href(&format!("/agents/{}", agent.read_untracked().member.id));
    view! {
        <li>
            <a class="grow stretched" href=href>
                {who}
            </a>
            <span class="role">{move || kind_of(&agent.read())}</span>
            <span class="doing truncate">{move || current_task(frame, &agent.read())}</span>
            <span class="muted seen">{move || last_seen(agent.read().last_seen_at)}</span>
        </li>
    }
    .into_any()
}

fn current_task(frame: Data<Frame>, agent: &Agent) -> AnyView {
    match agent.current_task.clone() {
        Some(task) => {
            let href = frame.project_href(&task.project_id, &format!("/tasks/{}", task.number));
            view! { <a href=href>"#"{task.number}" "{task.title}</a> }.into_any()
        }
        None => view! { <span class="muted">"No task"</span> }.into_any(),
    }
}

/// `None` for an agent that can act.
fn why_it_cannot_act(agent: &Agent) -> Option<&'static str> {
    why_shut_out(agent.member.status, agent.member.sponsor_status).or(agent.held_back_until.map(|_| "Held back"))
}

/// The kind of agent that it was created as, which tells a reader more than its role does.
fn kind_of(agent: &Agent) -> String {
    match (SystemRole::from_key(&agent.member.role), &agent.project_id) {
        (Some(SystemRole::Guest), Some(_)) => "Project agent".to_owned(),
        _ => role_name(&agent.member.role),
    }
}

pub fn last_seen(at: Option<Timestamp>) -> AnyView {
    at.map_or_else(
        || "Never seen".into_any(),
        |at| {
            view! {
                "Seen "
                <Time at />
            }
            .into_any()
        },
    )
}
