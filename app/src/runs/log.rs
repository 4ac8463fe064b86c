//! The list of a run's steps. It draws a part of a long run, and follows the end only while the reader is there.

use std::ops::Range;

use leptos::html;
use leptos::prelude::*;
use muster_model::runs::AgentRun;

use super::entry::{entry, plan};
use super::live::LiveRun;
use super::transcript::PAGE_ENTRIES;
use crate::data::Connection;
use crate::ui::{Button, Symbol, focus, hydrated, rest_after_drawing, rows};

/// New entries are drawn below a reader who has scrolled away, until the list holds this many.
const MOST_DRAWN: usize = 3 * PAGE_ENTRIES;
/// Scroll positions are rounded, so the end has a margin.
const NEAR_PIXELS: i32 = 8;

#[derive(Clone, Copy)]
struct Log {
    live: LiveRun,
    node: NodeRef<html::Div>,
    drawn: RwSignal<Range<usize>>,
    /// How many entries the transcript had when the page was last told.
    total: RwSignal<usize>,
    /// The list is about to be scrolled to its end, so its position says nothing about the reader.
    is_scroll_due: StoredValue<bool>,
    is_away: RwSignal<bool>,
}

impl Log {
    fn is_at_end(self) -> bool {
        let is_scrolled_down = self
            .node
            .get_untracked()
            .is_none_or(|list| list.scroll_height() - list.scroll_top() - list.client_height() <= NEAR_PIXELS);
        self.is_scroll_due.get_value()
            || is_scrolled_down && self.drawn.read_untracked().end == self.total.get_untracked()
    }

    fn take_in_steps(self) {
        let (was_at_end, total) = (self.is_at_end(), self.live.transcript.read_untracked().entries.len());
        rest_after_drawing();
        self.total.set(total);
        if was_at_end {
            self.go_to_end();
        } else {
            self.drawn.update(|drawn| drawn.end = total.min(drawn.start + MOST_DRAWN).max(drawn.end));
            self.is_away.set(true);
        }
    }

    fn go_to_end(self) {
        let (end, start) = (self.total.get_untracked(), self.drawn.read_untracked().start);
        let holds_focus =
            self.node.get_untracked().is_some_and(|list| matches!(list.query_selector(":focus"), Ok(Some(_))));
        let keeps_start = holds_focus && end - start <= MOST_DRAWN;
        let start = if keeps_start { start } else { self.live.transcript.read_untracked().page_before(end) };
        self.drawn.set(start..end);
        self.is_away.set(false);
        if !self.is_scroll_due.get_value() {
            self.is_scroll_due.set_value(true);
            self.scroll_after_drawing(0);
        }
    }

    fn show_earlier(self) {
        let Some(list) = self.node.get_untracked() else { return };
        let start = self.live.transcript.read_untracked().page_before(self.drawn.read_untracked().start);
        self.drawn.update(|drawn| drawn.start = start);
        self.scroll_after_drawing(list.scroll_height() - list.scroll_top());
    }

    fn show_later(self) {
        self.drawn.update(|drawn| drawn.end = self.total.get_untracked().min(drawn.end + PAGE_ENTRIES));
    }

    fn scroll_after_drawing(self, from_bottom: i32) {
        request_animation_frame(move || {
            self.is_scroll_due.try_set_value(false);
            if let Some(list) = self.node.try_get_untracked().flatten() {
                list.set_scroll_top(list.scroll_height() - from_bottom);
            }
        });
    }

    /// Each of the list's buttons may vanish when it is pressed, so the list takes the focus from it.
    fn button(self, label: &'static str, action: fn(Self)) -> impl IntoView {
        let press = move || {
            self.node.get_untracked().inspect(|list| focus::move_without_scrolling(list));
            action(self);
        };
        view! { <Button label tone="quiet link" on_click=press /> }
    }
}

pub(super) fn log(run: Memo<AgentRun>, live: LiveRun) -> AnyView {
    let log = Log {
        live,
        node: NodeRef::new(),
        drawn: RwSignal::new(0..0),
        total: RwSignal::new(0),
        is_scroll_due: StoredValue::new(false),
        is_away: RwSignal::new(false),
    };
    live.follow(run, move || log.take_in_steps());
    let entries = move || live.transcript.read().entries.get(log.drawn.get()).unwrap_or_default().to_vec();
    let note_scrolling = move |_| {
        if log.is_away.get_untracked() && log.is_at_end() {
            log.is_away.set(false);
        }
    };
    let (is_empty, latest_plan) =
        (Memo::new(move |_| log.total.get() == 0), Memo::new(move |_| live.transcript.read().plan.clone()));
    let has_earlier = Memo::new(move |_| log.drawn.read().start > 0);
    let has_later = Memo::new(move |_| log.drawn.read().end < log.total.get());
    let hydrated = hydrated();
    let needs_script =
        move || (!hydrated.get()).then(|| view! { <span class="without-script">" That takes JavaScript."</span> });
    let note = Memo::new(move |_| note(&run.read(), live));
    view! {
        {move || plan(&latest_plan.read())}
        <div class="run-log" hidden=is_empty>
            <div role="log" aria-label="Steps" aria-live="off" tabindex="0" node_ref=log.node on:scroll=note_scrolling>
                <Show when=move || has_earlier.get()>{log.button("Show earlier steps", Log::show_earlier)}</Show>
                {rows(entries, |shown| shown.n.to_string(), move |shown| entry(run, shown))}
                <Show when=move || has_later.get()>{log.button("Show later steps", Log::show_later)}</Show>
            </div>
            <Show when=move || log.is_away.get()>
                <Button
                    label="Latest"
                    symbol=Symbol::CHEVRON
                    on_click=move || {
                        log.node.get_untracked().inspect(|list| focus::move_without_scrolling(list));
                        log.go_to_end();
                    }
                />
            </Show>
        </div>
        {move || note.get().map(|text| view! { <p class="run-note">{text} {needs_script}</p> })}
    }
    .into_any()
}

/// Why there are no steps to read, or may be more than those shown.
fn note(run: &AgentRun, live: LiveRun) -> Option<&'static str> {
    let has_steps = live.transcript.read().last_step > 0;
    match live.connection.get() {
        Connection::Lost => Some("The steps cannot be reached. Reconnecting…"),
        Connection::AccessLost(_) => Some("You can no longer follow the steps of this run."),
        _ if has_steps => None,
        _ if run.last_step == 0 && run.status.is_open() => {
            Some("No steps yet. They appear here as the agent reports them.")
        }
        _ if run.last_step == 0 => Some("The agent reported no steps."),
        _ if live.has_caught_up.get() && !run.status.is_open() => Some("The steps of this run have expired."),
        _ => Some("Loading the steps…"),
    }
}
