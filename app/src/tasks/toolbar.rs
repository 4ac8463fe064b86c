//! The buttons above a task: its next steps, and a menu of the rest.

use leptos::prelude::*;
use muster_model::Permission;
use muster_model::tasks::Task;
use muster_model::tasks::machine::TaskAction;

use super::actions::{TaskActions, label};
use super::ending::confirm_deleting;
use super::keys::key_of;
use super::moving::pick_project;
use crate::ui::{Menu, MenuItem};

/// How many of the reader's moves get a button of their own.
const BUTTONS: usize = 2;

#[component]
pub fn Toolbar(actions: TaskActions, task: Memo<Task>) -> impl IntoView {
    let may_delete = actions.here.allows(Permission::TaskDelete);
    let moves = Memo::new(move |_| buttons_and_rest(actions.moves(&task.read())));
    // While an agent is at work, the next step is its own.
    let is_with_an_agent = Memo::new(move |_| task.read().lease_expires_at.is_some());
    let button = move |(index, action): (usize, TaskAction)| {
        view! {
            <button
                type="button"
                class=move || if index == 0 && !is_with_an_agent.get() { "button primary" } else { "button" }
                aria-keyshortcuts=key_of(action)
                on:click=move |_| actions.take(task.get_untracked(), action)
            >
                {label(action)}
                {key_of(action).map(|key| view! { <kbd aria-hidden="true">{key}</kbd> })}
            </button>
        }
    };
    let delete = move || confirm_deleting(actions, &task.get_untracked());
    view! {
        <div class="actions">
            {move || moves.get().0.into_iter().enumerate().map(button).collect_view()}
            <Show when=move || may_delete.get() || !moves.read().1.is_empty()>
                <Menu id="task-menu" label="More actions" class="button square">
                    {move || actions.menu_items(task, moves.get().1)}
                    <Show when=move || may_delete.get()>
                        <MenuItem
                            label="Move to another project…"
                            keys="M"
                            on_select=move || pick_project(actions, task.get_untracked())
                        />
                        <MenuItem label="Delete…" keys="Delete" on_select=delete />
                    </Show>
                </Menu>
            </Show>
        </div>
    }
}

fn buttons_and_rest(mut moves: Vec<TaskAction>) -> (Vec<TaskAction>, Vec<TaskAction>) {
    use TaskAction::*;

    moves.retain(|action| *action != Assign);
    let is_a_step_forward = |action: &&TaskAction| match action {
        Block | Cancel | Close | StartReview | Shelve => false,
        Start => !moves.contains(&Claim),
        _ => true,
    };
    let buttons: Vec<_> = moves.iter().filter(is_a_step_forward).take(BUTTONS).copied().collect();
    moves.retain(|action| !buttons.contains(action));
    (buttons, moves)
}
