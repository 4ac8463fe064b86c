//! Having one's own inbox sent to a chat tool or a phone, and the workspace's switch that forbids it.

use std::time::Duration;

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::inbox_webhooks::{InboxItems, InboxSending, InboxWebhook, InboxWebhookInput};
use muster_model::webhook_deliveries::{TEST_EVENT, WebhookDelivery, WebhookDeliveryStatus};
use muster_model::webhooks::{WebhookFormat, WebhookPause};
use muster_model::workspaces::WorkspaceChange;

use crate::address::param;
use crate::agents::pulse;
use crate::data::{Call, Data, Fields, FormState, Outcome, Saved, Topics, page};
use crate::frame::Frame;
use crate::ui::{
    Button, CancelButton, Checkbox, Choice, Confirmation, CopyField, Dialogs, Field, Form, Moment, PageHeader,
    RadioCards, Section, Select, Submit, Toaster, options_of,
};
use crate::workspaces::update_workspace;

/// No event tells how a delivery went, so the page asks: often while one is on its way, and otherwise at every tenth beat.
const BEAT: Duration = Duration::from_secs(1);
const FORBID: &str = "forbid_inbox_webhooks";

#[server(prefix = "/fn", endpoint = "inbox_webhook/read", protocol = Call)]
async fn load_inbox_sending(ws: String) -> Outcome<InboxSending> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.inbox_sending(&caller, &ws).await?)
}

#[server(prefix = "/fn", endpoint = "inbox_webhook/set", protocol = Call)]
async fn set_inbox_webhook(ws: String, input: InboxWebhookInput) -> Outcome<InboxWebhook> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.set_inbox_webhook(&caller, &ws, input).await?)
}

#[server(prefix = "/fn", endpoint = "inbox_webhook/delete", protocol = Call)]
async fn delete_inbox_webhook(ws: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_inbox_webhook(&caller, &ws).await?)
}

#[server(prefix = "/fn", endpoint = "inbox_webhook/test", protocol = Call)]
async fn test_inbox_webhook(ws: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.test_inbox_webhook(&caller, &ws).await.map(drop)?)
}

#[component]
pub fn InboxWebhookPage() -> impl IntoView {
    let (ws, refresh) = (param("ws"), Trigger::new());
    let load = move || {
        refresh.track();
        load_inbox_sending(ws.get())
    };
    page(Topics::Only(&["workspace"]), load, move |sending: Data<InboxSending>| {
        keep_fresh(sending, refresh);
        content(sending)
    })
}

fn keep_fresh(sending: Data<InboxSending>, refresh: Trigger) {
    let beat = pulse(BEAT);
    Effect::new(move |earlier: Option<u32>| {
        beat.track();
        let is_on_its_way = sending.peek().last_delivery.as_ref().is_some_and(|last| last.attempts == 0);
        // It is turned off a moment after its last attempt is written down, so two more quick looks follow.
        let beats = earlier.filter(|_| !is_on_its_way).map_or(0, |earlier| earlier + 1);
        if earlier.is_some() && sending.peek().webhook.is_some() && (beats < 3 || beats.is_multiple_of(10)) {
            refresh.notify();
        }
        beats
    });
}

fn content(sending: Data<InboxSending>) -> AnyView {
    let (frame, dialogs, toaster) = (Data::<Frame>::of_frame(), Dialogs::current(), Toaster::current());
    let (webhook, forbidden) = (sending.part(|all| all.webhook.clone()), sending.part(|all| all.forbidden));
    let (is_set, last) = (sending.part(|all| all.webhook.is_some()), sending.part(|all| all.last_delivery.clone()));
    let is_on =
        sending.part(|all| !all.forbidden && all.webhook.as_ref().is_some_and(|own| own.paused_reason.is_none()));
    let stop = move || {
        let consequences = "Its address and secret are deleted. Your inbox stays as it is in Muster.";
        let confirmation = Confirmation::new("Stop sending your inbox?", consequences, "Stop sending");
        dialogs.confirm(confirmation, move || delete_inbox_webhook(frame.workspace_id()));
    };
    view! {
        <div class="narrow">
            <PageHeader
                title="Chat and phone"
                lead=|| "Have your inbox in this workspace sent to Slack, Mattermost or your phone, as things happen."
            />
            <Show when=move || forbidden.get()>
                <p class="notice warning">
                    "This workspace does not let inboxes be sent elsewhere, so nothing is sent. An admin can allow it in the settings."
                </p>
            </Show>
            <Show when=move || is_set.get()>
                <Section title="Where it goes">
                    <div class="form wide">
                        {move || webhook.get().map(|own| standing(frame, toaster, own, forbidden.get()))}
                        <div role="status">{move || last.get().filter(|_| is_on.get()).map(last_delivery)}</div>
                        <div class="actions">
                            <Show when=move || is_on.get()>
                                <Button
                                    label="Send a test"
                                    on_click=move || toaster.attempt(test_inbox_webhook(frame.workspace_id()), "")
                                />
                            </Show>
                            <Button label="Stop sending…" on_click=stop />
                        </div>
                    </div>
                </Section>
            </Show>
            {move || {
                let is_set = is_set.get();
                (!forbidden.get()).then(|| untrack(|| settings(webhook, is_set)))
            }}
            <Show when=move || !forbidden.get()>{how_to()}</Show>
        </div>
    }
    .into_any()
}

fn standing(frame: Data<Frame>, toaster: Toaster, own: InboxWebhook, is_forbidden: bool) -> AnyView {
    let why = match own.paused_reason.filter(|_| !is_forbidden) {
        Some(WebhookPause::Gone) => "answered that the address is gone",
        Some(_) => "kept failing",
        None => {
            let start = if is_forbidden { "Your address is at " } else { "Your inbox is sent to " };
            return view! { <p>{start}<strong>{own.host}</strong>". Nobody else sees this."</p> }.into_any();
        }
    };
    let turn_on = move || {
        toaster.attempt(set_inbox_webhook(frame.workspace_id(), InboxWebhookInput::default()), "It is on again.");
    };
    view! {
        <div class="notice with-step danger">
            <p>
                {format!("It was turned off, because {} {why}. Give a new address, or try this one again.", own.host)}
            </p>
            <Button label="Turn on again" on_click=turn_on />
        </div>
    }
    .into_any()
}

fn last_delivery(last: WebhookDelivery) -> AnyView {
    let (what, at) = (if last.event == TEST_EVENT { "The test" } else { "The last item" }, last.attempted_at);
    let (tone, text) = match (last.status, last.error) {
        (WebhookDeliveryStatus::Delivered, _) => ("good", format!("{what} arrived.")),
        (WebhookDeliveryStatus::Pending, None) => ("", format!("{what} is on its way…")),
        (_, error) => ("danger", format!("{what} did not arrive. {}", error.unwrap_or_default())),
    };
    let sent = at.map(|at| {
        view! {
            " Sent "
            <Moment at />
            "."
        }
    });
    view! { <p class=format!("notice {tone}")>{text}{sent}</p> }.into_any()
}

fn settings(webhook: Memo<Option<InboxWebhook>>, is_set: bool) -> AnyView {
    let (frame, dialogs, toaster) = (Data::<Frame>::of_frame(), Dialogs::current(), Toaster::current());
    let form = match is_set {
        true => FormState::new("inbox-webhook").editing(frame.workspace_id(), move || {
            let now = webhook.try_get()??;
            Some(Saved::at(now.version).text("format", now.format.key()).text("items", now.items.key()))
        }),
        false => FormState::new("new-inbox-webhook"),
    };
    let save = move |fields: Fields| {
        let input = InboxWebhookInput {
            url: fields.optional("url").map(|url| url.trim().into()),
            format: fields.changed("format"),
            items: fields.changed("items"),
            version: form.version(),
        };
        form.send_for_secret(set_inbox_webhook(frame.workspace_id(), input), move |saved| {
            fields.clear();
            match saved.secret.filter(|_| saved.format == WebhookFormat::Json) {
                Some(secret) => show_secret(dialogs, secret.expose().to_owned()),
                None => toaster.say("Saved. Send a test to see it arrive."),
            }
        });
    };
    let (format, items) =
        webhook.get_untracked().map_or((WebhookFormat::Slack, InboxItems::Waiting), |own| (own.format, own.items));
    let choice = |items: &InboxItems| {
        Choice::new(items.key(), items.label()).described(match items {
            InboxItems::Waiting => "Questions, approvals, reviews, assignments, mentions and failures.",
            InboxItems::All => "Those, and comments and other updates on what you follow.",
        })
    };
    let choices: Vec<_> = InboxItems::ALL.iter().map(choice).collect();
    let (label, hint, button) = match is_set {
        true => ("New address", "Leave it empty to keep the present one.", "Save"),
        false => ("Address", "It may hold a secret, so from now on only its host is shown.", "Start sending"),
    };
    view! {
        <Section title="Settings" lead="What you have already read or settled is not sent.">
            <Form form on_submit=save>
                <Field form name="url" label kind="url" placeholder="https://" hint optional=is_set />
                <Select form name="format" label="Format" choices={options_of::<WebhookFormat>()} value=format.key() />
                <RadioCards name="items" label="What is sent" choices value=items.key() />
                <Submit form label=button />
            </Form>
        </Section>
    }
    .into_any()
}

/// Chat tools and push services check no signature, so only JSON has a use for the secret.
fn show_secret(dialogs: Dialogs, secret: String) {
    dialogs.open("Your signing secret", move || {
        view! {
            <div class="form wide">
                <p>"Copy the secret now. It is not shown again. Giving the address anew makes a new one."</p>
                <CopyField label="Secret" text=secret.clone() />
                <div class="actions">
                    <CancelButton label="Done" />
                </div>
            </div>
        }
    });
}

fn how_to() -> AnyView {
    view! {
        <Section title="Getting an address">
            <dl class="facts">
                <dt>"Slack"</dt>
                <dd>
                    "Create an app at api.slack.com/apps, turn on Incoming Webhooks, and add one that posts to yourself or to a private channel. Copy its URL."
                </dd>
                <dt>"Mattermost"</dt>
                <dd>"Under Integrations, add an incoming webhook for a private channel. Copy its URL."</dd>
                <dt>"Phone"</dt>
                <dd>
                    "In the ntfy app, subscribe to a topic with a long, random name, since whoever knows it can read along. Give https://ntfy.sh/ and that name, in plain text."
                </dd>
            </dl>
        </Section>
    }
    .into_any()
}

pub fn inbox_webhooks_form(frame: Data<Frame>) -> AnyView {
    let toaster = Toaster::current();
    let form = FormState::new("inbox-webhooks").editing(frame.workspace_id(), move || {
        let now = &frame.try_get()?.own.workspace;
        Some(Saved::at(now.version).flag(FORBID, now.forbid_inbox_webhooks))
    });
    let save = move |fields: Fields| {
        let forbid_inbox_webhooks = fields.changed_flag(FORBID);
        let change = WorkspaceChange { forbid_inbox_webhooks, version: form.version(), ..Default::default() };
        form.send(update_workspace(frame.workspace_id(), change), move |()| toaster.say("The rule is saved."));
    };
    let checked = frame.peek().own.workspace.forbid_inbox_webhooks;
    view! {
        <Section title="Inboxes" lead="Each person can have their own inbox sent to a chat tool or their phone.">
            <Form form on_submit=save>
                <Checkbox
                    name=FORBID
                    label="Forbid sending inboxes elsewhere"
                    hint="What people have set up stops at once, and goes on if you allow it again. Mail is not affected."
                    checked
                />
                <Submit form label="Set rule" tone="" />
            </Form>
        </Section>
    }
    .into_any()
}
