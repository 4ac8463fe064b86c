//! The account's log, in words.

use leptos::prelude::*;
use muster_model::sign_in::{AccountEvent, AccountEventKind};
use muster_model::{Keyed, Page};

use crate::accounts::sessions::device;
use crate::ui::{Icon, Pager, Section, Symbol, Time, rows};

pub(super) fn section(events: Memo<Page<AccountEvent>>) -> AnyView {
    let list = rows(move || events.get().items, |event| event.id.to_string(), row);
    view! {
        <Section
            title="Recent activity"
            lead="If any of this was not you, change your password and your second factors."
        >
            <ul class="card-list">
                {list} <Show when=move || events.read().items.is_empty()>
                    <li class="muted">"Nothing yet. Your next sign-in will be listed here."</li>
                </Show>
            </ul>
            <Pager next=Signal::derive(move || events.get().next_cursor) first="Newest" onward="Older" />
        </Section>
    }
    .into_any()
}

fn row(event: Memo<AccountEvent>) -> AnyView {
    let AccountEvent { kind, at, detail, address, user_agent, .. } = event.get_untracked();
    let (symbol, joint) = match kind {
        AccountEventKind::SignedIn => (Symbol::DEVICE, " with "),
        AccountEventKind::FactorRefused => (Symbol::ALERT, ": "),
        _ => (Symbol::SHIELD, ": "),
    };
    let detail = detail.map(|detail| {
        view! {
            {joint}
            <bdi>{detail}</bdi>
        }
    });
    let origin = [user_agent.as_deref().map(device), address].into_iter().flatten();
    let origin: Vec<String> = origin.map(|part| format!(" · {part}")).collect();
    view! {
        <li>
            <Icon symbol />
            <div class="grow">
                <strong>{kind.label()}</strong>
                {detail}
                <small>
                    <Time at />
                    {origin}
                </small>
            </div>
        </li>
    }
    .into_any()
}
