//! An agent's own page: what it is, what it can do, and what it did.

use std::time::Duration;

use leptos::prelude::*;
use muster_model::activity::Activity;
use muster_model::agents::{Agent, Token};
use muster_model::members::MemberStatus;
use muster_model::oauth::McpConnection;
use muster_model::runs::AgentRun;
use muster_model::{Keyed, Permission, Permissions, Timestamp};
use serde::{Deserialize, Serialize};

use super::connections::Connections;
use super::controls::Controls;
use super::pulse::pulse;
use super::run_row::run_row;
use super::setup::how_it_works;
use super::tokens::Tokens;
use super::{current_task, kind_of, last_seen, why_it_cannot_act};
use crate::activity::Feed;
use crate::address::{Query, param};
use crate::approvals::{RulesOf, approval_rules, approvals_of_agent};
use crate::budgets::agent_budgets;
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::runs::RunBadge;
use crate::ui::{Choice, FilterBar, Icon, PageHeader, Section, SelectFilter, Symbol, Time, rows};

const REFRESH: Duration = Duration::from_secs(10);

#[derive(Serialize, Deserialize)]
pub struct AgentDetails {
    agent: Agent,
    /// What the agent may do now, before any token narrows that. Empty for a reader who may not be told.
    can: Permissions,
    /// Those of them that a rule holds for approval.
    #[serde(default)]
    ruled: Permissions,
    #[serde(default)]
    is_told: bool,
    #[serde(default)]
    may_mint: bool,
    /// Its latest, in the projects that the reader can read.
    runs: Vec<AgentRun>,
    read_at: Timestamp,
    /// `tokens`, `connections` and `recent` are empty for those who do not oversee the agent.
    tokens: Vec<Token>,
    #[serde(default)]
    connections: Vec<McpConnection>,
    recent: Vec<Activity>,
}

#[server(prefix = "/fn", endpoint = "agents/read", protocol = Call)]
async fn load_agent(ws: String, agent: String, project: Option<String>) -> Outcome<AgentDetails> {
    let (muster, caller) = crate::data::requester()?;
    let (id, agent) = (&agent, muster.agent(&caller, &ws, &agent).await?);
    let own = muster.own_membership(&caller, &ws).await?;
    let bound_to = agent.project_id.as_ref().map(ToString::to_string);
    let is_sponsor = agent.member.sponsor_id.as_ref() == Some(&own.member.id);
    let may_mint = match &bound_to {
        _ if !is_sponsor || own.rule_against_agents().is_some() => false,
        _ if own.permissions.contains(Permission::AgentCreate) => true,
        Some(project) => muster.project(&caller, project).await?.permissions.contains(Permission::ProjectAgents),
        None => false,
    };
    let is_told = is_sponsor || own.permissions.contains(Permission::MemberRead);
    let its_own = muster_model::runs::RunFilter { agent: Some(agent.member.id.to_string()), ..Default::default() };
    let latest = muster_model::Paging { limit: Some(10), cursor: None };
    let (runs, read_at) = (muster.agent_runs(&caller, &ws, &its_own, &latest).await?.items, muster.now());
    let mut details = AgentDetails {
        agent,
        can: Permissions::NONE,
        ruled: Permissions::NONE,
        is_told,
        may_mint,
        runs,
        read_at,
        tokens: Vec::new(),
        connections: Vec::new(),
        recent: Vec::new(),
    };
    if is_told {
        let project = bound_to.or(project);
        let access = muster
            .member_access(&caller, &ws, id, &muster_model::members::AccessScope { project, ..Default::default() })
            .await?
            .permissions;
        details.ruled = access.iter().filter(|one| one.needs_approval).map(|one| one.key).collect();
        details.can =
            access.into_iter().filter(|permission| permission.allowed).map(|permission| permission.key).collect();
    }
    if details.agent.instructions.is_some() && details.agent.member.id != own.member.id {
        details.tokens = muster.tokens(&caller, &ws, id).await?.items;
        details.connections = muster.mcp_connections(&caller, &ws, id).await?.items;
        details.recent = muster.agent_activity(&caller, &ws, id).await?.items;
    }
    Ok(details)
}

#[component]
pub fn AgentPage() -> impl IntoView {
    let (ws, id, query, pulse) = (param("ws"), param("agent"), Query::current(), pulse(REFRESH));
    move || {
        let id = id.get();
        let load = move || {
            pulse.track();
            load_agent(ws.get(), id.clone(), query.get("project"))
        };
        untrack(|| page(Topics::All, load, content))
    }
}

fn content(details: Data<AgentDetails>) -> AnyView {
    let (frame, agent) = (Data::<Frame>::of_frame(), details.part(|details| details.agent.clone()));
    let id = StoredValue::new(agent.read_untracked().member.id.to_string());
    // Only those who oversee an agent are given its instructions.
    let oversees = details
        .part(|details| details.agent.instructions.is_some() && details.agent.member.status != MemberStatus::Inactive);
    let is_sponsor = frame.part(move |frame| agent.read().member.sponsor_id.as_ref() == Some(&frame.own.member.id));
    let projects =
        frame.part(|frame| frame.project_names().map(|(_, slug, name)| Choice::new(slug, name)).collect::<Vec<_>>());
    let (is_told, bound_to) =
        (details.part(|details| details.is_told), details.part(|details| details.agent.project_id.clone()));
    let is_paused = frame.part(|frame| frame.own.workspace.agents_paused);
    let is_present = details.part(|details| details.agent.member.status != MemberStatus::Inactive);
    let has_connections = details.part(|details| !details.connections.is_empty());
    let reasons = move || {
        let place = bound_to.get().map(|project| format!("?project={project}")).unwrap_or_default();
        frame.href(&format!("/members/{}{place}", id.get_value()))
    };
    let abilities = move || match details.get().can {
        _ if !is_told.get() => {
            view! { <p class="muted">"Only its sponsor, and those who may see members, are told."</p> }.into_any()
        }
        none if none.is_empty() => view! { <p class="muted">"Nothing."</p> }.into_any(),
        some => {
            let ruled = details.get().ruled;
            let item = move |permission: Permission| {
                view! {
                    <li>
                        <Icon symbol=Symbol::CHECK />
                        {permission.label()}
                        {ruled.contains(permission).then_some(" (needs approval)")}
                    </li>
                }
            };
            view! { <ul class="abilities">{some.iter().map(item).collect_view()}</ul> }.into_any()
        }
    };
    view! {
        <PageHeader
            title=details.part(|details| details.agent.member.display_name.clone())
            lead=move || move || agent.get().description
        >
            <Show when=move || oversees.get()>
                <Controls frame agent is_sponsor />
            </Show>
        </PageHeader>
        {move || held_for_its_sponsor(&details.get())}
        {move || held_back(frame, &details.get())}
        <dl class="facts agent-facts">
            <dt>"Acts for"</dt>
            <dd>
                <bdi>{move || agent.get().member.sponsor_name}</bdi>
            </dd>
            <dt>"Role"</dt>
            <dd>
                {move || kind_of(&agent.read())}
                {move || agent.get().project_id.map(|id| format!(", in {} only", frame.project_name(&id)))}
            </dd>
            <dt>"Status"</dt>
            <dd>
                {move || why_it_cannot_act(&agent.read()).unwrap_or(if is_paused.get() { "Paused" } else { "Active" })}
                " · " <span>{move || last_seen(agent.read().last_seen_at)}</span>
            </dd>
            <dt>"Working on"</dt>
            <dd>{move || current_task(frame, &agent.read())}</dd>
            {how_it_works(frame, agent, oversees, is_sponsor)}
        </dl>
        {approvals_of_agent(id.get_value())}
        {recent_runs(frame, details)}
        {agent_budgets(frame, id.get_value().into(), is_sponsor, is_present)}
        <Show when=move || has_connections.get()>
            <Connections frame agent=id.get_value() connections=details.part(|details| details.connections.clone()) />
        </Show>
        <Show when=move || oversees.get()>
            <Tokens
                frame
                agent=id.get_value()
                tokens=details.part(|details| details.tokens.clone())
                has_connections
                may_mint=details.part(|details| details.may_mint)
                is_sponsor
                bound_to
            />
        </Show>
        <Show when=move || {
            is_present.get()
        }>{untrack(|| approval_rules(RulesOf::Agent(id.get_value(), is_sponsor)))}</Show>
        <Section
            title="What it can do right now"
            lead="Its own role, cut down to what its sponsor can do. A token may narrow it further."
        >
            <Show when=move || is_told.get() && bound_to.read().is_none()>
                <FilterBar names=&["project"]>
                    <SelectFilter name="project" label="Project" any="Workspace projects" choices=projects />
                </FilterBar>
            </Show>
            {abilities}
            <Show when=move || is_told.get()>
                <p>
                    <a href=reasons>"See the reason for each permission"</a>
                </p>
            </Show>
        </Section>
        <Show when=move || oversees.get()>
            <Section title="Recent actions and refusals">
                <Feed entries=details.part(|details| details.recent.clone()) by_key=true />
                {move || {
                    details.get().recent.is_empty().then(|| view! { <p class="muted">"It has done nothing yet."</p> })
                }}
            </Section>
        </Show>
    }
    .into_any()
}

fn recent_runs(frame: Data<Frame>, details: Data<AgentDetails>) -> AnyView {
    let (has_none, read_at) =
        (details.part(|details| details.runs.is_empty()), details.part(|details| details.read_at));
    let row = move |run: Memo<AgentRun>| {
        let badge = view! { <span class="outcome">{move || view! { <RunBadge status=run.read().status /> }}</span> };
        run_row(frame, badge.into_any(), run, read_at)
    };
    view! {
        <Section title="Recent runs">
            <ul class="card-list agents" hidden=has_none>
                {rows(move || details.get().runs.clone(), |run| run.id.to_string(), row)}
            </ul>
            <p class="muted" hidden=move || !has_none.get()>
                "None yet. A run begins when it picks up a task."
            </p>
        </Section>
    }
    .into_any()
}

fn held_for_its_sponsor(AgentDetails { agent, .. }: &AgentDetails) -> Option<AnyView> {
    let why = agent.sponsor_shortfall?.of_a_person();
    let rest = format!(
        " {why}, which this workspace asks for. It goes on by itself, with the same tokens, once they meet that."
    );
    let sponsor = agent.member.sponsor_name.clone();
    Some(view! { <p class="notice warning">"It is held, because " <bdi>{sponsor}</bdi> {rest}</p> }.into_any())
}

/// The notice that a rate limit holds the agent back, with each project in which one does.
fn held_back(frame: Data<Frame>, details: &AgentDetails) -> Option<AnyView> {
    let at = details.agent.held_back_until?;
    let places = details.agent.held_back_in.iter().enumerate().map(|(index, id)| {
        let (href, name) = (frame.project_href(id, "/settings#rate-limits"), frame.project_name(id));
        view! {
            {if index == 0 { " in " } else { " and " }}
            <a href=href>{name}</a>
        }
    });
    let place = places.collect_view();
    Some(
        view! { <p class="notice warning">"A rate limit is holding it back"{place}". It may go on "<Time at />"."</p> }
            .into_any(),
    )
}
