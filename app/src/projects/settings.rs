//! A project's settings, and deleting the project.

use leptos::prelude::*;
use muster_model::impact::PlannedChange;
use muster_model::projects::{JoinMode, ProjectAccess, ProjectChange};
use muster_model::queue::RateLimit;
use muster_model::{Keyed, Permission};

use super::CurrentProject;
use super::labels::Labels;
use super::list::{access_choice, members_maintain_choice};
use crate::access_requests::RequestAccess;
use crate::address::{leave_for, project_param};
use crate::approvals::{RulesOf, approval_rules};
use crate::budgets::project_budgets;
use crate::data::{Call, Data, Fields, FormState, Outcome, Saved, Topics, page};
use crate::members::Forewarning;
use crate::queue::RateLimits;
use crate::retention::{Kept, RetentionForm};
use crate::ui::{Button, Checkbox, Confirmation, Dialogs, Field, Form, PageHeader, Section, Submit, TextArea, Toaster};

#[server(prefix = "/fn", endpoint = "projects/update", protocol = Call)]
async fn update_project(project: String, change: ProjectChange) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.update_project(&caller, &project, change).await?.slug)
}

#[server(prefix = "/fn", endpoint = "projects/delete", protocol = Call)]
async fn delete_project(project: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_project(&caller, &project).await?)
}

#[server(prefix = "/fn", endpoint = "rate_limits/list", protocol = Call)]
async fn load_rate_limits(project: String) -> Outcome<Vec<RateLimit>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.rate_limits(&caller, &project).await?.items)
}

#[component]
pub fn ProjectSettingsPage() -> impl IntoView {
    // The page loads by id once that is known, since it is here that the slug is changed.
    let (slug, frame) = (project_param(), CurrentProject::current().data);
    let project =
        move || untrack(|| frame.try_get()).map_or_else(|| slug.clone(), |frame| frame.project.id.to_string());
    page(
        Topics::Only(&["rate_limit"]),
        move || load_rate_limits(project()),
        |rules: Data<Vec<RateLimit>>| {
            let (here, dialogs) = (CurrentProject::current(), Dialogs::current());
            let (may_update, may_delete) =
                (here.allows(Permission::ProjectUpdate), here.allows(Permission::ProjectDelete));
            let read_only = || {
                view! {
                    <div class="notice with-step">
                        <p>"Only the project's owners can change its settings."</p>
                        <RequestAccess missing=Permission::ProjectUpdate />
                    </div>
                }
            };
            view! {
                <div class="narrow">
                    <PageHeader title="Project settings" />
                    <Show when=move || may_update.get() fallback=read_only>
                        <General here />

                    </Show>
                    <Labels here />
                    {approval_rules(RulesOf::Project(here.id(), may_update))}
                    <RateLimits here rules=rules.part(Vec::clone) />
                    {project_budgets(here.frame, here.id().into())}
                    <Show when=move || may_update.get()>
                        <RetentionForm
                            kept=Kept::FinishedTasks(here.id())
                            saved=here.data.part(|data| (data.project.retention_days, data.project.version))
                        />
                    </Show>
                    <Show when=move || may_delete.get()>
                        <Section
                            title="Delete this project"
                            lead="Its tasks, comments, goals and knowledge are deleted for everyone, for good."
                        >
                            <Button
                                label="Delete project"
                                tone="danger"
                                on_click=move || confirm_deleting(dialogs, here)
                            />
                        </Section>
                    </Show>
                </div>
            }
            .into_any()
        },
    )
}

/// One form with one button, so that nothing on it is left unsaved.
#[component]
fn General(here: CurrentProject) -> impl IntoView {
    let (toaster, project) = (Toaster::current(), here.data.peek().project.clone());
    let form = FormState::new("general").editing(here.id(), move || {
        let project = &here.data.try_get()?.project;
        let saved = Saved::at(project.version)
            .text("name", &project.name)
            .text("slug", &project.slug)
            .text("key", &project.key)
            .text("description", &project.description)
            .text("access", project.access.key());
        Some(
            saved
                .flag("human_approval", project.human_approval)
                .flag("members_maintain", project.members_maintain)
                .flag("is_public", project.is_public)
                .flag("open", project.is_open_to_join()),
        )
    });
    let (forewarning, is_open) = (Forewarning::new(form), project.is_open_to_join());
    let link = here
        .data
        .part(|data| (data.project.is_public || data.project.is_open_to_join()).then(|| data.public_url.clone()));
    let submit = move |fields: Fields| {
        let open = fields.changed_flag("open");
        let change = ProjectChange {
            name: fields.changed("name"),
            slug: fields.changed("slug"),
            key: fields.changed("key"),
            description: fields.changed("description"),
            access: fields.changed("access"),
            human_approval: fields.changed_flag("human_approval"),
            members_maintain: fields.changed_flag("members_maintain"),
            is_public: fields.changed_flag("is_public"),
            join_mode: open.map(|open| if open { JoinMode::Open } else { JoinMode::Invite }.key().to_owned()),
            cta_enabled: open,
            retention_days: None,
            version: form.version(),
        };
        let closes = change.access.as_deref() == Some(ProjectAccess::Private.key());
        let planned = match change.members_maintain {
            _ if closes => Some(PlannedChange::make_private(here.id())),
            Some(false) => Some(PlannedChange::stop_members_maintaining(here.id())),
            _ => None,
        };
        let old_slug = here.data.peek().project.slug.clone();
        let saved = move |slug: String| {
            forewarning.withdraw();
            match slug == old_slug {
                true => toaster.say("The settings are saved."),
                false => leave_for(&here.frame.href(&format!("/p/{slug}/settings"))),
            }
        };
        forewarning
            .pass(here.frame.workspace_id(), planned, move || form.send(update_project(here.id(), change), saved));
    };
    view! {
        <Section title="General">
            <Form form on_submit=submit>
                <Field form name="name" label="Name" value=project.name />
                <Field
                    form
                    name="slug"
                    label="Address"
                    value=project.slug
                    hint="The part after /p/. Changing it breaks existing links."
                />
                <Field
                    form
                    name="key"
                    label="Key"
                    value=project.key
                    hint="Stands before task numbers. Tasks are no longer found by an old one."
                />
                <TextArea form name="description" label="Description" value=project.description />
                <div on:change=move |_| forewarning.withdraw()>{access_choice(project.access)}</div>
                <div on:change=move |_| forewarning.withdraw()>{members_maintain_choice(project.members_maintain)}</div>
                <Checkbox
                    name="human_approval"
                    label="Only people approve"
                    hint="Agents cannot approve or complete tasks here."
                    checked=project.human_approval
                />
                <Checkbox
                    name="is_public"
                    label="Public"
                    hint="Anyone can see the name and description, each task's title, status and priority, and knowledge marked public."
                    checked=project.is_public
                />
                <Checkbox
                    name="open"
                    label="Open to join"
                    hint="Anyone with the link can create an account and join as a contributor. They then see everything in the project."
                    checked=is_open
                />
                {move || {
                    link.get()
                        .map(|url| {
                            view! {
                                <p>
                                    "The link to share: "<a href=url.clone() rel="external">
                                        {url.clone()}
                                    </a>
                                </p>
                            }
                        })
                }}
                {forewarning.view()}
                <Submit form label="Save" />
            </Form>
        </Section>
    }
}

fn confirm_deleting(dialogs: Dialogs, here: CurrentProject) {
    let (project, list) = (here.data.peek().project.clone(), here.frame.href("/projects"));
    let consequences = "Its tasks, comments, goals and knowledge are deleted for everyone. Its audit entries stay. This cannot be undone.";
    let confirmation = Confirmation::new(format!("Delete {}?", project.name), consequences, "Delete project");
    dialogs.confirm(Confirmation { must_type: Some(project.slug), ..confirmation }, move || {
        let (request, list) = (delete_project(project.id.to_string()), list.clone());
        async move { request.await.map(|()| leave_for(&list)) }
    });
}
