//! The list of projects, and creating one.

use leptos::prelude::*;
use muster_model::projects::{NewProject, Project, ProjectAccess};
use muster_model::{Keyed, Page, Permission};

use crate::address::{Query, navigator, param};
use crate::data::{Call, Data, Fields, FormState, Outcome, Topics, page};
use crate::frame::Frame;
use crate::roles::{ASK_FOR_IT, missing_companion};
use crate::ui::{
    Badge, Button, CancelButton, Checkbox, Choice, Dialogs, Empty, Field, Form, PageHeader, Pager, RadioCards, Submit,
    Symbol, TextArea, Tile,
};

/// Returns the new project's slug.
#[server(prefix = "/fn", endpoint = "projects/create", protocol = Call)]
async fn create_project(ws: String, project: NewProject) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.create_project(&caller, &ws, project).await?.slug)
}

#[server(prefix = "/fn", endpoint = "projects/list", protocol = Call)]
async fn load_projects(ws: String, cursor: Option<String>) -> Outcome<Page<Project>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.projects(&caller, &ws, &muster_model::Paging { cursor, limit: None }).await?)
}

#[component]
pub fn ProjectsPage() -> impl IntoView {
    let (ws, query) = (param("ws"), Query::current());
    let load = move || load_projects(ws.get(), query.get(Query::CURSOR));
    page(Topics::Only(&["project", "role"]), load, |projects: Data<Page<Project>>| {
        let frame = Data::<Frame>::of_frame();
        view! {
            <PageHeader title="Projects">
                <NewProjectButton frame />
            </PageHeader>
            <ProjectList frame projects=projects.part(|projects| projects.items.clone()) />
            <Pager next=projects.part(|projects| projects.next_cursor.clone()) />
        }
        .into_any()
    })
}

/// The start of a description, without the marks of headings, emphasis and code.
fn summary(description: &str) -> String {
    let text = description.replace("**", "").replace('`', "");
    let is_heading_mark = |word: &&str| word.chars().all(|character| character == '#');
    let words = text.lines().flat_map(|line| line.split_whitespace().skip_while(is_heading_mark));
    words.map(|word| word.trim_matches('*')).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

#[component]
pub fn ProjectList(frame: Data<Frame>, projects: Memo<Vec<Project>>) -> impl IntoView {
    let (may_create, held) = (frame.allows(Permission::ProjectCreate), frame.part(|frame| frame.own.permissions));
    let row = move |project: Project| {
        let (href, is_open) = (frame.href(&format!("/p/{}", project.slug)), project.is_open_to_join());
        view! {
            <li>
                <Tile name=project.name.clone() />
                <div class="grow">
                    <a class="stretched" href=href>
                        {project.name}
                    </a>
                    <small class="truncate">{summary(&project.description)}</small>
                </div>
                <div class="actions">
                    {(project.access == ProjectAccess::Private).then(|| view! { <Badge text="Private" /> })}
                    {project.is_public.then(|| view! { <Badge text="Public" tone="good" /> })}
                    {is_open.then(|| view! { <Badge text="Open to join" tone="accent" /> })}
                </div>
            </li>
        }
    };
    let list = move || match projects.get() {
        none if none.is_empty() => {
            let next_step =
                if may_create.get() { "Choose New project to start one." } else { "Ask a project's owner to add you." };
            view! {
                <Empty symbol=Symbol::BOARD title="No projects yet">
                    {next_step}
                </Empty>
            }
            .into_any()
        }
        some => view! { <ul class="card-list">{some.into_iter().map(row).collect_view()}</ul> }.into_any(),
    };
    (move || missing_companion(held.get(), Permission::ProjectRead, ASK_FOR_IT), list)
}

#[component]
pub fn NewProjectButton(frame: Data<Frame>) -> impl IntoView {
    let (dialogs, may_create) = (Dialogs::current(), frame.allows(Permission::ProjectCreate));
    let open = move || dialogs.open("New project", move || view! { <NewProjectForm frame /> });
    view! {
        <Show when=move || may_create.get()>
            <Button label="New project" tone="primary" symbol=Symbol::PLUS on_click=open />
        </Show>
    }
}

#[component]
fn NewProjectForm(frame: Data<Frame>) -> impl IntoView {
    let (form, navigate) = (FormState::new("project"), navigator());
    let create = move |fields: Fields| {
        let project = NewProject {
            name: fields.text("name"),
            slug: None,
            key: fields.optional("key"),
            description: fields.optional("description"),
            access: fields.optional("access"),
            members_maintain: Some(fields.is_checked("members_maintain")),
        };
        let navigate = navigate.clone();
        form.send(create_project(frame.workspace_id(), project), move |slug| {
            navigate(&frame.href(&format!("/p/{slug}")))
        });
    };
    view! {
        <Form form on_submit=create>
            <Field form name="name" label="Name" autofocus=true />
            <Field
                form
                name="key"
                label="Key"
                optional=true
                hint="Stands before task numbers, as in PLAT-12. Made for you if left empty."
            />
            <TextArea form name="description" label="Description" rows=3 />
            {access_choice(ProjectAccess::Workspace)}
            {members_maintain_choice(false)}
            <Submit form label="Create project">
                <CancelButton />
            </Submit>
        </Form>
    }
}

pub(super) fn access_choice(access: ProjectAccess) -> impl IntoView {
    let choice = |access: ProjectAccess, description| Choice::new(access.key(), access.label()).described(description);
    let choices = vec![
        choice(ProjectAccess::Workspace, "Every member but guests, with what their workspace role allows."),
        choice(ProjectAccess::Private, "Only those who are added to it, and the workspace's owners and admins."),
    ];
    view! { <RadioCards name="access" label="Who has access" choices value=access.key() /> }
}

pub(super) fn members_maintain_choice(checked: bool) -> impl IntoView {
    view! {
        <Checkbox
            name="members_maintain"
            label="Members maintain"
            hint="Those with the role Member can also approve, send back, hand off, link and retry tasks, while the whole workspace has access."
            checked
        />
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_summary_drops_markup_and_keeps_signs_that_belong_to_words() {
        assert_eq!(
            super::summary("## Tools\n**Fast** *new* `C#` code for #7, 2*3"),
            "Tools Fast new C# code for #7, 2*3"
        );
    }
}
