//! One team: who is on it, and what that gives them.

use leptos::prelude::*;
use muster_model::members::Member;
use muster_model::teams::{Team, TeamRole};
use muster_model::{Keyed, Page, Permission};
use serde::{Deserialize, Serialize};

use super::places::{ask_for_the_end, ask_whom_to_add, set_place};
use super::{edit, summary};
use crate::address::{Query, leave_for, param};
use crate::data::{Call, Data, Mutation, Outcome, Topics, page};
use crate::frame::Frame;
use crate::members::{Asking, confirm_planned, member_link};
use crate::roles::ASK_FOR_IT;
use crate::ui::{
    Badge, Button, Confirmation, Dialogs, Empty, Menu, MenuItem, Moment, PageHeader, Pager, Section, Symbol, Tile,
    Toaster, rows,
};
use muster_model::impact::PlannedChange;

const PROJECTS_CURSOR: &str = "projects";

#[derive(Serialize, Deserialize)]
pub struct TeamDetails {
    /// It holds one page of its project roles.
    team: Team,
    /// Empty for those who may not see members.
    members: Page<Member>,
    next_projects: Option<String>,
}

#[server(prefix = "/fn", endpoint = "teams/read", protocol = Call)]
async fn load_team(
    ws: String,
    team: String,
    cursor: Option<String>,
    projects_from: Option<String>,
) -> Outcome<TeamDetails> {
    const PROJECTS_PER_PAGE: usize = 50;
    let (muster, caller) = crate::data::requester()?;
    let filter = muster_model::members::MemberFilter { team: Some(team.clone()), ..Default::default() };
    let paging = muster_model::Paging { cursor, limit: None };
    let mut team = muster.team(&caller, &ws, &team).await?;
    team.projects.retain(|held| Some(held.project_id.to_string()) >= projects_from);
    team.projects.sort_by_key(|held| held.project_id.to_string());
    let next_projects = team.projects.get(PROJECTS_PER_PAGE).map(|held| held.project_id.to_string());
    team.projects.truncate(PROJECTS_PER_PAGE);
    let mut members = Page::whole(Vec::new());
    if muster.own_permissions(&caller, &ws).await?.contains(Permission::MemberRead) {
        let list = muster.members(&caller, &ws, &filter, &paging).await?;
        members = Page { items: list.items, next_cursor: list.next_cursor };
    }
    Ok(TeamDetails { team, members, next_projects })
}

#[server(prefix = "/fn", endpoint = "teams/delete", protocol = Call)]
async fn delete_team(ws: String, team: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_team(&caller, &ws, &team).await?)
}

#[component]
pub fn TeamPage() -> impl IntoView {
    let (ws, id, query) = (param("ws"), param("team"), Query::current());
    let load = move || load_team(ws.get(), id.get(), query.get(Query::CURSOR), query.get(PROJECTS_CURSOR));
    page(Topics::Only(&["team", "membership", "agent", "project", "role"]), load, content)
}

fn content(details: Data<TeamDetails>) -> AnyView {
    let (frame, dialogs, toaster, team) = (
        Data::<Frame>::of_frame(),
        Dialogs::current(),
        Toaster::current(),
        details.part(|details| details.team.clone()),
    );
    let (may_manage, is_empty) =
        (frame.allows(Permission::TeamManage), details.part(|details| details.members.items.is_empty()));
    let sees_members = frame.allows(Permission::MemberRead);
    let has_no_roles = details.part(|details| details.team.projects.is_empty());
    let member_row = move |member: Memo<Member>| {
        let take_off = move || {
            let (team, member) = (team.get_untracked(), member.get_untracked());
            let (ws, team_id, member_id) = (frame.workspace_id(), team.id.to_string(), member.id.to_string());
            let planned = PlannedChange::leave_team(team_id.clone(), member_id.clone());
            let title = format!("Take {} off {}?", member.display_name, team.name);
            let asked =
                Confirmation::new(title, "They lose the project roles that the team gave them.", "Take off the team");
            let request = move || {
                Mutation::from(set_place(ws.clone(), team_id.clone(), member_id.clone(), false, None)).map(drop)
            };
            let action = toaster.saying(format!("{} is no longer on {}.", member.display_name, team.name), request);
            confirm_planned(toaster, dialogs, frame.workspace_id(), planned, asked, Asking::IfAnythingGoes, action);
        };
        let end = Memo::new(move |_| team.read().places_ending.get(&member.read().id.to_string()).copied());
        let ending = move || end.get().map(|at| view! { <span class="ending">"Until " <Moment at /></span> });
        view! {
            <li>
                <div class="grow">{move || member_link(frame, member.get())}{ending}</div>
                <Show when=move || may_manage.get()>
                    <div class="actions">
                        <button
                            type="button"
                            class="button quiet"
                            on:click=move |_| ask_for_the_end(dialogs, frame, team, member)
                        >
                            {move || if end.read().is_some() { "Change the end" } else { "Set an end" }}
                        </button>
                        <Button label="Take off" on_click=take_off />
                    </div>
                </Show>
            </li>
        }
        .into_any()
    };
    let role_row = move |held: &TeamRole| {
        let (name, href) = (frame.project_name(&held.project_id), frame.project_href(&held.project_id, "/members"));
        view! {
            <li>
                <Tile name=name.clone() />
                <a class="grow stretched" href=href>
                    {name}
                </a>
                <Badge text=held.role.label() />
            </li>
        }
    };
    view! {
        <PageHeader title=details.part(|details| details.team.name.clone()) lead=move || move || summary(&team.read())>
            <Show when=move || may_manage.get()>
                <Show when=move || sees_members.get()>
                    <Button
                        label="Add a member"
                        tone="primary"
                        symbol=Symbol::PLUS
                        on_click=move || ask_whom_to_add(dialogs, frame, team.get_untracked())
                    />
                </Show>
                <Menu id="team-menu" label="More actions" class="button square">
                    <MenuItem label="Edit…" on_select=move || edit(dialogs, frame, Some(team)) />
                    <MenuItem
                        label="Delete…"
                        danger=true
                        on_select=move || confirm_deleting(toaster, dialogs, frame, team.get_untracked())
                    />
                </Menu>
            </Show>
        </PageHeader>
        <ul class="card-list places" aria-label="Team members" hidden=is_empty>
            {rows(move || details.get().members.items.clone(), |member| member.id.to_string(), member_row)}
        </ul>
        <Show when=move || !sees_members.get()>
            <p class="notice">
                {format!(
                    "Seeing and choosing who is on a team takes “{}”. {ASK_FOR_IT}",
                    Permission::MemberRead.label(),
                )}
            </p>
        </Show>
        <Show when=move || is_empty.get() && sees_members.get()>
            <Empty symbol=Symbol::PEOPLE title="Nobody is on this team">
                "Add members here, or select several on the Members page."
            </Empty>
        </Show>
        <Pager next=details.part(|details| details.members.next_cursor.clone()) />
        <Section
            title="Project roles"
            lead="They add to the workspace role. A member's own role in a project replaces them."
        >
            <ul class="card-list" hidden=has_no_roles>
                {move || team.read().projects.iter().map(role_row).collect_view()}
            </ul>
            <Pager name=PROJECTS_CURSOR next=details.part(|details| details.next_projects.clone()) />
            <Show when=move || has_no_roles.get()>
                <Empty symbol=Symbol::BOARD title="In no project that you can see">
                    "Give it a role on a project's Members page."
                </Empty>
            </Show>
        </Section>
    }
    .into_any()
}

fn confirm_deleting(toaster: Toaster, dialogs: Dialogs, frame: Data<Frame>, team: Team) {
    let (ws, list) = (frame.workspace_id(), frame.href("/teams"));
    let asked = Confirmation::new(
        format!("Delete {}?", team.name),
        "Its members lose the project roles that it gave them.",
        "Delete team",
    );
    let planned = PlannedChange::delete_team(team.id.to_string());
    confirm_planned(toaster, dialogs, ws.clone(), planned, asked, Asking::Always, move || {
        let (request, list) = (delete_team(ws.clone(), team.id.to_string()), list.clone());
        async move { request.await.map(|()| leave_for(&list)) }
    });
}
