//! Ordering tasks by hand within their priority, by dragging a card or with the keys.

use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::ids::{Id, TaskId};
use muster_model::tasks::{Reordering, Task};
use web_sys::Element;

use super::actions::TaskActions;
use super::answer::topic_of;
use super::property::Property;
use super::selection::{Selection, link_of};
use crate::browser::{after_drawing, closest, edges_of, reveal};
use crate::data::{Beside, Call, Edit, Mutation, Outcome};
use crate::ui::{Command, MenuItem, focus, offer_with_keys};

#[server(prefix = "/fn", endpoint = "tasks/reorder", protocol = Call)]
async fn post_reordering(task: String, input: Reordering) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    muster.reorder_task(&caller, &task, input).await.map_err(|error| match error.code {
        muster_model::ErrorCode::StaleVersion => {
            error.code.saying("Someone changed these tasks meanwhile, so nothing was moved. Look at them again.")
        }
        _ => error,
    })?;
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Shift {
    Up,
    Down,
    ToTheTop,
}

const SHIFTS: [(Shift, &str, &str); 3] = [
    (Shift::Up, "Move up", "Shift K"),
    (Shift::Down, "Move down", "Shift J"),
    (Shift::ToTheTop, "Move to the top", "Shift T"),
];

/// Where a dragged card would land: beside a neighbour, as that was when the reader saw it there.
#[derive(Clone, PartialEq)]
pub(super) struct Slot {
    pub neighbour: Task,
    pub is_after: bool,
}

impl TaskActions {
    /// Reactive.
    pub fn may_reorder(self, task: &Task) -> bool {
        !task.status.is_finished() && self.may_set(Property::Priority, task)
    }

    /// The server refuses it if either task is no longer as the reader saw it.
    pub fn reorder(self, task: &Task, Slot { neighbour, is_after }: Slot) {
        let [before, after] = [!is_after, is_after].map(|is_meant| is_meant.then(|| neighbour.id.to_string()));
        let input =
            Reordering { before, after, version: Some(task.version), neighbour_version: Some(neighbour.version) };
        let mutation = Mutation::about(topic_of(task), post_reordering(task.id.to_string(), input));
        let beside = Beside { id: neighbour.id.to_string(), is_after };
        // The move counts as a version, since one that follows at once must name the version that it leads to.
        let version = task.version + 1;
        let show = move |task: &mut Task| task.version = task.version.max(version);
        self.toaster.attempt(mutation.showing_beside(task.id.to_string(), Some(beside), show), "");
    }

    fn shift(self, task: &Task, shift: Shift) {
        let step = |row: &Element| {
            if shift == Shift::Down { row.next_element_sibling() } else { row.previous_element_sibling() }
        };
        let task_in = |row: Element| {
            let id = row.query_selector("a[data-task]").ok()??.get_attribute("data-task")?;
            self.find(&TaskId::from(id)).filter(|other| other.priority == task.priority && !other.status.is_finished())
        };
        let mut peers = std::iter::successors(row_of(&task.id), step).skip(1).map_while(task_in);
        let Some(neighbour) = (if shift == Shift::ToTheTop { peers.last() } else { peers.next() }) else {
            let end = if shift == Shift::Down { "last" } else { "first" };
            return self.toaster.say(format!("{} is the {end} of its priority here.", task.key));
        };
        self.reorder(task, Slot { neighbour, is_after: shift == Shift::Down });
        self.toaster.announce(if shift == Shift::Down { "Moved down" } else { "Moved up" });
        let id = task.id.clone();
        spawn_local(async move {
            // An element loses the focus when it is moved.
            after_drawing().await;
            link_of(&id).inspect(focus::move_without_scrolling);
            row_of(&id).inspect(reveal);
        });
    }

    /// Reactive. Only a board, or a list that is ordered by priority, shows what a move does.
    fn may_shift(self, selection: Selection, task: &Task) -> bool {
        let is_in_order = |row: Element| closest(&row, ".column").is_some() || selection.is_by_priority();
        self.may_reorder(task) && row_of(&task.id).is_some_and(is_in_order)
    }
}

fn row_of(id: &TaskId) -> Option<Element> {
    link_of(id).and_then(|link| closest(&link, "li"))
}

pub(super) fn offer_commands(actions: TaskActions, selection: Selection, target: Memo<Option<Task>>) {
    let commands = SHIFTS.map(|(shift, label, keys)| {
        let run = move |()| {
            if let Some(task) = target.get_untracked() {
                untrack(|| actions.shift(&task, shift));
            }
        };
        (label, keys, Callback::new(run))
    });
    offer_with_keys(move || {
        let Some(task) = target.get().filter(|task| actions.may_shift(selection, task)) else { return Vec::new() };
        commands
            .map(|(label, keys, run)| Command { label: format!("{label}: {}", task.key), keys: Some(keys), run })
            .into()
    });
}

/// For a menu that has been opened, which happens only in the browser.
pub(super) fn menu_items(actions: TaskActions, selection: Selection, task: Memo<Task>) -> AnyView {
    let may_shift = Memo::new(move |_| actions.may_shift(selection, &task.read()));
    let item = move |(shift, label, keys): (Shift, &'static str, &'static str)| {
        let run = move || untrack(|| actions.shift(&task.get(), shift));
        view! { <MenuItem label keys on_select=run /> }
    };
    (move || may_shift.get().then(|| (view! { <hr /> }, SHIFTS.map(item)))).into_any()
}

/// The place among the cards of its priority that is nearest to the height `y`. `None` if the card stands there already.
pub(super) fn slot_at(cards: &[Task], dragged: &Task, y: f64) -> Option<Slot> {
    let mut peers: Vec<_> = cards.iter().filter(|card| card.priority == dragged.priority).collect();
    let present = peers.iter().position(|card| card.id == dragged.id)?;
    peers.remove(present);
    let is_above = |card: &&Task| {
        row_of(&card.id).map(|row| edges_of(&row)).is_some_and(|[_, top, _, bottom]| top + bottom < 2.0 * y)
    };
    let wanted = peers.partition_point(is_above);
    // The neighbour is the last card that it passes.
    let neighbour =
        if wanted > present { peers.get(wanted - 1) } else { peers.get(wanted).filter(|_| wanted < present) };
    Some(Slot { neighbour: (*neighbour?).clone(), is_after: wanted > present })
}

/// Puts the edited task where the edit wants it, if it and its neighbour are both among `tasks`.
pub(super) fn rearrange(tasks: &mut Vec<Task>, edit: &Edit<Task>) {
    let place_of = |id: &str| tasks.iter().position(|task| task.id.as_str() == id);
    let Some(Beside { id, is_after }) = &edit.beside else { return };
    let (Some(from), Some(neighbour)) = (place_of(&edit.id), place_of(id)) else { return };
    let task = tasks.remove(from);
    tasks.insert(neighbour + usize::from(*is_after) - usize::from(from < neighbour), task);
}
