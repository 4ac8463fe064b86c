//! The switch that pauses all agents, and the banner that stands on every page meanwhile.

use leptos::prelude::*;
use muster_model::Permission;
use muster_model::workspaces::WorkspaceChange;

use crate::data::{Data, Mutation};
use crate::frame::Frame;
use crate::ui::{Button, Confirmation, Dialogs, Icon, Section, Symbol, Toaster, rest_after_drawing};
use crate::workspaces::update_workspace;

const EFFECTS: &str = "Every run stops, and its task returns to the queue. Agents can still read, but change nothing, \
    and the schedules and triggers that they wrote make no tasks. Their workers go on by themselves when you resume.";

/// It sends no version, so that nobody's edit of another setting keeps agents from being stopped.
fn set(frame: Data<Frame>, is_paused: bool) -> Mutation<()> {
    let change = WorkspaceChange { agents_paused: Some(is_paused), ..Default::default() };
    update_workspace(frame.workspace_id(), change).into()
}

fn is_paused(frame: Data<Frame>) -> Memo<bool> {
    frame.part(|frame| frame.own.workspace.agents_paused)
}

fn resume_button(frame: Data<Frame>, label: &'static str) -> AnyView {
    let toaster = Toaster::current();
    view! { <Button label on_click=move || toaster.attempt(set(frame, false), "The agents go on.") /> }.into_any()
}

/// For whoever may use it. While agents are paused, the banner has the way back.
pub(super) fn pause_button(frame: Data<Frame>) -> AnyView {
    let (dialogs, is_paused, may_pause) =
        (Dialogs::current(), is_paused(frame), frame.allows(Permission::WorkspaceUpdate));
    let confirm = move || {
        dialogs.confirm(Confirmation::new("Pause all agents?", EFFECTS, "Pause all agents"), move || set(frame, true));
    };
    view! {
        <Show when=move || may_pause.get() && !is_paused.get()>
            <Button label="Pause all agents" on_click=confirm />
        </Show>
    }
    .into_any()
}

pub fn pause_section(frame: Data<Frame>) -> AnyView {
    let is_paused = is_paused(frame);
    view! {
        <Section title="Pause agents" lead=EFFECTS>
            {pause_button(frame)}
            <Show when=move || is_paused.get()>{resume_button(frame, "Resume all agents")}</Show>
        </Section>
    }
    .into_any()
}

pub fn pause_banner(frame: Data<Frame>) -> AnyView {
    let (toaster, is_paused, may_resume) =
        (Toaster::current(), is_paused(frame), frame.allows(Permission::WorkspaceUpdate));
    Effect::watch(
        move || is_paused.get(),
        move |is_paused, _, _| {
            // The banner moves every button below it.
            rest_after_drawing();
            toaster.announce(if *is_paused { "All agents are paused." } else { "Agents are no longer paused." });
        },
        false,
    );
    view! {
        <Show when=move || is_paused.get()>
            <section class="pause-banner" aria-label="Agents are paused">
                <Icon symbol=Symbol::ALERT />
                <p>
                    <strong>"All agents are paused."</strong>
                    <span>
                        " They can read, but take no tasks and change nothing."
                        {move || (!may_resume.get()).then_some(" An admin can resume them.")}
                    </span>
                </p>
                <Show when=move || may_resume.get()>{resume_button(frame, "Resume")}</Show>
            </section>
        </Show>
    }
    .into_any()
}
