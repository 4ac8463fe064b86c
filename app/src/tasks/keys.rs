//! The keys and palette commands that act on tasks.

use leptos::prelude::*;
use muster_model::tasks::Task;
use muster_model::tasks::machine::TaskAction;
use muster_model::{ErrorCode, Keyed, Permission};

use super::actions::{TaskActions, own_name};
use super::bulk::Bulk;
use super::ending::confirm_deleting;
use super::moving::pick_project;
use super::property::Property;
use super::relatives::pick_parent;
use super::selection::{Selection, link_of, shown_ids};
use crate::browser::{closest, first_in_page};
use crate::ui::{Command, offer_with_keys, on_key};

/// Offers what can be done to the task that `target` gives. `rename` opens its title for editing.
pub(super) fn offer_for_one(actions: TaskActions, target: Memo<Option<Task>>, rename: Callback<Task>) {
    let on_target = move |act: Box<dyn Fn(Task) + Send + Sync>| {
        Callback::new(move |()| target.get_untracked().into_iter().for_each(&act))
    };
    let setters = Property::ALL.map(|property| {
        let pick = move |task: Task| {
            let control = control_of(&task, property);
            actions.pick(property, task, control.as_ref());
        };
        (property, on_target(Box::new(pick)))
    });
    let moves = TaskAction::ALL.iter().filter(|action| **action != TaskAction::Assign);
    let moves = moves.map(|&action| (action, on_target(Box::new(move |task| actions.take(task, action)))));
    let moves = StoredValue::new(moves.collect::<Vec<_>>());
    let take_it = on_target(Box::new(move |task| actions.assign(task, Some(own_name(&actions.here.frame.peek())))));
    let (rename, delete) = (
        on_target(Box::new(move |task| rename.run(task))),
        on_target(Box::new(move |task| confirm_deleting(actions, &task))),
    );
    let (set_parent, move_away) = (
        on_target(Box::new(move |task| pick_parent(actions, task, None))),
        on_target(Box::new(move |task| pick_project(actions, task))),
    );
    offer_with_keys(move || {
        let Some(task) = target.get() else { return Vec::new() };
        let (allowed, held) = (actions.moves(&task), actions.here.data.get().project.permissions);
        let command = |label: String, keys, run| Command { label: format!("{label}: {}", task.key), keys, run };
        let setters = setters.into_iter().filter(|(property, _)| actions.may_set(*property, &task));
        let moves = moves.get_value().into_iter().filter(|(action, _)| allowed.contains(action));
        let others = [
            (
                "Assign to me",
                "I",
                take_it,
                allowed.contains(&TaskAction::Assign) && held.contains(Permission::TaskClaim),
            ),
            ("Rename", "R", rename, held.contains(Permission::TaskUpdate)),
            ("Set the parent", "Shift P", set_parent, held.contains(Permission::TaskUpdate)),
            ("Move to another project", "M", move_away, held.contains(Permission::TaskDelete)),
            ("Delete", "Delete", delete, held.contains(Permission::TaskDelete)),
        ];
        let others = others.into_iter().filter(|(.., is_allowed)| *is_allowed);
        (setters.map(|(property, run)| command(property.command(), Some(property.key()), run)))
            .chain(moves.map(|(action, run)| command(action.label().to_owned(), key_of(action), run)))
            .chain(others.map(|(label, keys, run, _)| command(label.to_owned(), Some(keys), run)))
            .collect()
    });
    // A key that was offered has been used by now.
    on_key(move |key, _| {
        let is_for_a_task = Property::ALL.map(Property::key).contains(&key)
            || ["I", "R", "Y", "N", "M", "Shift P", "Delete"].contains(&key);
        let refusal = |task: Task| {
            let text = format!("That cannot be done to {}. Your role, or its status, does not allow it.", task.key);
            let (mut error, held) =
                (ErrorCode::InsufficientRole.saying(text), actions.here.data.peek().project.permissions);
            error.details.permission = permission_behind(key).filter(|needed| !held.contains(*needed));
            error
        };
        target.get().filter(|_| is_for_a_task).map(|task| actions.toaster.refuse(refusal(task))).is_some()
    });
}

/// What a key takes, whatever the task's status.
fn permission_behind(key: &str) -> Option<Permission> {
    match key {
        "I" => Some(Permission::TaskClaim),
        "R" | "Shift P" => Some(Permission::TaskUpdate),
        "Y" => Some(Permission::TaskApprove),
        "N" => Some(Permission::TaskReview),
        "M" | "Delete" => Some(Permission::TaskDelete),
        _ => match Property::ALL.into_iter().find(|property| property.key() == key)? {
            Property::Assignee => Some(Permission::TaskAssign),
            property => property.permission().or(Some(Permission::TaskUpdate)),
        },
    }
}

pub(super) fn key_of(action: TaskAction) -> Option<&'static str> {
    match action {
        TaskAction::Approve => Some("Y"),
        TaskAction::RequestChanges => Some("N"),
        _ => None,
    }
}

/// Where the picker should open: in the task's row if the focus is there, and otherwise among its details.
fn control_of(task: &Task, property: Property) -> Option<web_sys::Element> {
    let selector = format!("[data-property='{}']", property.key());
    let row = link_of(&task.id).and_then(|link| closest(&link, "li"));
    let in_details = first_in_page(&format!("[data-details='{}'] {selector}", task.id));
    let in_row = |row: web_sys::Element| {
        row.query_selector(&selector).ok().flatten().filter(|it| it.client_width() > 0).unwrap_or(row)
    };
    match row {
        Some(row) if in_details.is_none() || row.matches(":focus-within") == Ok(true) => Some(in_row(row)),
        _ => in_details.map(Into::into),
    }
}

/// The keys of a board or a list.
pub(super) fn offer_for_many(actions: TaskActions, selection: Selection, bulk: Bulk) {
    let current = Memo::new(move |_| actions.find(&selection.current.get()?));
    let rename = Callback::new(move |task: Task| match link_of(&task.id) {
        Some(_) if first_in_page(".panel:focus-within").is_none() => selection.renaming.set(Some(task.id)),
        _ => drop(first_in_page(".panel .task-title button").map(|title| title.click())),
    });
    let alone = Memo::new(move |_| current.get().filter(|_| !selection.is_any_ticked()));
    offer_for_one(actions, alone, rename);
    super::reordering::offer_commands(actions, selection, alone);
    bulk.offer_commands();

    let toggle =
        Callback::new(move |()| selection.current.get_untracked().into_iter().for_each(|id| selection.toggle(id)));
    let select_shown = Callback::new(move |()| selection.ticked.set(shown_ids()));
    offer_with_keys(move || {
        let one =
            current.get().map(|task| Command { label: format!("Select {}", task.key), keys: Some("X"), run: toggle });
        let all = Command { label: "Select the tasks shown".to_owned(), keys: Some("Shift X"), run: select_shown };
        if bulk.is_of_use() { one.into_iter().chain([all]).collect() } else { Vec::new() }
    });
    on_key(move |key, _| {
        // Among a task's details the arrows scroll.
        let is_among_tasks = first_in_page(".panel:focus-within").is_none();
        let is_a_board = first_in_page(".board").is_some();
        match key {
            "J" => selection.step(1),
            "K" => selection.step(-1),
            "ArrowDown" if is_among_tasks => selection.step(1),
            "ArrowUp" if is_among_tasks => selection.step(-1),
            "ArrowRight" if is_among_tasks && is_a_board => selection.step_sideways(1),
            "ArrowLeft" if is_among_tasks && is_a_board => selection.step_sideways(-1),
            "Escape" if selection.opened.get().is_some() => selection.close_panel(),
            "Escape" if selection.is_any_ticked() => selection.clear(),
            _ => return false,
        }
        true
    });
}
