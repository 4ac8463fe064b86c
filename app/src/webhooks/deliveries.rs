//! A webhook's deliveries. Each opens into its attempts and its body.

use leptos::prelude::*;
use muster_model::webhook_deliveries::{TEST_EVENT, WebhookDelivery};
use muster_model::webhooks::Webhook;

use super::actions::Actions;
use super::events::event_in_words;
use super::state::{answer_of, status_of};
use crate::data::{Call, Data, Outcome};
use crate::frame::Frame;
use crate::ui::{Badge, Button, Empty, Moment, Pager, Section, Symbol, Time, Toaster, counted, rows};

#[server(prefix = "/fn", endpoint = "webhooks/resend", protocol = Call)]
async fn send_again(ws: String, webhook: String, delivery: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.resend_webhook_delivery(&caller, &ws, &webhook, &delivery).await.map(drop)?)
}

pub(super) fn section(
    actions: Actions,
    webhook: Memo<Webhook>,
    deliveries: Memo<Vec<WebhookDelivery>>,
    next: Memo<Option<String>>,
) -> AnyView {
    let is_empty = Memo::new(move |_| deliveries.read().is_empty());
    view! {
        <Section title="Deliveries">
            <ol class="card-list log webhook-deliveries" hidden=is_empty>
                {rows(move || deliveries.get(), |one| one.id.to_string(), move |one| row(actions, webhook, one))}
            </ol>
            <Pager next first="Newest" onward="Older" />
            <Show when=move || is_empty.get()>
                <Empty symbol=Symbol::SEND title="No deliveries">
                    "Each event that it sends appears here, with the answer. A test shows whether the address works."
                </Empty>
            </Show>
        </Section>
    }
    .into_any()
}

fn row(actions: Actions, webhook: Memo<Webhook>, delivery: Memo<WebhookDelivery>) -> AnyView {
    let (toaster, me) = (Toaster::current(), Data::<Frame>::of_frame().peek().own.member.id.clone());
    let WebhookDelivery { id, event, created_at, .. } = delivery.get_untracked();
    let name = if event == TEST_EVENT { "Test".to_owned() } else { event_in_words(&event) };
    let badge = move || {
        let (text, tone) = status_of(&delivery.read());
        view! { <Badge text tone /> }
    };
    let is_on = Memo::new(move |_| !webhook.read().paused);
    let progress = move || progress(&delivery.read(), is_on.get());
    let last_attempt = move || {
        let answer = answer_of(&delivery.read()).map(|answer| format!(", answered {answer}"));
        match delivery.read().attempted_at {
            Some(at) => view! {
                <Moment at with_seconds=true />
                {answer}
            }
            .into_any(),
            None => "None yet".into_any(),
        }
    };
    let body = Memo::new(move |_| delivery.read().body.clone());
    let body = move || match body.get() {
        Some(body) => view! { <pre>{body}</pre> }.into_any(),
        None if webhook.read().author.id == me => "Not shown: you may no longer read this, or it is gone.".into_any(),
        None => "Only the webhook's author sees it.".into_any(),
    };
    let again = move || {
        let ((ws, webhook), id) = (actions.ids(), delivery.read_untracked().id.to_string());
        toaster.attempt(send_again(ws, webhook, id), "It is on its way again.");
    };
    view! {
        <li>
            <details>
                <summary>
                    <span class="outcome">{badge}</span>
                    <span class="grow">{name} " " <small>{progress}</small></span>
                    <span class="muted when">
                        <Time at=created_at />
                    </span>
                </summary>
                <dl class="facts">
                    <dt>"Event"</dt>
                    <dd>{event}</dd>
                    <dt>"Id"</dt>
                    <dd>{id.to_string()}</dd>
                    <dt>"Last try"</dt>
                    <dd>{last_attempt}</dd>
                    <dt>"Body"</dt>
                    <dd>{body}</dd>
                </dl>
                <div class="actions">
                    <Show
                        when=move || is_on.get()
                        fallback=|| view! { <p>"Resume the webhook to send this again."</p> }
                    >
                        <Button label="Send again" on_click=again />
                    </Show>
                </div>
            </details>
        </li>
    }
    .into_any()
}

/// Why it has not arrived, how often it was tried, and when it is tried next.
fn progress(delivery: &WebhookDelivery, is_on: bool) -> AnyView {
    let is_notable = delivery.attempts > 1 || (delivery.attempts > 0 && delivery.error.is_some());
    let attempts = is_notable.then(|| format!("{}.", counted(delivery.attempts, "attempt", "attempts")));
    let past = delivery.error.iter().cloned().chain(attempts).collect::<Vec<_>>().join(" ");
    let next = delivery.next_attempt_at.filter(|_| is_on && delivery.error.is_some()).map(|at| {
        view! {
            " Next try at "
            <Moment at with_seconds=true />
            "."
        }
    });
    (past, next).into_any()
}
