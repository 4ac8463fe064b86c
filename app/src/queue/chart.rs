//! Tasks finished and failed per day: bars, and the same figures as a table.

use leptos::prelude::*;
use muster_model::queue::Day as Counts;

use crate::ui::Day;

pub(super) fn days(days: Memo<Vec<Counts>>) -> AnyView {
    let most = Memo::new(move |_| days.read().iter().map(|day| day.finished.max(day.failed)).max().unwrap_or(0));
    // Each day is ten units wide, and the highest bar a hundred high. The sheet stretches that to the page.
    let bar = move |x: usize, count: i64, class: &'static str| {
        let scale = most.get().max(1);
        let height = (count * 100 + scale - 1) / scale;
        view! { <rect class=class x=x y=100 - height width="3" height=height /> }
    };
    let bars = move || {
        let pair = |(at, day): (usize, &Counts)| {
            (bar(at * 10 + 2, day.finished, "finished"), bar(at * 10 + 5, day.failed, "failed"))
        };
        days.read().iter().enumerate().map(pair).collect_view()
    };
    let row = |Counts { day, finished, failed }| {
        view! {
            <tr>
                <th scope="row">
                    <Day day />
                </th>
                <td>{finished}</td>
                <td>{failed}</td>
            </tr>
        }
    };
    view! {
        <figure class="chart">
            <figcaption>
                <span class="finished">"Finished"</span>
                <span class="failed">"Failed"</span>
                <small>
                    "Per day since "{move || days.get().into_iter().next().map(|first| view! { <Day day=first.day /> })}
                    " · highest: "{most}
                </small>
            </figcaption>
            <svg
                role="img"
                aria-label="Tasks finished and failed per day. The table below has the figures."
                viewBox="0 0 140 100"
                preserveAspectRatio="none"
            >
                {bars}
            </svg>
            <div class="axis" aria-hidden="true">
                {move || {
                    days.get()
                        .into_iter()
                        .map(|day| view! { <small>{day.day.get(8..).map(str::to_owned)}</small> })
                        .collect_view()
                }}
            </div>
        </figure>
        <details>
            <summary>"As a table"</summary>
            <table class="table">
                <thead>
                    <tr>
                        <th scope="col">"Day (UTC)"</th>
                        <th scope="col">"Finished"</th>
                        <th scope="col">"Failed"</th>
                    </tr>
                </thead>
                <tbody>{move || days.get().into_iter().rev().map(row).collect_view()}</tbody>
            </table>
        </details>
    }
    .into_any()
}
