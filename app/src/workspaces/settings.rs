//! A workspace's settings, with leaving and deleting it.

use leptos::prelude::*;
use muster_model::Permission;
use muster_model::attachments::FileUsage;
use muster_model::workspaces::WorkspaceChange;
use serde::{Deserialize, Serialize};

use super::agent_creation::agent_creation_form;
use super::export::export_section;
use crate::address::{leave_for, param};
use crate::attachments::{ATTACHMENT, usage_section};
use crate::budgets::timezone_form;
use crate::data::{Call, Data, Fields, FormState, Outcome, Saved, Topics, page};
use crate::frame::Frame;
use crate::members::confirm_leaving;
use crate::retention::{Kept, RetentionForm};
use crate::ui::{Button, Checkbox, Confirmation, Dialogs, Field, Form, PageHeader, Section, Submit, Toaster};
use muster_model::Keyed;
use muster_model::roles::SystemRole;

#[server(prefix = "/fn", endpoint = "workspaces/update", protocol = Call)]
pub async fn update_workspace(ws: String, change: WorkspaceChange) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.update_workspace(&caller, &ws, change).await.map(drop)?)
}

#[server(prefix = "/fn", endpoint = "workspaces/delete", protocol = Call)]
async fn delete_workspace(ws: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_workspace(&caller, &ws).await?)
}

/// Each part is told only to those who may act on it.
#[derive(Default, Serialize, Deserialize)]
pub struct Keeping {
    /// The days for which the log is kept, and the version of that setting.
    retention: (Option<i64>, i64),
    files: Option<FileUsage>,
}

#[server(prefix = "/fn", endpoint = "audit/retention", protocol = Call)]
async fn load_keeping(ws: String) -> Outcome<Keeping> {
    let (muster, caller) = crate::data::requester()?;
    let (held, mut keeping) = (muster.own_permissions(&caller, &ws).await?, Keeping::default());
    if held.contains(Permission::AuditRetain) {
        let retention = muster.audit_retention(&caller, &ws, Default::default()).await?;
        keeping.retention = (retention.days, retention.version);
    }
    if held.contains(Permission::WorkspaceUpdate) {
        keeping.files = Some(muster.file_usage(&caller, &ws).await?);
    }
    Ok(keeping)
}

#[component]
pub fn SettingsPage() -> impl IntoView {
    // The page loads by id once that is known, since it is here that the slug is changed.
    let (slug, frame) = (param("ws"), Data::<Frame>::of_frame());
    let ws = move || untrack(|| frame.try_get()).map_or_else(|| slug.get(), |frame| frame.own.workspace.id.to_string());
    page(
        Topics::Only(&["audit", "role", ATTACHMENT]),
        move || load_keeping(ws()),
        |keeping: Data<Keeping>| {
            let (frame, dialogs, toaster) = (Data::<Frame>::of_frame(), Dialogs::current(), Toaster::current());
            let may_retain = frame.allows(Permission::AuditRetain);
            let (may_update, may_delete) =
                (frame.allows(Permission::WorkspaceUpdate), frame.allows(Permission::WorkspaceDelete));
            view! {
                <div class="narrow">
                    <PageHeader title="Settings" />
                    <Show when=move || may_update.get()>
                        <General frame />
                        {agent_creation_form(frame)}
                        {timezone_form(frame)}
                        {crate::inbox::inbox_webhooks_form(frame)}
                        {crate::agents::pause_section(frame)}
                    </Show>
                    <Show when=move || may_retain.get()>
                        <RetentionForm
                            kept=Kept::AuditLog(frame.workspace_id())
                            saved=keeping.part(|keeping| keeping.retention)
                        />
                    </Show>
                    {usage_section(keeping.part(|keeping| keeping.files))}
                    {export_section(frame)}
                    <Section
                        title="Leave this workspace"
                        lead="You lose access at once. Your name stays on your past work."
                    >
                        <Button label="Leave workspace" on_click=move || confirm_leaving(toaster, dialogs, frame) />
                    </Section>
                    <Show when=move || may_delete.get()>
                        <Section
                            title="Delete this workspace"
                            lead="Everything in it is deleted for everyone, for good."
                        >
                            <Button
                                label="Delete workspace"
                                tone="danger"
                                on_click=move || confirm_deleting(dialogs, frame)
                            />
                        </Section>
                    </Show>
                </div>
            }
            .into_any()
        },
    )
}

#[component]
fn General(frame: Data<Frame>) -> impl IntoView {
    let toaster = Toaster::current();
    let form = FormState::new("workspace").editing(frame.workspace_id(), move || {
        let now = &frame.try_get()?.own.workspace;
        Some(
            Saved::at(now.version)
                .text("name", &now.name)
                .text("slug", &now.slug)
                .flag("restrict_publishing", now.restrict_publishing),
        )
    });
    let workspace = frame.peek().own.workspace.clone();
    let save = move |fields: Fields| {
        let change = WorkspaceChange {
            name: fields.changed("name"),
            slug: fields.changed("slug"),
            restrict_publishing: fields.changed_flag("restrict_publishing"),
            version: form.version(),
            ..Default::default()
        };
        form.send(update_workspace(frame.workspace_id(), change), move |()| toaster.say("The settings are saved."));
    };
    view! {
        <Section title="General">
            <Form form on_submit=save>
                <Field form name="name" label="Workspace name" value=workspace.name />
                <Field
                    form
                    name="slug"
                    label="Address"
                    value=workspace.slug
                    hint="The part after /w/. Changing it breaks existing links."
                />
                <Checkbox
                    name="restrict_publishing"
                    label="Only admins can publish projects"
                    hint="Otherwise any project's owner can make it public, or open for anyone to join."
                    checked=workspace.restrict_publishing
                />
                <Submit form label="Save" />
            </Form>
        </Section>
    }
}

fn confirm_deleting(dialogs: Dialogs, frame: Data<Frame>) {
    let workspace = frame.peek().own.workspace.clone();
    let mut consequences =
        "Its members, invitations, work and audit log are deleted for everyone. This cannot be undone.".to_owned();
    let owned = frame.peek().me.workspaces.iter().filter(|place| place.role == SystemRole::Owner.key()).count();
    if owned < 2 {
        consequences += " It is the only workspace that you own, and on some servers only an owner can create one. \
        To start afresh, create the new one first.";
    }
    let confirmation = Confirmation {
        title: format!("Delete {}?", workspace.name),
        consequences,
        button: "Delete workspace",
        must_type: Some(workspace.slug),
    };
    dialogs.confirm(confirmation, move || {
        let request = delete_workspace(workspace.id.to_string());
        async { request.await.map(|()| leave_for("/workspaces")) }
    });
}
