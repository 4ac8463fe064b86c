//! A member's access page: each permission, with the policy's own reason.

use leptos::prelude::*;
use muster_model::demands::Shortfall;
use muster_model::members::{AccessScope, Explained, Member, MemberKind};
use muster_model::permissions::Scope;
use muster_model::{Keyed, Permission};
use serde::{Deserialize, Serialize};

use crate::address::{Query, param};
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::history::{AsOfFilter, Past, member_tabs, moment_in, past_notice};
use crate::roles::{GROUPS, role_name};
use crate::ui::{Badge, Choice, FilterBar, Icon, PageHeader, SelectFilter, Symbol, Time};

#[derive(Serialize, Deserialize)]
pub struct AccessDetails {
    name: String,
    /// `None` for a reader who knows of the member only as an auditor.
    member: Option<Member>,
    permissions: Vec<Explained>,
    #[serde(default)]
    shortfall: Option<Shortfall>,
    /// The moment that the permissions are for. All else is of today.
    past: Past,
    teams: Vec<Choice>,
    /// An agent's tokens, which only those who oversee it are given.
    tokens: Vec<Choice>,
}

#[server(prefix = "/fn", endpoint = "members/access", protocol = Call)]
async fn load_access(ws: String, member: String, scope: AccessScope) -> Outcome<AccessDetails> {
    let (muster, caller) = crate::data::requester()?;
    let sees_members = muster.own_permissions(&caller, &ws).await?.contains(Permission::MemberRead);
    if !sees_members && let Some(details) = for_an_auditor(&muster, &caller, &ws, &member, &scope).await? {
        return Ok(details);
    }
    let access = muster.member_access(&caller, &ws, &member, &scope).await;
    let (mut past, access) = Past::of(scope.at.as_deref(), access)?;
    past.was_public = access.as_ref().and_then(|access| access.is_public);
    let shortfall = access.as_ref().and_then(|access| access.shortfall);
    let permissions = access.map(|access| access.permissions).unwrap_or_default();
    let member = muster.member(&caller, &ws, &member).await?;
    let (id, mut teams, mut tokens) = (member.id.to_string(), Vec::new(), Vec::new());
    let (name, is_now) = (member.display_name.clone(), !past.is_asked_for());
    if is_now && sees_members {
        teams = muster.teams(&caller, &ws, Some(&id), &Default::default()).await?.items;
    }
    if is_now && member.kind == MemberKind::Agent && muster.agent(&caller, &ws, &id).await?.instructions.is_some() {
        tokens = muster.tokens(&caller, &ws, &id).await?.items;
    }
    Ok(AccessDetails {
        name,
        member: Some(member),
        permissions,
        shortfall,
        past,
        teams: teams.into_iter().map(|team| Choice::new(team.id.to_string(), team.name)).collect(),
        tokens: tokens
            .into_iter()
            .map(|token| Choice::new(token.id.to_string(), format!("With mst_…{}", token.hint)))
            .collect(),
    })
}

/// An auditor may ask about every moment up to this one, so history answers for the present too. `None` if the reader is
/// no auditor here, or if this is their own page or their agent's.
#[cfg(feature = "ssr")]
async fn for_an_auditor(
    muster: &muster_core::Muster,
    caller: &muster_core::Caller,
    ws: &str,
    member: &str,
    asked: &AccessScope,
) -> muster_model::Result<Option<AccessDetails>> {
    let frame = muster.frame_contents(caller, ws).await?;
    let (me, seen) = (&frame.own.member.id, muster.member(caller, ws, member).await.ok());
    let is_own = seen.as_ref().is_some_and(|seen| seen.id == *me || seen.sponsor_id.as_ref() == Some(me));
    if is_own || !may_audit(&frame, asked.project.as_deref()) {
        return Ok(None);
    }
    let at = asked.at.clone().unwrap_or_else(|| muster.now().to_string());
    let scope = AccessScope { project: asked.project.clone(), token: None, at: Some(at) };
    let (mut past, access) = Past::of(scope.at.as_deref(), muster.member_access(caller, ws, member, &scope).await)?;
    past.at = past.at.filter(|_| asked.at.is_some());
    past.was_public = access.as_ref().and_then(|access| access.is_public);
    let name = match muster.audited_member_name(caller, ws, member, &scope).await {
        // Without a moment that history answers for, nothing shows that they were ever in the project.
        Err(error) if error.details.fields.contains_key("at") => "Member".to_owned(),
        name => name?,
    };
    let shortfall = access.as_ref().and_then(|access| access.shortfall);
    let permissions = access.map(|access| access.permissions).unwrap_or_default();
    Ok(Some(AccessDetails { name, member: None, permissions, shortfall, past, teams: Vec::new(), tokens: Vec::new() }))
}

fn may_audit(frame: &Frame, project: Option<&str>) -> bool {
    let mut audited = frame.projects.iter().filter(|one| one.permissions.contains(Permission::ProjectAudit));
    frame.own.permissions.contains(Permission::AuditRead)
        || project.is_some_and(|chosen| audited.any(|one| one.slug == chosen || one.id.to_string() == chosen))
}

#[component]
pub fn AccessPage() -> impl IntoView {
    let (ws, id, query) = (param("ws"), param("member"), Query::current());
    let scope = Memo::new(move |last: Option<&AccessScope>| {
        // While the router leaves, the query is the next page's. Asking with that would be refused to an auditor.
        if let Some(last) = last.filter(|_| !query.path().trim_end_matches('/').ends_with(id.read().as_str())) {
            return last.clone();
        }
        // History keeps no tokens.
        let at = moment_in(query, "at");
        let token = query.get("token").filter(|_| at.is_none());
        AccessScope { project: query.get("project"), token, at }
    });
    let load = move || load_access(ws.get(), id.get(), scope.get());
    page(
        Topics::Only(&["membership", "agent", "approval_rule", "token", "role", "team", "project", "project_role"]),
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
            let shows_history = frame.part(move |frame| may_audit(frame, query.get("project").as_deref()));
            // Whoever audits only one project would be refused in any other, and may not see this member today.
            let only_project = frame.part(move |frame| {
                let is_bound = details.get().member.is_none() && !frame.own.permissions.contains(Permission::AuditRead);
                let chosen = query.get("project").filter(|_| is_bound)?;
                let project = frame.projects.iter().find(|one| one.slug == chosen || one.id.to_string() == chosen)?;
                Some((project.id.clone(), project.name.clone()))
            });
            let present = Signal::derive(move || only_project.get().map(|(id, _)| frame.project_href(&id, "/members")));
            let within_the_project = move || {
                view! {
                    <FilterBar names=&[]>
                        <span>"In " <bdi>{move || only_project.get().map(|(_, name)| name)}</bdi></span>
                        <AsOfFilter is_offered=true past />
                    </FilterBar>
                }
            };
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
                <PageHeader title=details.part(|details| details.name.clone()) lead=move || lead />
                {member_tabs(frame, id, false)}
                {move || is_now.get().then(|| facts(frame, &details.get()))}
                <Show when=move || only_project.read().is_none() fallback=within_the_project>
                    <FilterBar names=&["project", "token", "at"]>
                        <SelectFilter name="project" label="Project" any="Choose a project…" choices=projects />
                        <Show when=move || !tokens.read().is_empty()>
                            <SelectFilter name="token" label="Token" any="Choose a token…" choices=tokens />
                        </Show>
                        <AsOfFilter is_offered=shows_history past />
                    </FilterBar>
                </Show>
                {past_notice(past, present)}
                {move || details.get().shortfall.map(|shortfall| shut_out(shortfall, is_now.get()))}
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

fn shut_out(shortfall: Shortfall, is_now: bool) -> AnyView {
    let start = if is_now { "None of this can be used for now" } else { "None of this could be used then" };
    let text = format!(
        "{start}. The workspace's demands on sign-in stop anyone who {}, and their agents.",
        shortfall.of_a_person()
    );
    view! { <p class="notice warning reasons-hint">{text}</p> }.into_any()
}

fn facts(frame: Data<Frame>, AccessDetails { member, teams, shortfall, .. }: &AccessDetails) -> AnyView {
    let Some(member) = member else { return ().into_any() };
    let fact = |name: &'static str, value: AnyView| {
        view! {
            <div>
                <dt>{name}</dt>
                <dd>{value}</dd>
            </div>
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
    let held = super::identity::stopped_by_demands(member.kind);
    let status = super::why_shut_out(member.status, member.sponsor_status).or(shortfall.map(|_| held));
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
        Some(fact("Status", status.unwrap_or("Active").into_any())),
        member.last_active_at.map(|at| fact("Last active", view! { <Time at /> }.into_any())),
        member.expires_at.map(|at| fact("Access ends", view! { <Time at /> }.into_any())),
        (!teams.is_empty()).then(|| fact("Teams", view! { <span>{teams}</span> }.into_any())),
    ];
    view! { <dl class="facts properties">{facts.into_iter().flatten().collect_view()}</dl> }.into_any()
}

fn group(title: &'static str, keys: &[Permission], all: &[Explained]) -> AnyView {
    let row = |Explained { key, allowed, because, needs_approval }: &Explained| {
        let (symbol, verdict) = if *allowed { (Symbol::CHECK, "Allowed: ") } else { (Symbol::CLOSE, "Not allowed: ") };
        view! {
            <tr class=allowed.then_some("allowed")>
                <th scope="row">
                    <Icon symbol />
                    <span class="visually-hidden">{verdict}</span>
                    {key.label()}
                    {needs_approval
                        .then(|| {
                            view! {
                                " "
                                <Badge text="Needs approval" tone="warning" />
                            }
                        })}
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
