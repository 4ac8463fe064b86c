//! The workspace's time zone, in its settings.

use leptos::prelude::*;
use muster_model::workspaces::WorkspaceChange;

use crate::data::{Data, Fields, FormState, Saved};
use crate::frame::Frame;
use crate::ui::{Field, Form, Section, Submit, Toaster};
use crate::workspaces::update_workspace;

const FIELD: &str = "timezone";

pub fn timezone_form(frame: Data<Frame>) -> AnyView {
    let (toaster, value) = (Toaster::current(), frame.peek().own.workspace.timezone.clone());
    let form = FormState::new("timezone").editing(frame.workspace_id(), move || {
        let now = &frame.try_get()?.own.workspace;
        Some(Saved::at(now.version).text(FIELD, &now.timezone))
    });
    let save = move |fields: Fields| {
        let change = WorkspaceChange { timezone: fields.changed(FIELD), version: form.version(), ..Default::default() };
        let done = move |()| toaster.say("The time zone is saved. Each budget follows it from its next period.");
        form.send(update_workspace(frame.workspace_id(), change), done);
    };
    view! {
        <Section
            title="Days of budgets"
            lead="A change applies from each budget's next period, so it resets none. The Spend page follows it at once."
        >
            <Form form on_submit=save>
                <Field form name=FIELD label="Time zone" value hint="Such as Europe/Lisbon, Pacific/Auckland or UTC." />
                <Submit form label="Set time zone" tone="" />
            </Form>
        </Section>
    }
    .into_any()
}
