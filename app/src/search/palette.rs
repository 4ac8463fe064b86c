//! The palette's field and its list: matching commands, and under them the hits.

use leptos::ev::KeyboardEvent;
use leptos::prelude::*;

use super::commands::{self, fits, places};
use super::hits::{HitRow, Hits, hits_for};
use crate::address::navigator;
use crate::data::{Data, lookup};
use crate::frame::Frame;
use crate::ui::{Command, Dialogs, offered_commands};

#[derive(Clone)]
enum Row {
    Command(Command),
    /// A path inside the workspace, and the label of the command that leads there.
    Place(String, String),
    Hit(HitRow),
}

fn rows_for(frame: Data<Frame>, typed: &str, hits: Option<Hits>) -> Vec<Row> {
    let offered = offered_commands().into_iter().filter(|command| fits(&command.label, typed));
    let mut rows: Vec<_> = offered.map(Row::Command).collect();
    let mut hits = hits.map(|hits| hits.choices).unwrap_or_default();
    for (path, name) in places(frame) {
        let label = format!("Go to {name}");
        if fits(&label, typed) {
            hits.retain(|hit| hit.value != path);
            rows.push(Row::Place(path, label));
        }
    }
    rows.extend(hits.into_iter().map(Row::Hit));
    rows
}

#[component]
pub fn Palette(frame: Data<Frame>) -> impl IntoView {
    let (words, active) = (RwSignal::new(None::<String>), RwSignal::new(0));
    let (dialogs, navigate) = (Dialogs::current(), StoredValue::new(navigator()));
    let lookup = lookup(words.into(), move |q| hits_for(frame.workspace_id(), q));
    let found = lookup.found;
    // Commands cannot be compared, so every new list counts as a change.
    let rows = Memo::new_with_compare(
        move |_| rows_for(frame, words.read().as_deref().unwrap_or_default(), found.get()),
        |_, _| true,
    );
    let is_answered = Memo::new(move |_| found.read().as_ref().map(|hits| &hits.asked) == words.read().as_ref());
    // Hits for earlier words stay in sight until the answer comes, but the keys cannot reach them.
    let reachable =
        Memo::new(move |_| rows.read().iter().filter(|row| is_answered.get() || !matches!(row, Row::Hit(_))).count());
    let highlighted = Memo::new(move |_| reachable.get().checked_sub(1).map(|last| active.get().min(last)));

    let choose = move |index: usize| {
        let Some(row) = rows.read_untracked().get(index).cloned() else { return };
        dialogs.close();
        match row {
            Row::Command(command) => command.run.run(()),
            Row::Place(path, _) | Row::Hit(HitRow { value: path, .. }) => navigate.get_value()(&frame.href(&path)),
        }
    };
    // An Enter that comes before the answer is for the words that were typed. A failure drops it.
    let was_entered = StoredValue::new(false);
    Effect::new(move || {
        let (has_failed, is_answered) = (lookup.failure.read().is_some(), is_answered.get());
        let is_due = is_answered && was_entered.get_value();
        if has_failed || is_answered {
            was_entered.set_value(false);
        }
        if is_due {
            untrack(|| choose(0));
        }
    });
    let on_key = move |event: KeyboardEvent| {
        let count = reachable.get_untracked();
        match (event.key().as_str(), highlighted.get_untracked()) {
            _ if event.is_composing() => return,
            ("ArrowDown", Some(at)) => active.set((at + 1) % count),
            ("ArrowUp", Some(at)) => active.set((at + count - 1) % count),
            ("Enter", Some(at)) => choose(at),
            ("Enter", None) => was_entered.set_value(!is_answered.get_untracked()),
            _ => return,
        }
        event.prevent_default();
        document()
            .get_element_by_id(&format!("hit-{}", active.get_untracked()))
            .inspect(|hit| hit.scroll_into_view_with_bool(false));
    };
    let on_input = move |event| {
        active.set(0);
        was_entered.set_value(false);
        words.set(Some(event_target_value(&event).trim().to_owned()).filter(|words| !words.is_empty()));
    };
    let option = move |(index, row): (usize, Row)| {
        let contents = match row {
            Row::Command(Command { label, keys, .. }) => commands::contents(label, keys),
            Row::Place(_, label) => commands::contents(label, None),
            Row::Hit(hit) => hit.contents(),
        };
        view! {
            <li
                id=format!("hit-{index}")
                role="option"
                aria-selected=move || if highlighted.get() == Some(index) { "true" } else { "false" }
                on:click=move |_| choose(index)
            >
                {contents}
            </li>
        }
    };
    let has_any = move || !rows.read().is_empty();
    let status = move || match (has_any() || lookup.failure.read().is_some(), is_answered.get()) {
        (true, _) => None,
        (false, true) => Some("Nothing that you can read matches."),
        (false, false) => Some("Searching…"),
    };
    view! {
        <div class="form palette">
            <input
                role="combobox"
                aria-label="Search, or run a command"
                placeholder="Search, or run a command"
                aria-controls="hits"
                aria-expanded=move || if has_any() { "true" } else { "false" }
                aria-activedescendant=move || highlighted.get().map(|at| format!("hit-{at}"))
                maxlength="200"
                autocomplete="off"
                autofocus
                on:input=on_input
                on:keydown=on_key
            />
            <ul id="hits" class="suggestions" role="listbox" aria-label="Results" hidden=move || !has_any()>
                {move || rows.get().into_iter().enumerate().map(option).collect_view()}
            </ul>
            {lookup.problem()}
            <p class="muted" role="status">
                {status}
            </p>
        </div>
    }
}
