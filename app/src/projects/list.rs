//! The list of projects, and creating one.

use leptos::prelude::*;
use muster_model::projects::{NewProject, Project, ProjectAccess};
use muster_model::{Keyed, Permission};

use crate::address::navigator;
use crate::data::{Call, Data, Fields, FormState, Outcome, Topics, page};
use crate::frame::Frame;
use crate::ui::{
    Badge, Button, CancelButton, Choice, Dialogs, Empty, Field, Form, PageHeader, RadioCards, Submit, Symbol, TextArea,
    Tile,
};

/// Returns the new project's slug.
#[server(prefix = "/fn", endpoint = "projects/create", protocol = Call)]
async fn create_project(ws: String, project: NewProject) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.create_project(&caller, &ws, project).await?.slug)
}

#[component]
pub fn ProjectsPage() -> impl IntoView {
    page(
        Topics::Never,
        async || Ok(()),
        |_| {
            let frame = Data::<Frame>::of_frame();
            view! {
                <PageHeader title="Projects">
                    <NewProjectButton frame />
                </PageHeader>
                <ProjectList frame />
            }
            .into_any()
        },
    )
}

#[component]
pub fn ProjectList(frame: Data<Frame>) -> impl IntoView {
    let (projects, may_create) = (frame.part(|frame| frame.projects.clone()), frame.allows(Permission::ProjectCreate));
    let row = move |project: Project| {
        let (href, is_open) = (frame.project_href(&project.id, ""), project.is_open_to_join());
        view! {
            <li>
                <Tile name=project.name.clone() />
                <div class="grow">
                    <a class="stretched" href=href>
                        {project.name}
                    </a>
                    <small class="truncate">{project.description.replace(['*', '#', '`'], "")}</small>
                </div>
                <div class="actions">
                    {(project.access == ProjectAccess::Private).then(|| view! { <Badge text="Private" /> })}
                    {project.is_public.then(|| view! { <Badge text="Public" tone="good" /> })}
                    {is_open.then(|| view! { <Badge text="Open to join" tone="accent" /> })}
                </div>
            </li>
        }
    };
    move || match projects.get() {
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
    }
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
            description: fields.optional("description"),
            access: fields.optional("access"),
        };
        let navigate = navigate.clone();
        form.send(create_project(frame.workspace_id(), project), move |slug| {
            navigate(&frame.href(&format!("/p/{slug}")))
        });
    };
    view! {
        <Form form on_submit=create>
            <Field form name="name" label="Name" autofocus=true />
            <TextArea form name="description" label="Description" rows=3 />
            {access_choice(ProjectAccess::Workspace)}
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
