//! The page that shows what all agents are doing, those that need someone first.

use std::time::Duration;

use leptos::prelude::*;
use muster_model::agents::Agent;
use muster_model::members::MemberName;
use muster_model::runs::{AgentRun, RunStatus};
use muster_model::{Page, Permission, Timestamp};
use serde::{Deserialize, Serialize};

use super::connect::{Target, show_how_to_start};
use super::connections::show_how_to_connect;
use super::pause::pause_button;
use super::pulse::pulse;
use super::run_row::run_row;
use super::{create, kind_of, last_seen, takes_in_words, task_link, why_it_cannot_act};
use crate::address::{Query, param};
use crate::approvals::ApprovalCards;
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::decisions::{DecisionCards, Questions};
use crate::frame::Frame;
use crate::members::identity;
use crate::roles::{ASK_FOR_IT, missing_companion};
use crate::ui::{Badge, Button, Dialogs, Empty, PageHeader, Pager, Section, Symbol, rows};

const REFRESH: Duration = Duration::from_secs(3);

#[derive(Serialize, Deserialize)]
pub struct Overview {
    agents: Page<Agent>,
    /// The open runs of all agents, whichever page those are on.
    runs: Page<AgentRun>,
    /// Those that the reader can answer.
    questions: Questions,
    read_at: Timestamp,
    /// Under the public address, to which OAuth binds its tokens. The reader may have come by another.
    #[serde(default)]
    mcp_address: String,
}

impl Overview {
    /// The oldest first, so that a new run moves no other.
    fn runs_that_are(&self, status: RunStatus) -> Vec<AgentRun> {
        self.runs.items.iter().rev().filter(|run| run.status == status).cloned().collect()
    }

    fn without_a_run(&self, is_connected: bool) -> Vec<Agent> {
        let has_no_run = |agent: &&Agent| self.runs.items.iter().all(|run| run.agent_id != agent.member.id);
        self.agents.items.iter().filter(has_no_run).filter(|agent| agent.connected == is_connected).cloned().collect()
    }
}

#[server(prefix = "/fn", endpoint = "agents/list", protocol = Call)]
async fn load_agents(ws: String, cursor: Option<String>) -> Outcome<Overview> {
    use muster_model::Paging;

    let (muster, caller) = crate::data::requester()?;
    let open = muster_model::runs::RunFilter { status: Some("running,waiting".to_owned()), ..Default::default() };
    let most = Paging { limit: Some(muster_model::limits::MAX_PAGE_SIZE), cursor: None };
    Ok(Overview {
        agents: muster.agents(&caller, &ws, &Paging { cursor, limit: None }).await?,
        runs: muster.agent_runs(&caller, &ws, &open, &most).await?,
        questions: crate::decisions::questions_for_me(&muster, &caller, &ws).await?,
        read_at: muster.now(),
        mcp_address: muster.link("/mcp"),
    })
}

#[component]
pub fn AgentsPage() -> impl IntoView {
    let (ws, query, pulse) = (param("ws"), Query::current(), pulse(REFRESH));
    let load = move || {
        pulse.track();
        load_agents(ws.get(), query.get(Query::CURSOR))
    };
    page(Topics::Only(&["access", "agent", "approval", "decision", "membership", "rate_limit", "task"]), load, content)
}

fn content(overview: Data<Overview>) -> AnyView {
    let (frame, dialogs) = (Data::<Frame>::of_frame(), Dialogs::current());
    let (held, rule) = (frame.part(|frame| frame.own.permissions), frame.rule_against_agents());
    let holds_the_key = frame.allows(Permission::AgentCreate);
    let may_create = Memo::new(move |_| holds_the_key.get() && rule.get().is_none());
    let is_empty = overview.part(|overview| overview.agents.items.is_empty() && overview.runs.items.is_empty());
    let is_cut = overview.part(|overview| overview.runs.next_cursor.is_some());
    let not_connected = "They take no tasks until their sponsor starts muster work. An MCP assistant needs none.";
    view! {
        <PageHeader title="Agents" lead=|| "Each acts under its own name, and never has more rights than its sponsor.">
            <Show when=move || !is_empty.get()>{pause_button(frame)}</Show>
            <a class="button" href=frame.href("/approvals")>
                "Approvals"
            </a>
            <Show when=move || may_create.get()>
                <Button
                    label="Connect an MCP host"
                    on_click=move || show_how_to_connect(dialogs, overview.peek().mcp_address.clone())
                />
                <Button
                    label="Add an agent"
                    tone="primary"
                    symbol=Symbol::PLUS
                    on_click=move || create::add(dialogs, frame)
                />
            </Show>
        </PageHeader>
        {move || missing_companion(held.get(), Permission::MemberRead, ASK_FOR_IT)}
        {move || rule.get().filter(|_| holds_the_key.get()).map(create::rule_note)}
        <div class="agent-groups">
            <DecisionCards listed=overview.part(|overview| overview.questions.clone()) />
            <ApprovalCards listed=overview.part(|overview| overview.questions.approvals.clone()) only_a_few=true />
            {runs(overview, "Waiting for someone", RunStatus::Waiting)}
            {runs(overview, "At work", RunStatus::Running)}
            <Show when=move || is_cut.get()>
                <p class="hint">"More runs are open than fit here. Each agent's page has its own."</p>
            </Show>
            {agents(overview, "Idle", None, true)}
            {agents(overview, "No worker connected", Some(not_connected), false)}
        </div>
        <Show when=move || is_empty.get()>
            <Empty symbol=Symbol::AGENT title="No agents yet">
                {move || {
                    if may_create.get() {
                        "Add an assistant that has your rights, or a worker that picks up tasks."
                    } else if holds_the_key.get() {
                        "An admin can add one."
                    } else {
                        "Your role cannot add one. Ask an admin for access."
                    }
                }}
            </Empty>
        </Show>
        <Pager next=overview.part(|overview| overview.agents.next_cursor.clone()) />
    }
    .into_any()
}

fn runs(overview: Data<Overview>, title: &'static str, status: RunStatus) -> AnyView {
    let (frame, read_at) = (Data::<Frame>::of_frame(), overview.part(|overview| overview.read_at));
    let runs = overview.part(move |overview| overview.runs_that_are(status));
    let row = move |run: Memo<AgentRun>| {
        // An agent that works through the plain API never posts steps, so its silence says nothing.
        let is_silent = overview.part(move |overview| {
            let run = run.read();
            let is_gone = |agent: &Agent| agent.member.id == run.agent_id && !agent.connected;
            run.heard_at.is_some() && overview.agents.items.iter().any(is_gone)
        });
        let name = Memo::new(move |_| run.read().agent.clone());
        let who = move || named(name.get(), is_silent.get().then_some("Worker silent"));
        let href = frame.href(&format!("/agents/{}", run.read_untracked().agent_id));
        run_row(
            frame,
            view! {
                <a class="who plain" href=href>
                    {who}
                </a>
            }
            .into_any(),
            run,
            read_at,
        )
    };
    view! {
        <Show when=move || !runs.read().is_empty()>
            <Section title>
                <ul class="card-list agents">{rows(move || runs.get(), |run| run.id.to_string(), row)}</ul>
            </Section>
        </Show>
    }
    .into_any()
}

fn agents(overview: Data<Overview>, title: &'static str, hint: Option<&'static str>, is_connected: bool) -> AnyView {
    let agents = overview.part(move |overview| overview.without_a_run(is_connected));
    view! {
        <Show when=move || !agents.read().is_empty()>
            <Section title>
                {hint.map(|hint| view! { <p class="lead">{hint}</p> })}
                <ul class="card-list agents">
                    {rows(move || agents.get(), |agent| agent.member.id.to_string(), agent_row)}
                </ul>
            </Section>
        </Show>
    }
    .into_any()
}

fn agent_row(agent: Memo<Agent>) -> AnyView {
    let (frame, dialogs) = (Data::<Frame>::of_frame(), Dialogs::current());
    let who = move || {
        let member = agent.get().member;
        let (id, kind, display_name) = (member.id, member.kind, member.display_name);
        named(
            MemberName { id, kind, display_name, sponsor_name: member.sponsor_name },
            why_it_cannot_act(&agent.read()),
        )
    };
    let doing = move || {
        agent.with(|agent| match &agent.current_task {
            Some(task) => task_link(frame, task),
            None => kind_of(agent).into_any(),
        })
    };
    let may_start = frame.part(move |frame| {
        agent.with(|agent| !agent.connected && agent.member.sponsor_id.as_ref() == Some(&frame.own.member.id))
    });
    let start = move || show_how_to_start(dialogs, Target::of(frame, &agent.read_untracked()));
    view! {
        <li>
            <a class="who plain" href=frame.href(&format!("/agents/{}", agent.read_untracked().member.id))>
                {who}
            </a>
            <div class="grow">
                <div class="truncate">{doing}</div>
                <small>
                    "Takes: "{move || agent.with(|agent| takes_in_words(agent.takes, agent.takes_label.as_deref()))}
                </small>
            </div>
            <small class="spent">{move || last_seen(agent.read().last_seen_at)}</small>
            <div class="actions">
                <Show when=move || may_start.get()>
                    <Button label="Start a worker…" on_click=start />
                </Show>
            </div>
        </li>
    }
    .into_any()
}

fn named(agent: MemberName, warning: Option<&'static str>) -> AnyView {
    identity(agent, None, false, warning.map(|text| view! { <Badge text tone="warning" /> }).into_any()).into_any()
}
