//! Which tasks of a board or list the reader's keys act on: the current one, or those that are ticked.

use std::cell::RefCell;

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::ids::TaskId;
use muster_model::tasks::{Task, TaskOrder};
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement};

use super::details::HISTORY_CURSOR;
use crate::address::Query;
use crate::browser::{all_within, closest, first_in_page, in_page, reveal, window_size};
use crate::ui::{focus, is_going_back};

/// The parameter with the number of the task that is open beside the others.
pub(super) const OPENED: &str = "task";
/// In a narrower window a task gets the whole page. `style/panel.css` has the same width.
const ROOM_FOR_A_PANEL: f64 = 1000.0;
const LINKS: &str = "a[data-task]";

thread_local! {
    /// The path of the last board or list, and what was ticked there.
    static LAST_TICKED: RefCell<(String, Vec<TaskId>)> = RefCell::default();
}

#[derive(Clone, Copy)]
pub(super) struct Selection {
    /// The task that last had the focus. It is highlighted.
    pub current: RwSignal<Option<TaskId>>,
    pub ticked: RwSignal<Vec<TaskId>>,
    /// Every task that passes the filter is meant, shown or not.
    pub is_all: RwSignal<bool>,
    pub renaming: RwSignal<Option<TaskId>>,
    pub opened: Memo<Option<i64>>,
    /// The open task as its panel has it. The list may not show it.
    pub in_panel: RwSignal<Option<Memo<Task>>>,
    /// Where in the page the current task stood, for when it has left.
    place: StoredValue<usize>,
    query: Query,
}

impl Selection {
    pub fn new(query: Query) -> Self {
        Self {
            current: RwSignal::default(),
            ticked: RwSignal::default(),
            is_all: RwSignal::default(),
            renaming: RwSignal::default(),
            opened: Memo::new(move |_| query.get(OPENED)?.parse().ok()),
            in_panel: RwSignal::default(),
            place: StoredValue::default(),
            query,
        }
    }

    /// Call this once the tasks have loaded. The router builds the page before Back is known to be the reason.
    pub fn keep_for_the_way_back(self) {
        let path = untrack(|| self.query.path());
        Effect::new(move |ran_before: Option<()>| {
            if ran_before.is_none() && is_going_back() {
                let (left_at, ticked) = LAST_TICKED.take();
                self.ticked.set(if left_at == path { ticked } else { Vec::new() });
            }
            LAST_TICKED.set((path.clone(), self.ticked.get()));
        });
    }

    pub fn make_current(self, id: TaskId) {
        let link = link_of(&id);
        if let Some(place) = in_page(LINKS).iter().position(|other| Some(other) == link.as_deref()) {
            self.place.try_set_value(place);
        }
        self.current.try_maybe_update(|current| (current.replace(id.clone()) != Some(id), ()));
    }

    /// Reactive.
    pub fn task_in_panel(self) -> Option<Task> {
        self.in_panel.try_get()??.try_get()
    }

    /// Reactive. Whether a list shows its tasks in the order of the queue.
    pub fn is_by_priority(self) -> bool {
        self.query.get("order").is_some_and(|order| order == TaskOrder::Queue.key())
    }

    pub fn is_any_ticked(self) -> bool {
        self.is_all.get() || !self.ticked.read().is_empty()
    }

    pub fn toggle(self, id: TaskId) {
        if self.is_all.get_untracked() {
            self.is_all.set(false);
            self.ticked.set(shown_ids());
        }
        self.ticked.update(|ticked| match ticked.iter().position(|other| *other == id) {
            Some(index) => drop(ticked.remove(index)),
            None => ticked.push(id),
        });
    }

    pub fn clear(self) {
        self.is_all.try_set(false);
        self.ticked.try_set(Vec::new());
    }

    /// Gives false if it must have its own page instead. One Back closes the panel, however many tasks it has shown.
    pub fn open_beside(self, number: i64) -> bool {
        // The panel's comments use the cursor, so a list that needs it has no panel.
        let is_far_down = self.opened.get_untracked().is_none() && untrack(|| self.query.has_any(&[Query::CURSOR]));
        if is_far_down || window_size()[0] <= ROOM_FOR_A_PANEL {
            return false;
        }
        let href = untrack(|| self.href_opening(&number.to_string()));
        match self.opened.get_untracked() {
            Some(opened) if opened == number => drop(first_in_page(".panel").map(|panel| panel.focus())),
            Some(_) => self.query.replace_with(href),
            None => self.query.step_to(href),
        }
        true
    }

    pub fn close_panel(self) {
        let link = untrack(|| self.task_in_panel()).and_then(|task| link_of(&task.id));
        self.query.replace_with(untrack(|| self.href_opening("")));
        link.map_or_else(focus::move_to_content, |link| drop(link.focus()));
    }

    pub fn href_opening(self, number: &str) -> String {
        self.query.href_with_all(&[(OPENED, number), (HISTORY_CURSOR, "")])
    }

    /// Moves down or up by `step`, in the order of the page.
    pub fn step(self, step: isize) {
        let (links, from) = (in_page(LINKS), self.current_link());
        let at = links.iter().position(|link| Some(link) == from.as_deref());
        // The task after one that has left stands in its place now.
        let left_from = self.place.get_value().saturating_add_signed(step.min(0)).min(links.len().saturating_sub(1));
        self.go_to(links.get(at.map_or(left_from, |at| at.saturating_add_signed(step))));
    }

    /// Moves to the same height in the next column that has cards.
    pub fn step_sideways(self, step: isize) {
        let Some(from) = self.current_link() else { return self.step(0) };
        let columns = in_page(&format!(".column:has({LINKS})"));
        let Some(at) = columns.iter().position(|column| Some(column) == closest(&from, ".column").as_ref()) else {
            return;
        };
        let height = all_within(&columns[at], LINKS).iter().position(|link| link == &*from).unwrap_or(0);
        let next =
            columns.get(at.saturating_add_signed(step)).map(|column| all_within(column, LINKS)).unwrap_or_default();
        self.go_to(next.get(height).or(next.last()));
    }

    fn go_to(self, link: Option<&Element>) {
        let Some(link) = link else { return };
        focus::move_without_scrolling(link.unchecked_ref());
        closest(link, "li").inspect(reveal);
        let number = link.get_attribute("data-number").and_then(|number| number.parse().ok());
        if let Some(number) =
            number.filter(|number| self.opened.get_untracked().is_some_and(|opened| opened != *number))
        {
            self.open_beside(number);
        }
    }

    fn current_link(self) -> Option<HtmlElement> {
        link_of(&self.current.get_untracked()?)
    }
}

pub(super) fn link_of(id: &TaskId) -> Option<HtmlElement> {
    first_in_page(&format!("a[data-task='{id}']"))
}

pub(super) fn shown_ids() -> Vec<TaskId> {
    in_page(LINKS).iter().filter_map(|link| link.get_attribute("data-task")).map(TaskId::from).collect()
}
