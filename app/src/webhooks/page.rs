//! One webhook: what it sends, how it stands, and its deliveries.

use std::time::Duration;

use leptos::prelude::*;
use muster_model::webhook_deliveries::{WebhookDelivery, WebhookDeliveryStatus};
use muster_model::webhooks::{Webhook, WebhookPause};
use muster_model::{Keyed, Page};
use serde::{Deserialize, Serialize};

use super::actions::{Actions, TEST};
use super::events::events_in_full;
use super::state::{answer_of, is_turned_off, scope_of, state_badge};
use super::{TOPICS, deliveries};
use crate::address::{Query, param};
use crate::agents::pulse;
use crate::data::{Call, Data, Outcome, page};
use crate::ui::{Button, Moment, PageHeader, Symbol, now};

const REFRESH: Duration = Duration::from_secs(5);
/// While an attempt is under way, or about to be.
const QUICK_REFRESH: Duration = Duration::from_secs(1);
const SOON_IN_SECONDS: i64 = 60;

#[derive(Serialize, Deserialize)]
pub struct WebhookDetails {
    webhook: Webhook,
    deliveries: Page<WebhookDelivery>,
}

#[server(prefix = "/fn", endpoint = "webhooks/read", protocol = Call)]
async fn load_webhook(ws: String, webhook: String, cursor: Option<String>) -> Outcome<WebhookDetails> {
    let (muster, caller) = crate::data::requester()?;
    let paging = muster_model::Paging { cursor, limit: Some(super::PAGE_SIZE) };
    Ok(WebhookDetails {
        webhook: muster.webhook(&caller, &ws, &webhook).await?,
        deliveries: muster.webhook_deliveries(&caller, &ws, &webhook, &paging).await?,
    })
}

#[component]
pub fn WebhookPage() -> impl IntoView {
    let (ws, id, query, refresh) = (param("ws"), param("webhook"), Query::current(), pulse(REFRESH));
    let load = move || {
        refresh.track();
        load_webhook(ws.get(), id.get(), query.get(Query::CURSOR))
    };
    page(TOPICS, load, move |details: Data<WebhookDetails>| {
        hurry(details, refresh);
        content(details)
    })
}

fn hurry(details: Data<WebhookDetails>, refresh: Trigger) {
    let quick = pulse(QUICK_REFRESH);
    let is_due =
        |one: &WebhookDelivery| one.next_attempt_at.is_some_and(|at| at.seconds_since(now()) < SOON_IN_SECONDS);
    Effect::new(move |ran_before: Option<()>| {
        quick.track();
        let shown = details.peek();
        if ran_before.is_some() && !shown.webhook.paused && shown.deliveries.items.iter().any(is_due) {
            refresh.notify();
        }
    });
}

fn content(details: Data<WebhookDetails>) -> AnyView {
    let (webhook, query) = (details.part(|all| all.webhook.clone()), Query::current());
    let (actions, host) = (Actions::on(webhook), details.part(|all| all.webhook.host.clone()));
    let pause = details.part(|all| all.webhook.paused_reason);
    let test = details.part(move |all| {
        let id = query.get(TEST)?;
        all.deliveries.items.iter().find(|one| one.id.to_string() == id).cloned()
    });
    view! {
        <PageHeader title=host>
            <Show when=move || pause.get().is_none()>
                <Button label="Send a test" symbol=Symbol::SEND on_click=move || actions.test() />
            </Show>
            {actions.menu(true)}
        </PageHeader>
        <div class="webhook">
            {move || pause.get().map(|pause| why_not(actions, pause))}
            <div role="status">{move || test.get().map(test_result)}</div>
            <dl class="facts">{move || facts(webhook.get())}</dl>
        </div>
        {deliveries::section(
            actions,
            webhook,
            details.part(|all| all.deliveries.items.clone()),
            details.part(|all| all.deliveries.next_cursor.clone()),
        )}
    }
    .into_any()
}

fn why_not(actions: Actions, pause: WebhookPause) -> AnyView {
    let tone = if is_turned_off(pause) { "danger" } else { "warning" };
    let new_address =
        is_turned_off(pause).then(|| view! { <Button label="Change the address" on_click=move || actions.edit() /> });
    view! {
        <div class=format!("notice with-step {tone}")>
            <p>{format!("This webhook sends nothing. {}", pause.label())}</p>
            {new_address}
            <Button label="Resume" on_click=move || actions.resume() />
        </div>
    }
    .into_any()
}

fn test_result(test: WebhookDelivery) -> AnyView {
    let (tone, text) = match (&test.error, answer_of(&test)) {
        (Some(error), _) => ("danger", format!("The test did not arrive. {error}")),
        (None, Some(answer)) if test.status == WebhookDeliveryStatus::Delivered => {
            ("good", format!("The test arrived. The address answered {answer}."))
        }
        (None, _) => ("", "The test is on its way…".to_owned()),
    };
    view! { <p class=format!("notice {tone}")>{text}</p> }.into_any()
}

fn facts(webhook: Webhook) -> AnyView {
    let (badge, events, scope) = (state_badge(&webhook), events_in_full(&webhook.events), scope_of(&webhook));
    let failing = webhook.failing_since.filter(|_| !webhook.paused).map(|at| {
        view! {
            " since "
            <Moment at />
            ". If that lasts, it is turned off and its author is told."
        }
    });
    let overlap = webhook.previous_secret_until.map(|at| {
        view! {
            <dt>"Old secret"</dt>
            <dd>"Also signs, until " <Moment at /></dd>
        }
    });
    view! {
        <dt>"State"</dt>
        <dd>{badge}{failing}</dd>
        <dt>"Sends"</dt>
        <dd>{events}</dd>
        <dt>"From"</dt>
        <dd>
            <bdi>{scope}</bdi>
        </dd>
        <dt>"Format"</dt>
        <dd>{webhook.format.label()}</dd>
        <dt>"Author"</dt>
        <dd>
            <bdi>{webhook.author.display_name}</bdi>
            <span class="muted">", whose rights decide what is sent"</span>
        </dd>
        <dt>"Address"</dt>
        <dd>"Given by " <bdi>{webhook.url_set_by.display_name}</bdi></dd>
        {overlap}
    }
    .into_any()
}
