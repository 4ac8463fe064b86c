//! The teams that hold a role in a project.

use leptos::prelude::*;
use muster_model::projects::NewProjectMember;
use muster_model::teams::TeamRole;
use muster_model::{Keyed, Permission};

use crate::data::{Fields, FormState};
use crate::projects::{CurrentProject, RoleHolder, add_project_member};
use crate::roles::Grantable;
use crate::ui::{
    CancelButton, Choice, Confirmation, Dialogs, Form, Icon, Menu, MenuItem, Section, Select, Submit, Symbol, Tile,
    Toaster, rows,
};

/// `roles` are those that the reader may give.
#[component]
pub fn ProjectTeams(here: CurrentProject, teams: Memo<Vec<TeamRole>>, roles: Memo<Grantable>) -> impl IntoView {
    view! {
        <Show when=move || !teams.read().is_empty()>
            <Section title="Teams" lead="Everyone on a team has its role here, unless they hold one of their own.">
                <ul class="card-list">
                    {rows(move || teams.get(), |held| held.team_id.to_string(), move |held| row(here, roles, held))}
                </ul>
            </Section>
        </Show>
    }
}

fn row(here: CurrentProject, roles: Memo<Grantable>, held: Memo<TeamRole>) -> AnyView {
    let (toaster, dialogs, may_manage) =
        (Toaster::current(), Dialogs::current(), here.allows(Permission::ProjectMembers));
    let (id, name, role) = (
        move || held.read_untracked().team_id.to_string(),
        move || held.get().team_name,
        move || held.read().role.label(),
    );
    let holder =
        move || RoleHolder { id: id(), name: untrack(name), version: held.read_untracked().version, ends_at: None };
    let item = move |choice: Choice| {
        let (checked, chosen) = (held.read().role.key() == choice.value, choice.clone());
        let on_select = move || holder().give(toaster, dialogs, here, chosen.clone());
        view! { <MenuItem label=choice.label description=choice.description checked on_select /> }
    };
    let remove = move || {
        let title = format!("Take {} out of this project?", untrack(name));
        let asked = Confirmation::new(title, "Its members lose what it gave them here.", "Take out");
        holder().remove(toaster, dialogs, here, asked);
    };
    let opens = here.frame.part(|frame| {
        [Permission::MemberRead, Permission::TeamManage].iter().any(|key| frame.own.permissions.contains(*key))
    });
    let label = Signal::derive(move || format!("Role of {}: {}", name(), role()));
    view! {
        <li>
            <Tile name=untrack(name) />
            <div class="grow">
                <a class="plain" href=move || opens.get().then(|| here.frame.href(&format!("/teams/{}", id())))>
                    {name}
                </a>
            </div>
            <Show when=move || may_manage.get() fallback=move || role>
                <Menu
                    id=format!("role-{}", id())
                    label
                    face=move || {
                        view! {
                            {role}
                            <Icon symbol=Symbol::CHEVRON />
                        }
                    }
                    class="button quiet"
                >
                    {move || roles.get().choices.into_iter().map(item).collect_view()}
                    {move || roles.read().menu_note()}
                    <MenuItem label="Take out of the project…" danger=true on_select=remove />
                </Menu>
            </Show>
        </li>
    }
    .into_any()
}

pub fn add_team_to_project(dialogs: Dialogs, project: String, teams: Vec<Choice>, roles: Grantable) {
    dialogs.open("Add a team", move || {
        let (form, project, teams, roles) = (FormState::new("add"), project.clone(), teams.clone(), roles.clone());
        let add = move |fields: Fields| {
            let team = NewProjectMember {
                team_id: Some(fields.text("team_id")),
                role: fields.text("role"),
                ..Default::default()
            };
            form.send(add_project_member(project.clone(), team), move |_| dialogs.close());
        };
        view! {
            <Form form on_submit=add>
                <Select form name="team_id" label="Team" choices=teams />
                {roles.cards("contributor")}
                <Submit form label="Add to project">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
