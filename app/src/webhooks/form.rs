//! The dialogs that add and change a webhook, and the one that shows its secret.

use leptos::prelude::*;
use muster_model::webhooks::{Webhook, WebhookFormat, WebhookInput};
use muster_model::{Error, Keyed, Permission};

use super::events::{EVENTS, event_fields, events_in, has_changed_events, with_events};
use crate::data::{Call, Data, Fields, FormState, Outcome, Saved};
use crate::frame::Frame;
use crate::ui::{
    CancelButton, Choice, CopyField, Dialogs, Field, Form, Moment, Picker, PickerField, Select, Submit, options_of,
};

/// Not sent. As a field it keeps the reader from taking over, unawares, an address that someone gave meanwhile.
const SENDS_TO: &str = "sends_to";
const FORMAT_HINT: &str = "For a channel, take “Slack or Mattermost” and the address of its incoming webhook. \
    For a phone, take “Plain text” and the address of an ntfy topic. JSON is for your own programs.";

#[server(prefix = "/fn", endpoint = "webhooks/create", protocol = Call)]
async fn create_webhook(ws: String, input: WebhookInput) -> Outcome<Webhook> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.save_webhook(&caller, &ws, None, input).await?)
}

#[server(prefix = "/fn", endpoint = "webhooks/update", protocol = Call)]
pub(super) async fn update_webhook(ws: String, webhook: String, input: WebhookInput) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.save_webhook(&caller, &ws, Some(&webhook), input).await.map(drop)?)
}

pub(super) fn add(frame: Data<Frame>, dialogs: Dialogs) {
    dialogs.open("Add a webhook", move || {
        let form = FormState::new("new-webhook");
        let save = move |fields: Fields| {
            if let Some(input) = input_in(form, &fields) {
                form.send_for_secret(create_webhook(frame.workspace_id(), input), move |new| show_secret(dialogs, new));
            }
        };
        view! {
            <Form form on_submit=save>
                <Field
                    form
                    name="url"
                    label="Address"
                    kind="url"
                    placeholder="https://"
                    hint="It may hold a secret, so from now on only its host is shown."
                    autofocus=true
                />
                {shared_fields(frame, form, None)}
                <p class="hint">"You become its author: it sends only what you may read."</p>
                <Submit form label="Add webhook">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

pub(super) fn edit(frame: Data<Frame>, dialogs: Dialogs, row: Memo<Webhook>) {
    let webhook = row.get_untracked();
    dialogs.open("Edit webhook", move || {
        let id = webhook.id.to_string();
        let form = FormState::new("webhook").editing_row(Some((id.clone(), row)), saved);
        let save = move |fields: Fields| {
            if let Some(input) = input_in(form, &fields) {
                form.send(update_webhook(frame.workspace_id(), id.clone(), input), move |()| dialogs.close());
            }
        };
        let me = frame.peek().own.member.id.clone();
        let authorship = move || match row.try_get().map(|now| now.author).filter(|author| author.id != me) {
            Some(author) => view! {
                <p class="notice warning">
                    "Saving a change makes you its author in place of " <bdi>{author.display_name}</bdi>
                    ". It then sends what you may read, so be sure that you trust the address."
                </p>
            }
            .into_any(),
            None => view! { <p class="hint">"You are its author: it sends only what you may read."</p> }.into_any(),
        };
        let (webhook, value) = (webhook.clone(), sends_to(&webhook));
        view! {
            <Form form on_submit=save>
                {authorship}
                <Field form name=SENDS_TO label="Sends to" value readonly=true />
                <Field
                    form
                    name="url"
                    label="New address"
                    kind="url"
                    placeholder="Leave it empty to keep the present one"
                    optional=true
                    autofocus=true
                />
                {shared_fields(frame, form, Some(webhook))}
                <Submit form label="Save">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

fn sends_to(webhook: &Webhook) -> String {
    format!("{}, given by {}", webhook.host, webhook.url_set_by.display_name)
}

fn project_value(webhook: &Webhook) -> String {
    webhook.project_id.as_ref().map(ToString::to_string).unwrap_or_default()
}

fn saved(webhook: Webhook) -> Saved {
    let saved = Saved::at(webhook.version)
        .text(SENDS_TO, sends_to(&webhook))
        .text("format", webhook.format.key())
        .text("project_id", project_value(&webhook));
    with_events(saved, webhook.events)
}

/// `None` after it has refused the form.
fn input_in(form: FormState, fields: &Fields) -> Option<WebhookInput> {
    let Some(events) = events_in(fields) else {
        form.note_refused(Error::invalid(EVENTS, "Choose at least one event."));
        return None;
    };
    Some(WebhookInput {
        url: fields.optional("url").map(|url| url.trim().into()),
        events: has_changed_events(fields).then_some(events),
        project_id: fields.changed_optional("project_id"),
        format: fields.changed("format"),
        paused: None,
        version: form.version(),
    })
}

fn shared_fields(frame: Data<Frame>, form: FormState, webhook: Option<Webhook>) -> AnyView {
    let (known, project) = (frame.peek(), webhook.as_ref().map(project_value).unwrap_or_default());
    let mut projects = vec![Choice::new("", "The whole workspace")];
    projects.extend(known.project_names().map(|(id, _, name)| Choice::new(id.to_string(), name)));
    if projects.iter().all(|choice| choice.value != project) {
        let name = webhook.as_ref().and_then(|webhook| webhook.project_name.clone());
        projects.push(Choice::new(project.clone(), name.unwrap_or_default()));
    }
    let picker = Signal::stored(Picker::new("Project", projects).with_chosen([project]));
    let format = webhook.as_ref().map_or(WebhookFormat::Slack, |webhook| webhook.format).key();
    let reads_the_log = known.own.permissions.contains(Permission::AuditRead);
    view! {
        <Select
            form
            name="format"
            label="Format"
            choices={options_of::<WebhookFormat>()}
            value=format
            hint=FORMAT_HINT
        />
        <PickerField form name="project_id" label="Project" picker />
        {event_fields(form, webhook.map(|webhook| webhook.events), reads_the_log)}
    }
    .into_any()
}

pub(super) fn show_secret(dialogs: Dialogs, Webhook { secret, format, previous_secret_until, .. }: Webhook) {
    dialogs.open("The webhook's secret", move || {
        let secret = secret.clone().unwrap_or_default().expose().to_owned();
        let purpose = match format {
            WebhookFormat::Json => "With it, any Standard Webhooks library checks that a delivery came from here.",
            WebhookFormat::Slack | WebhookFormat::Text => {
                "Slack, Mattermost and ntfy do not need it. Your own program can check signatures with it."
            }
        };
        let overlap = previous_secret_until.map(|at| {
            view! { <p class="hint">"Deliveries are signed with the old secret too, until " <Moment at /> "."</p> }
        });
        view! {
            <div class="form wide">
                <p>"Copy the secret now. It is not shown again."</p>
                <CopyField label="Secret" text=secret />
                <p class="hint">{purpose}</p>
                {overlap}
                <div class="actions">
                    <CancelButton label="Done" />
                </div>
            </div>
        }
    });
}
