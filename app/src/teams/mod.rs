//! Teams: the list, a team's own page, and their roles in a project.

mod in_project;
mod page;
mod places;

pub use in_project::{ProjectTeams, add_team_to_project};
use leptos::prelude::*;
use muster_model::teams::{Team, TeamInput};
use muster_model::{Page, Permission};
pub use page::TeamPage;

use crate::address::{Query, navigator, param};
use crate::data::{Call, Data, Fields, FormState, Outcome, Saved, Topics, page};
use crate::frame::Frame;
use crate::members::{Candidates, MemberField};
use crate::ui::{
    Button, CancelButton, Dialogs, Empty, Field, Form, PageHeader, Pager, Submit, Symbol, Tile, counted, rows,
};

/// A team, with only the first few of its projects.
#[derive(Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct ListedTeam {
    #[serde(flatten)]
    team: Team,
    further_projects: usize,
}

#[server(prefix = "/fn", endpoint = "teams/list", protocol = Call)]
async fn load_teams(ws: String, cursor: Option<String>) -> Outcome<Page<ListedTeam>> {
    const PROJECTS_NAMED: usize = 3;
    let (muster, caller) = crate::data::requester()?;
    let teams = muster.teams(&caller, &ws, None, &muster_model::Paging { cursor, limit: None }).await?;
    Ok(teams.map(|mut team| {
        let further_projects = team.projects.len().saturating_sub(PROJECTS_NAMED);
        team.projects.truncate(PROJECTS_NAMED);
        ListedTeam { team, further_projects }
    }))
}

/// Changes the team, or creates one if none is named. Returns the team's id.
#[server(prefix = "/fn", endpoint = "teams/save", protocol = Call)]
async fn save_team(ws: String, team: Option<String>, input: TeamInput) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    let team = match team {
        Some(team) => muster.update_team(&caller, &ws, &team, input).await?,
        None => muster.create_team(&caller, &ws, input).await?,
    };
    Ok(team.id.to_string())
}

/// The first teams by name, to choose from. None for a reader who may not see teams.
#[cfg(feature = "ssr")]
pub async fn team_choices(
    muster: &muster_core::Muster,
    caller: &muster_core::Caller,
    ws: &str,
) -> Outcome<Vec<crate::ui::Choice>> {
    let teams = muster.team_names(caller, ws).await?;
    Ok(teams.into_iter().map(|(id, name)| crate::ui::Choice::new(id.to_string(), name)).collect())
}

#[component]
pub fn TeamsPage() -> impl IntoView {
    let (ws, query) = (param("ws"), Query::current());
    let load = move || load_teams(ws.get(), query.get(Query::CURSOR));
    page(Topics::Only(&["team", "membership", "project"]), load, |teams: Data<Page<ListedTeam>>| {
        let (frame, dialogs) = (Data::<Frame>::of_frame(), Dialogs::current());
        let (may_manage, is_empty) = (frame.allows(Permission::TeamManage), teams.part(|teams| teams.items.is_empty()));
        view! {
            <PageHeader
                title="Teams"
                lead=|| "Give a team a role in a project, and everyone on it has that role there."
            >
                <Show when=move || may_manage.get()>
                    <Button
                        label="New team"
                        tone="primary"
                        symbol=Symbol::PLUS
                        on_click=move || edit(dialogs, frame, None)
                    />
                </Show>
            </PageHeader>
            <ul class="card-list" aria-label="Teams" hidden=is_empty>
                {rows(
                    move || teams.get().items.clone(),
                    |listed| listed.team.id.to_string(),
                    move |team| (move || row(frame, team.get())).into_any(),
                )}
            </ul>
            <Show when=move || is_empty.get()>
                <Empty symbol=Symbol::TEAM title="No teams yet">
                    "A team groups people and agents who need the same access. An admin creates one."
                </Empty>
            </Show>
            <Pager next=teams.part(|teams| teams.next_cursor.clone()) />
        }
        .into_any()
    })
}

fn row(frame: Data<Frame>, ListedTeam { team, further_projects }: ListedTeam) -> AnyView {
    let more = (further_projects > 0).then(|| format!("and {further_projects} more"));
    let projects: Vec<_> = team.projects.iter().map(|held| frame.project_name(&held.project_id)).chain(more).collect();
    view! {
        <li>
            <Tile name=team.name.clone() />
            <a class="grow stretched" href=frame.href(&format!("/teams/{}", team.id))>
                <bdi>{team.name.clone()}</bdi>
                " "
                <small>{summary(&team)}</small>
            </a>
            <span class="muted truncate">
                {if projects.is_empty() { "In no project".to_owned() } else { projects.join(", ") }}
            </span>
        </li>
    }
    .into_any()
}

fn summary(team: &Team) -> String {
    let lead = team.lead.as_ref().map(|lead| format!(" · led by {}", lead.display_name));
    counted(team.member_count, "member", "members") + &lead.unwrap_or_default()
}

fn edit(dialogs: Dialogs, frame: Data<Frame>, team: Option<Memo<Team>>) {
    let (ws, list) = (frame.workspace_id(), frame.href("/teams"));
    let sees_members = frame.peek().own.permissions.contains(Permission::MemberRead);
    dialogs.open(if team.is_some() { "Edit team" } else { "New team" }, move || {
        let (ws, list, among, go) = (ws.clone(), list.clone(), Candidates::Workspace(ws.clone()), navigator());
        let (id, name, present) = team
            .and_then(|team| team.try_get_untracked())
            .map(|team| (Some(team.id.to_string()), team.name, team.lead))
            .unwrap_or_default();
        let form =
            FormState::new("team").editing_row(id.clone().zip(team), |Team { name, lead_id, version, .. }| {
                Saved::at(version)
                    .text("name", name)
                    .text("lead_id", lead_id.map(|id| id.to_string()).unwrap_or_default())
            });
        let save = move |fields: Fields| {
            let (input, list, go) = (
                TeamInput {
                    name: fields.changed("name"),
                    lead_id: fields.changed_optional("lead_id").filter(|_| sees_members),
                    version: form.version(),
                },
                list.clone(),
                go.clone(),
            );
            form.send(save_team(ws.clone(), id.clone(), input), move |id| {
                dialogs.close();
                go(&format!("{list}/{id}"));
            });
        };
        view! {
            <Form form on_submit=save>
                <Field form name="name" label="Name" value=name autofocus=true />
                {sees_members.then(|| view! { <MemberField form name="lead_id" label="Lead" among present /> })}
                <Submit form label="Save team">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
