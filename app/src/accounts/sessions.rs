//! The list of one's sign-ins.

use leptos::prelude::*;
use muster_model::Page;
use muster_model::accounts::Session;

use crate::data::{Call, FormState, Outcome};
use crate::ui::{Badge, Button, Icon, Pager, PlainForm, Symbol, Time, Toaster, rows};

#[server(prefix = "/fn", endpoint = "accounts/end_session", protocol = Call)]
async fn end_session(session: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.end_session(&caller, &session).await?)
}

#[component]
pub fn Sessions(sessions: Memo<Page<Session>>) -> impl IntoView {
    view! {
        <ul class="card-list">{rows(move || sessions.get().items, |session| session.id.to_string(), session_row)}</ul>
        <Pager next=Signal::derive(move || sessions.get().next_cursor) />
    }
}

fn session_row(session: Memo<Session>) -> AnyView {
    let toaster = Toaster::current();
    let Session { id, user_agent, address, current, created_at, .. } = session.get_untracked();
    let action = if current {
        view! {
            <PlainForm form=FormState::new("sign_out")>
                <button class="button">"Sign out"</button>
            </PlainForm>
        }
        .into_any()
    } else {
        let end = move || toaster.attempt(end_session(id.to_string()), "That sign-in has ended.");
        view! { <Button label="End sign-in" on_click=end /> }.into_any()
    };
    view! {
        <li>
            <Icon symbol=Symbol::DEVICE />
            <div class="grow">
                <strong>{device(&user_agent.unwrap_or_default())}</strong>
                " "
                {current.then(|| view! { <Badge text="This browser" tone="accent" /> })}
                <small>
                    {address.map(|address| format!("{address} · "))} "Signed in "<Time at=created_at />" · last used "
                    {move || view! { <Time at=session.get().last_used_at /> }}
                </small>
            </div>
            {action}
        </li>
    }
    .into_any()
}

/// The order matters: Edge also calls itself Chrome, Chrome also Safari, and Android also Linux.
pub(super) fn device(user_agent: &str) -> String {
    let first_of =
        |names: &[(&str, &'static str)]| names.iter().find(|(mark, _)| user_agent.contains(mark)).map(|found| found.1);
    let browser = first_of(&[("Edg", "Edge"), ("Firefox", "Firefox"), ("Chrom", "Chrome"), ("Safari", "Safari")]);
    let system = first_of(&[
        ("Android", "Android"),
        ("iPhone", "iOS"),
        ("Mac", "macOS"),
        ("Windows", "Windows"),
        ("Linux", "Linux"),
    ]);
    match (browser, system) {
        (Some(browser), Some(system)) => format!("{browser} on {system}"),
        _ if user_agent.is_empty() => "Unknown client".to_owned(),
        _ => user_agent.chars().take(40).collect(),
    }
}
