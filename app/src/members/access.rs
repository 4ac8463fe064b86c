//! A member's access page: each permission, with the policy's own reason.

use leptos::prelude::*;
use muster_model::members::{AccessScope, Explained, Member, MemberKind};
use muster_model::permissions::Scope;
use muster_model::{Keyed, Permission};
use serde::{Deserialize, Serialize};

use crate::address::{Query, param};
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::history::{AsOfFilter, Past, member_tabs, moment_in, past_notice};
use crate::roles::{GROUPS, role_name};
use crate::ui::{Choice, FilterBar, Icon, PageHeader, SelectFilter, Symbol, Time};

#[derive(Serialize, Deserialize)]
pub struct AccessDetails {
    member: Member,
    permissions: Vec<Explained>,
    /// The moment that the permissions are for. All else is of today.
    past: Past,
    teams: Vec<Choice>,
    /// An agent's tokens, which only those who oversee it are given.
    tokens: Vec<Choice>,
}

#[server(prefix = "/fn", endpoint = "members/access", protocol = Call)]
async fn load_access(ws: String, member: String, scope: AccessScope) -> Outcome<AccessDetails> {
    let (muster, caller) = crate::data::requester()?;
    let access = muster.member_access(&caller, &ws, &member, &scope).await;
    let (mut past, access) = Past::of(scope.at.as_deref(), access)?;
    past.was_public = access.as_ref().and_then(|access| access.is_public);
    let permissions = access.map(|access| access.permissions).unwrap_or_default();
    let member = muster.member(&caller, &ws, &member).await?;
    let (id, mut teams, mut tokens) = (member.id.to_string(), Vec::new(), Vec::new());
    if past.is_asked_for() {
        return Ok(AccessDetails { member, permissions, past, teams: Vec::new(), tokens: Vec::new() });
    }
    if muster.own_permissions(&caller, &ws).await?.contains(Permission::MemberRead) {
        teams = muster.teams(&caller, &ws, Some(&id), &Default::default()).await?.items;
    }
    if member.kind == MemberKind::Agent && muster.agent(&caller, &ws, &id).await?.instructions.is_some() {
        tokens = muster.tokens(&caller, &ws, &id).await?.items;
    }
    Ok(AccessDetails {
        member,
        permissions,
        past,
        teams: teams.into_iter().map(|team| Choice::new(team.id.to_string(), team.name)).collect(),
        tokens: tokens
            .into_iter()
            .map(|token| Choice::new(token.id.to_string(), format!("With mst_…{}", token.hint)))
            .collect(),
    })
}

#[component]
pub fn AccessPage() -> impl IntoView {
    let (ws, id, query) = (param("ws"), param("member"), Query::current());
    let load = move || {
        // History keeps no tokens.
        let at = moment_in(query, "at");
        let token = query.get("token").filter(|_| at.is_none());
        load_access(ws.get(), id.get(), AccessScope { project: query.get("project"), token, at })
    };
    page(
        Topics::Only(&["membership", "agent", "token", "role", "team", "project", "project_role"]),
        load,
        move |details: Data<AccessDetails>| {
            let (frame, tokens) = (Data::<Frame>::of_frame(), details.part(|details| details.tokens.clone()));
            let (past, is_now) =
                (details.part(|details| details.past.clone()), details.part(|details| !details.past.is_asked_for()));
            let projects = frame.part(move |frame| {
                let mut all: Vec<_> = frame.project_names().map(|(_, slug, name)| Choice::new(slug, name)).collect();
                let is_gone = |chosen: &String| {
                    frame.project_names().all(|(id, slug, _)| slug != chosen && id.to_string() != *chosen)
                };
                all.extend(query.get("project").filter(is_gone).map(|id| Choice::new(id, "A deleted project")));
                all
            });
            let shows_history = frame.part(move |frame| {
                let chosen = query.get("project");
                let project = frame.projects.iter().find(|project| Some(&project.slug) == chosen.as_ref());
                frame.own.permissions.contains(Permission::AuditRead)
                    || project.is_some_and(|project| project.permissions.contains(Permission::ProjectAudit))
            });
            let lead = move || match is_now.get() {
                true => "What this member can do right now, and why.",
                false => "What this member could do then, and why.",
            };
            // Once a project is chosen, the project permissions come first.
            let groups = move || {
                let (details, first) =
                    (details.get(), if query.get("project").is_some() { Scope::Project } else { Scope::Workspace });
                let (early, late): (Vec<_>, Vec<_>) =
                    GROUPS.into_iter().partition(|(_, keys)| keys[0].scope() == first);
                early
                    .into_iter()
                    .chain(late)
                    .filter(|(_, keys)| details.permissions.iter().any(|one| keys.contains(&one.key)))
                    .map(|(title, keys)| group(title, keys, &details.permissions))
                    .collect_view()
            };
            view! {
                <PageHeader title=details.part(|details| details.member.display_name.clone()) lead=move || lead />
                {member_tabs(frame, id, false)}
                {move || is_now.get().then(|| facts(frame, &details.get()))}
                <FilterBar names=&["project", "token", "at"]>
                    <SelectFilter name="project" label="Project" any="Choose a project…" choices=projects />
                    <Show when=move || !tokens.read().is_empty()>
                        <SelectFilter name="token" label="Token" any="Choose a token…" choices=tokens />
                    </Show>
                    <AsOfFilter is_offered=shows_history past />
                </FilterBar>
                {past_notice(past)}
                <p
                    class="hint reasons-hint"
                    hidden=move || query.get("project").is_some() || past.read().problem.is_some()
                >
                    "Until you choose a project, this shows one that is open to the workspace, where they hold no role."
                </p>
                <div class="table-frame" hidden=move || past.read().problem.is_some()>
                    <table class="table reasons" aria-label="Permissions">
                        {groups}
                    </table>
                </div>
            }
            .into_any()
        },
    )
}

fn facts(frame: Data<Frame>, AccessDetails { member, teams, .. }: &AccessDetails) -> AnyView {
    let fact = |name: &'static str, value: AnyView| {
        view! {
            <dt>{name}</dt>
            <dd>{value}</dd>
        }
    };
    let link = |path: String, text: String| {
        view! {
            <a href=frame.href(&path)>
                <bdi>{text}</bdi>
            </a>
        }
        .into_any()
    };
    let teams = teams
        .iter()
        .enumerate()
        .map(|(at, team)| ((at > 0).then_some(", "), link(format!("/teams/{}", team.value), team.label.clone())));
    let teams: Vec<_> = teams.collect();
    let facts = [
        member.email.clone().map(|email| fact("Email", email.into_any())),
        member
            .sponsor_id
            .as_ref()
            .zip(member.sponsor_name.clone())
            .map(|(id, name)| fact("Acts for", link(format!("/members/{id}"), name))),
        (member.kind == MemberKind::Agent)
            .then(|| fact("Agent", link(format!("/agents/{}", member.id), "Its tokens and recent actions".into()))),
        Some(fact("Role", role_name(&member.role).into_any())),
        Some(fact("Status", super::why_shut_out(member.status, member.sponsor_status).unwrap_or("Active").into_any())),
        member.last_active_at.map(|at| fact("Last active", view! { <Time at /> }.into_any())),
        member.expires_at.map(|at| fact("Access ends", view! { <Time at /> }.into_any())),
        (!teams.is_empty()).then(|| fact("Teams", view! { <span>{teams}</span> }.into_any())),
    ];
    view! { <dl class="facts properties">{facts.into_iter().flatten().collect_view()}</dl> }.into_any()
}

fn group(title: &'static str, keys: &[Permission], all: &[Explained]) -> AnyView {
    let row = |Explained { key, allowed, because }: &Explained| {
        let (symbol, verdict) = if *allowed { (Symbol::CHECK, "Allowed: ") } else { (Symbol::CLOSE, "Not allowed: ") };
        view! {
            <tr class=allowed.then_some("allowed")>
                <th scope="row">
                    <Icon symbol />
                    <span class="visually-hidden">{verdict}</span>
                    {key.label()}
                </th>
                <td>{because.clone()}</td>
            </tr>
        }
    };
    let rows = keys.iter().filter_map(|key| all.iter().find(|one| one.key == *key)).map(row).collect_view();
    view! {
        <tbody>
            <tr>
                <th scope="rowgroup" colspan="2">
                    {title}
                </th>
            </tr>
            {rows}
        </tbody>
    }
    .into_any()
}
