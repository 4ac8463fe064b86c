//! Who is in a project, and where their access comes from.

use leptos::prelude::*;
use muster_model::access_requests::AccessRequest;
use muster_model::invitations::{Invitation, InvitedTo};
use muster_model::permissions::Scope;
use muster_model::projects::{NewProjectMember, ProjectMember};
use muster_model::teams::TeamRole;
use muster_model::{Keyed, Page, Permission, Permissions, Timestamp};
use serde::{Deserialize, Serialize};

use super::CurrentProject;
use super::member_row::{member_row, removed_row};
use crate::access_requests::{RequestAccess, RequestCards, own_request};
use crate::address::{Query, project_param};
use crate::agents::add_to_project;
use crate::data::{Call, Data, Fields, FormState, Outcome, Topics, page};
use crate::history::{AsOfFilter, Past, moment_in, past_notice, project_changes_link};
use crate::invitations::{INVITATIONS_CURSOR, InviteButton, InviteScope, PendingInvitations};
use crate::members::{Candidates, Forewarning, MemberField};
use crate::roles::{Grantable, project_role_name};
use crate::teams::{ProjectTeams, add_team_to_project};
use crate::ui::{
    Button, CancelButton, Choice, Dialogs, Empty, FilterBar, Form, Moment, PageHeader, Pager, SearchFilter, Section,
    SelectFilter, Submit, Symbol, TermField, Toaster, rows,
};
use muster_model::impact::PlannedChange;

#[derive(Serialize, Deserialize)]
pub struct ProjectMembers {
    members: Page<ProjectMember>,
    /// For a past moment there are only the members.
    past: Past,
    teams: Vec<TeamRole>,
    /// Those that are pending.
    requests: Vec<AccessRequest>,
    is_last_owner: bool,
    /// The teams that could be added. This and the following fields are empty for those who may not manage members.
    other_teams: Vec<Choice>,
    removed: Vec<ProjectMember>,
    invitations: Page<Invitation>,
}

#[server(prefix = "/fn", endpoint = "project_members/list", protocol = Call)]
async fn load_project_members(
    project: String,
    q: Option<String>,
    can: Option<String>,
    cursor: Option<String>,
    invitations_cursor: Option<String>,
    moment: Option<String>,
) -> Outcome<ProjectMembers> {
    use muster_model::projects::ProjectMemberFilter;

    let (muster, caller) = crate::data::requester()?;
    let at = |cursor| muster_model::Paging { cursor, limit: None };
    let sought = muster_model::invitations::InvitationFilter { q: q.clone() };
    let filter = ProjectMemberFilter { q, can, at: moment, ..Default::default() };
    let roster = muster.project_roster(&caller, &project, &filter, &at(cursor)).await;
    let (mut past, roster) = Past::of(filter.at.as_deref(), roster)?;
    let whole = muster.project(&caller, &project).await?;
    past.was_public = roster.as_ref().filter(|_| past.at >= Some(whole.created_at)).map(|roster| roster.is_public);
    let mut people = ProjectMembers {
        members: roster
            .map_or(Page::whole(Vec::new()), |roster| Page { items: roster.items, next_cursor: roster.next_cursor }),
        past,
        teams: Vec::new(),
        requests: Vec::new(),
        is_last_owner: false,
        other_teams: Vec::new(),
        removed: Vec::new(),
        invitations: Page::whole(Vec::new()),
    };
    if people.past.is_asked_for() {
        return Ok(people);
    }
    people.teams = muster.project_teams(&caller, &project).await?.items;
    let pending = Some(muster_model::decisions::DecisionStatus::Pending);
    people.requests = crate::access_requests::requests_in(&muster, &caller, &whole, pending).await?;
    if !whole.permissions.contains(Permission::ProjectMembers) {
        return Ok(people);
    }
    let is_last_owner = muster.is_last_project_owner(&caller, &project).await?;
    let removed = muster
        .project_members(&caller, &project, &ProjectMemberFilter { removed: Some(true), ..filter }, &at(None))
        .await?;
    let invitations =
        muster.find_invitations(&caller, &InvitedTo::Project(project), &sought, &at(invitations_cursor)).await?;
    let mut other_teams = crate::teams::team_choices(&muster, &caller, &whole.workspace_id.to_string()).await?;
    other_teams.retain(|choice| people.teams.iter().all(|held| held.team_id.to_string() != choice.value));
    Ok(ProjectMembers { is_last_owner, other_teams, removed: removed.items, invitations, ..people })
}

/// Answers with the end that the role has, which may be earlier than the one that was asked for.
#[server(prefix = "/fn", endpoint = "project_members/add", protocol = Call)]
pub async fn add_project_member(project: String, member: NewProjectMember) -> Outcome<Option<Timestamp>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(super::role_ends::end_of(muster.add_project_member(&caller, &project, member).await?))
}

#[component]
pub fn ProjectMembersPage() -> impl IntoView {
    let (project, query) = (project_param(), Query::current());
    let load = move || {
        load_project_members(
            project.clone(),
            query.get("q"),
            query.get("can"),
            query.get(Query::CURSOR),
            query.get(INVITATIONS_CURSOR),
            moment_in(query, "at"),
        )
    };
    page(
        Topics::Only(&[
            "project",
            "project_role",
            "membership",
            "agent",
            "invitation",
            "team",
            "role",
            "access_request",
        ]),
        load,
        |people: Data<ProjectMembers>| {
            let (here, dialogs) = (CurrentProject::current(), Dialogs::current());
            let (past, at) = (people.part(|people| people.past.clone()), people.part(|people| people.past.at));
            let is_now = people.part(|people| !people.past.is_asked_for());
            let while_now = move |may: Memo<bool>| Memo::new(move |_| is_now.get() && may.get());
            let (may_manage, sees_workspace) =
                (while_now(here.allows(Permission::ProjectMembers)), here.frame.allows(Permission::MemberRead));
            let (manages_agents, rule) =
                (while_now(here.allows(Permission::ProjectAgents)), here.frame.rule_against_agents());
            let may_add_agents = Memo::new(move |_| manages_agents.get() && rule.get().is_none());
            let (me, also_me) = (here.frame.peek().own.member.id.clone(), here.frame.peek().own.member.id.clone());
            let may_ask = while_now(people.part(move |people| {
                let lacks_some =
                    !Permissions::all_in(Scope::Project).without(here.data.get().project.permissions).is_empty();
                let mut own_row = people.members.items.iter().filter(|member| member.member_id == also_me);
                lacks_some || own_row.any(|member| member.direct_role_expires_at.is_some())
            }));
            let own = people.part(move |people| people.requests.iter().find(|one| one.requester.id == me).cloned());
            let to_answer =
                people.part(|people| people.requests.iter().filter(|one| one.can_answer).cloned().collect::<Vec<_>>());
            let roles = here.data.part(|data| Grantable::in_project(data.project.permissions));
            let invite_scope = InviteScope {
                to: StoredValue::new(InvitedTo::Project(here.id())),
                roles,
                teams: Memo::new(|_| Vec::new()),
            };
            let (is_empty, has_removed) = (
                people.part(|people| people.members.items.is_empty()),
                people.part(|people| !people.removed.is_empty()),
            );
            let made_at = here.data.peek().project.created_at;
            let is_too_early = Memo::new(move |_| at.get().is_some_and(|at| at < made_at));
            let other_teams = people.part(|people| people.other_teams.clone());
            let is_last_owner = people.part(|people| people.is_last_owner);
            let abilities = Permissions::all_in(Scope::Project)
                .iter()
                .map(|key| Choice::new(key.key(), key.label()))
                .collect::<Vec<_>>();
            let key = |member: &ProjectMember| member.member_id.to_string();
            view! {
                <PageHeader
                    title="Project members"
                    lead=|| "A role in this project replaces what the workspace role gives here."
                >
                    {project_changes_link(here)}
                    <Show when=move || may_ask.get()>
                        <RequestAccess />
                    </Show>
                    <Show when=move || may_manage.get() && sees_workspace.get()>
                        <Button label="Add a member" on_click=move || ask_whom_to_add(dialogs, here, invite_scope) />
                    </Show>
                    <Show when=move || !other_teams.read().is_empty()>
                        <Button
                            label="Add a team"
                            on_click=move || add_team_to_project(
                                dialogs,
                                here.id(),
                                other_teams.get_untracked(),
                                roles.get_untracked(),
                            )
                        />
                    </Show>
                    <Show when=move || may_add_agents.get()>
                        <Button
                            label="Add an agent"
                            on_click=move || add_to_project(
                                dialogs,
                                here.frame.workspace_id(),
                                here.id(),
                                roles.get_untracked(),
                            )
                        />
                    </Show>
                    <Show when=move || may_manage.get()>
                        <InviteButton invite_scope />
                    </Show>
                </PageHeader>
                {move || rule.get().filter(|_| manages_agents.get()).map(crate::agents::rule_note)}
                {own_request(own)}
                <Show when=move || is_now.get()>
                    <RequestCards listed=to_answer />
                </Show>
                <FilterBar names=&["q", "can", "at"]>
                    <SearchFilter label="Search by name" />
                    <SelectFilter name="can" label="Who can" any="Who can…" choices=abilities />
                    <AsOfFilter is_offered=here.shows_history() past />
                </FilterBar>
                {past_notice(past, Signal::stored(None))}
                <ul class="card-list crew" aria-label="Project members" hidden=is_empty>
                    {rows(
                        move || people.get().members.items.clone(),
                        key,
                        move |member| member_row(here, roles, member, is_last_owner, at),
                    )}
                </ul>
                <Show when=move || is_too_early.get()>
                    <Empty symbol=Symbol::CLOCK title="The project did not exist yet">
                        "It was made on "
                        <Moment at=made_at with_seconds=true />
                        ". Choose a later moment."
                    </Empty>
                </Show>
                <Show when=move || is_empty.get() && !is_too_early.get() && past.read().problem.is_none()>
                    <Empty symbol=Symbol::SEARCH title="No members match">
                        "Try other words, or clear the filters."
                    </Empty>
                </Show>
                <Pager next=people.part(|people| people.members.next_cursor.clone()) />
                <ProjectTeams here teams=people.part(|people| people.teams.clone()) roles />
                <Show when=move || may_manage.get()>
                    <PendingInvitations invite_scope invitations=people.part(|people| people.invitations.clone()) />
                </Show>
                <Show when=move || has_removed.get()>
                    <Section
                        title="Removed from this project"
                        lead="They stay out, whatever their workspace role gives, until you let them back in."
                    >
                        <ul class="card-list">
                            {rows(move || people.get().removed.clone(), key, move |member| removed_row(here, member))}
                        </ul>
                    </Section>
                </Show>
            }
            .into_any()
        },
    )
}

fn ask_whom_to_add(dialogs: Dialogs, here: CurrentProject, invite_scope: InviteScope) {
    let (ws, project, roles) = (here.frame.workspace_id(), here.id(), invite_scope.roles.get_untracked());
    dialogs.open("Add a member of the workspace", move || {
        let (form, project, among, roles) =
            (FormState::new("add"), project.clone(), Candidates::Workspace(ws.clone()), roles.clone());
        let (ws, forewarning, toaster) = (ws.clone(), Forewarning::new(form), Toaster::current());
        let add = move |fields: Fields| {
            let role = fields.text("role");
            // A role in the project replaces what the workspace role gave, and may allow less.
            let planned = fields
                .optional("member_id")
                .map(|member| PlannedChange::project_role(project.clone(), member, Some(role.clone())));
            let (fact, expires_at) =
                (format!("They have the role {}", project_role_name(&role)), fields.instant("expires_at"));
            let member =
                NewProjectMember { member_id: Some(fields.text("member_id")), team_id: None, role, expires_at };
            let done = move |given: Option<Timestamp>| {
                dialogs.close();
                if given.is_some() {
                    toaster.say_until(&fact, expires_at, given);
                }
            };
            let request = add_project_member(project.clone(), member);
            forewarning.pass(ws.clone(), planned, move || form.send(request, done));
        };
        view! {
            <Form form on_submit=add>
                <div class="form" on:change=move |_| forewarning.withdraw()>
                    <MemberField form name="member_id" label="Member" among nobody="Choose someone" />
                    {roles.cards("contributor")}
                </div>
                <TermField form />
                {forewarning.view()}
                <Submit form label="Add to project">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
