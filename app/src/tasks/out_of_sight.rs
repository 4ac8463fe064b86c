//! Signs at the edges of the board for the columns with cards that are scrolled out of sight.

use leptos::prelude::*;
use leptos::{ev, html};
use muster_model::Keyed;
use muster_model::tasks::TaskStatus;

use super::status_mark;
use crate::browser::{all_within, edges_of, reveal};

/// A column counts as in sight if its name and count are.
const ENOUGH_OF_A_COLUMN: f64 = 140.0;

#[component]
pub(super) fn ColumnsOutOfSight(
    board: NodeRef<html::Div>,
    /// For each column, in order.
    counts: Memo<Vec<(TaskStatus, i64)>>,
    /// An open task takes room from the board.
    opened: Memo<Option<i64>>,
    scrolled: Trigger,
) -> impl IntoView {
    // The indices of the columns to the left, and of those to the right.
    let hidden = RwSignal::new([Vec::new(), Vec::new()]);
    let columns =
        move || board.try_get_untracked().flatten().map(|board| all_within(&board, ".column")).unwrap_or_default();
    let measure = move || {
        let Some([first, _, last, _]) = board.try_get_untracked().flatten().map(|board| edges_of(&board)) else {
            return;
        };
        let mut now = [Vec::new(), Vec::new()];
        for (index, [left, ..]) in columns().iter().map(edges_of).enumerate() {
            if left < first - ENOUGH_OF_A_COLUMN / 4.0 {
                now[0].push(index);
            } else if left + ENOUGH_OF_A_COLUMN > last {
                now[1].push(index);
            }
        }
        hidden.maybe_update(|known| std::mem::replace(known, now.clone()) != now);
    };
    Effect::new(move || {
        counts.track();
        opened.track();
        scrolled.track();
        request_animation_frame(measure);
    });
    Effect::new(move || {
        let listener = window_event_listener(ev::resize, move |_| measure());
        on_cleanup(move || listener.remove());
    });

    let side = move |side: usize, arrow: &'static str| {
        let sign = move |index: usize| {
            let (status, count) = *counts.read().get(index).filter(|(_, count)| *count > 0)?;
            Some(view! {
                <button
                    type="button"
                    class="button"
                    aria-label=format!("Show the column {}: {count}", status.label())
                    on:click=move |_| {
                        columns().get(index).inspect(|column| reveal(column));
                    }
                >
                    {(side == 0).then_some(arrow)}
                    {status_mark(status)}
                    {status.label()}
                    <span class="muted">{count}</span>
                    {(side == 1).then_some(arrow)}
                </button>
            })
        };
        view! { <div>{move || hidden.get()[side].iter().copied().map(sign).collect_view()}</div> }
    };
    view! { <div class="out-of-sight">{side(0, "←")} {side(1, "→")}</div> }
}
