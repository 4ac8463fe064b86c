//! The list of a workspace's webhooks.

use std::time::Duration;

use leptos::prelude::*;
use muster_model::webhook_deliveries::WebhookDelivery;
use muster_model::webhooks::{Webhook, WebhookPause};
use muster_model::{Keyed, Page};

use super::actions::Actions;
use super::events::events_in_short;
use super::form::add;
use super::state::{scope_of, state_badge, status_of};
use super::{TOPICS, href_of};
use crate::address::{Query, param};
use crate::agents::pulse;
use crate::data::{Call, Data, Outcome, page};
use crate::frame::Frame;
use crate::ui::{Button, Dialogs, Empty, PageHeader, Pager, Symbol, Time, rows};

const REFRESH: Duration = Duration::from_secs(10);

/// A webhook with its latest delivery, which comes without its body.
type Listed = (Webhook, Option<WebhookDelivery>);

#[server(prefix = "/fn", endpoint = "webhooks/list", protocol = Call)]
async fn load_webhooks(ws: String, cursor: Option<String>) -> Outcome<Page<Listed>> {
    let (muster, caller) = crate::data::requester()?;
    let Page { items, next_cursor } =
        muster.webhooks(&caller, &ws, &muster_model::Paging { cursor, limit: Some(super::PAGE_SIZE) }).await?;
    let (mut listed, only_one) = (Vec::new(), muster_model::Paging { cursor: None, limit: Some(1) });
    for webhook in items {
        let latest = muster.webhook_deliveries(&caller, &ws, &webhook.id.to_string(), &only_one).await?.items.pop();
        listed.push((webhook, latest.map(|latest| WebhookDelivery { body: None, ..latest })));
    }
    Ok(Page { items: listed, next_cursor })
}

#[component]
pub fn WebhooksPage() -> impl IntoView {
    let (ws, query, pulse) = (param("ws"), Query::current(), pulse(REFRESH));
    let load = move || {
        pulse.track();
        load_webhooks(ws.get(), query.get(Query::CURSOR))
    };
    page(TOPICS, load, content)
}

fn content(loaded: Data<Page<Listed>>) -> AnyView {
    let (frame, dialogs) = (Data::<Frame>::of_frame(), Dialogs::current());
    let is_empty = loaded.part(|all| all.items.is_empty());
    view! {
        <PageHeader
            title="Webhooks"
            lead=|| "Each posts events to a chat channel, a phone or a program. It sends only what its author may read."
        >
            <Button label="Add a webhook" tone="primary" symbol=Symbol::PLUS on_click=move || add(frame, dialogs) />
        </PageHeader>
        <ul class="card-list webhooks" aria-label="Webhooks" hidden=is_empty>
            {rows(move || loaded.get().items.clone(), |(one, _)| one.id.to_string(), move |one| row(frame, one))}
        </ul>
        <Pager next=loaded.part(|all| all.next_cursor.clone()) />
        <Show when=move || is_empty.get()>
            <Empty symbol=Symbol::SEND title="No webhooks">
                "Add one to hear in Slack or Mattermost when an agent needs someone, or to keep the audit log elsewhere."
            </Empty>
        </Show>
    }
    .into_any()
}

fn row(frame: Data<Frame>, item: Memo<Listed>) -> AnyView {
    let actions = Actions::on(Memo::new(move |_| item.read().0.clone()));
    let href = href_of(frame, &item.read_untracked().0);
    let is_untried = Memo::new(move |_| item.with(|(webhook, latest)| latest.is_none() && !webhook.paused));
    let details = move || {
        let (webhook, latest) = item.get();
        let (events, scope) = (events_in_short(&webhook.events), scope_of(&webhook));
        let why = webhook.paused_reason.filter(|pause| *pause != WebhookPause::ByHand);
        view! {
            <small>
                {format!("{events} · ")} <bdi>{scope}</bdi> {format!(" · {} · as ", webhook.format.label())}
                <bdi>{webhook.author.display_name}</bdi>
            </small>
            <small>{why.map_or_else(|| last_result(latest), |pause| pause.label().into_any())}</small>
        }
    };
    view! {
        <li>
            <div class="grow">
                <a class="stretched" href=href>
                    {move || item.read().0.host.clone()}
                </a>
                " "
                {move || state_badge(&item.read().0)}
                {details}
            </div>
            <div class="actions">
                <Show when=move || is_untried.get()>
                    <Button label="Send a test" on_click=move || actions.test() />
                </Show>
                {actions.menu(false)}
            </div>
        </li>
    }
    .into_any()
}

fn last_result(latest: Option<WebhookDelivery>) -> AnyView {
    let Some(latest) = latest else { return "Nothing has been sent yet.".into_any() };
    let (at, status) = (latest.attempted_at.unwrap_or(latest.created_at), status_of(&latest).0.to_lowercase());
    let result = format!(": {status}. {}", latest.error.unwrap_or_default());
    view! {
        "Last delivery "
        <Time at />
        {result}
    }
    .into_any()
}
