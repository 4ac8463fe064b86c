//! The facts on an agent's page that say how it is set up to work.

use leptos::prelude::*;
use muster_model::Permission;
use muster_model::agents::Agent;

use super::connect::{Target, show_how_to_start};
use super::deputies::edit_deputies;
use super::takes::{edit_takes, takes_in_words};
use super::time_limit::{edit_time_limit, time_limit_in_words};
use crate::data::Data;
use crate::frame::Frame;
use crate::ui::{Badge, Button, Dialogs};

/// Its worker, what it takes, its time limit and its deputies, each with a button for whoever may change that.
pub(super) fn how_it_works(
    frame: Data<Frame>,
    agent: Memo<Agent>,
    oversees: Memo<bool>,
    is_sponsor: Memo<bool>,
) -> AnyView {
    let (dialogs, is_connected) = (Dialogs::current(), Memo::new(move |_| agent.read().connected));
    let offer = move |is_offered: Signal<bool>, label: &'static str, act: Callback<()>| {
        view! {
            <Show when=move || is_offered.get()>
                <Button label tone="quiet" on_click=act />
            </Show>
        }
    };
    let start = Callback::new(move |()| show_how_to_start(dialogs, Target::of(frame, &agent.read_untracked())));
    let change_takes = Callback::new(move |()| edit_takes(dialogs, frame.workspace_id(), agent));
    let limit_time = Callback::new(move |()| edit_time_limit(dialogs, frame.workspace_id(), agent));
    let name_deputies = Callback::new(move |()| edit_deputies(dialogs, frame, agent));
    let is_own = Signal::derive(move || oversees.get() && is_sponsor.get());
    let worker = move || match is_connected.get() {
        true => view! { <Badge text="Connected" tone="good" /> }.into_any(),
        false => view! { <span>"None connected"</span> }.into_any(),
    };
    let takes = move || agent.with(|agent| takes_in_words(agent.takes, agent.takes_label.as_deref()));
    let deputies = move || {
        let names: Vec<_> = agent.get().deputies.into_iter().map(|deputy| deputy.display_name).collect();
        if names.is_empty() { "None".to_owned() } else { names.join(", ") }
    };
    let is_told_of_deputies = frame.allows(Permission::MemberRead);
    view! {
        <dt>"Worker"</dt>
        <dd>{worker}{offer(is_own, "Start a worker…", start)}</dd>
        <dt>"Takes"</dt>
        <dd>
            <span>{takes}</span>
            {offer(oversees.into(), "Change…", change_takes)}
        </dd>
        <dt>"Time limit"</dt>
        <dd>
            <span>{move || time_limit_in_words(agent.read().max_run_seconds)}</span>
            {offer(oversees.into(), "Limit its time…", limit_time)}
        </dd>
        <Show when=move || is_told_of_deputies.get() || is_sponsor.get()>
            <dt>"Deputies"</dt>
            <dd>
                <bdi>{deputies}</bdi>
                {offer(is_own, "Name deputies…", name_deputies)}
            </dd>
        </Show>
    }
    .into_any()
}
