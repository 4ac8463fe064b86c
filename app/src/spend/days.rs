//! Cost by day: columns, and the same figures as a table.

use leptos::prelude::*;
use muster_model::spend::{SpendOfDay, SpendTotals};

use super::dollars;
use super::figures::{cost_in_words, left_out, percent, row, table};
use crate::ui::{Day, Section, rows};

pub(super) fn by_day(days: Memo<Vec<SpendOfDay>>) -> AnyView {
    let highest = Memo::new(move |_| days.read().iter().filter_map(|day| day.totals.cost_micros).max());
    let has_gaps = Memo::new(move |_| days.read().iter().any(|day| lacks_a_cost(day.totals)));
    let picture = move || {
        let (days, highest) = (days.get(), highest.get().unwrap_or(0));
        let area = format!("0 0 {} 106", days.len() * 10);
        let columns = days.into_iter().enumerate().map(|(place, day)| column(place * 10, day, highest)).collect_view();
        view! {
            <svg
                role="img"
                aria-label="Reported cost per day. The table below has the figures."
                viewBox=area
                preserveAspectRatio="none"
            >
                {columns}
            </svg>
        }
    };
    let axis = move || {
        let days = days.read();
        let ends = days.first().into_iter().chain(days.last().filter(|_| days.len() > 1));
        let label = |day: &SpendOfDay| {
            let day = day.day.clone();
            view! {
                <small>
                    <Day day />
                </small>
            }
        };
        ends.map(label).collect_view()
    };
    let day_row = |day: Memo<SpendOfDay>| {
        let name = day.get_untracked().day;
        row(view! { <Day day=name /> }.into_any(), Memo::new(move |_| day.read().totals))
    };
    let body = rows(move || days.get().into_iter().rev().collect(), |day: &SpendOfDay| day.day.clone(), day_row);
    view! {
        <Section title="By day">
            <figure class="chart spend-days">
                <figcaption>
                    <span class="reported">"Reported cost"</span>
                    <span class="unreported" hidden=move || !has_gaps.get()>
                        "Some runs reported none"
                    </span>
                    <small>{move || highest.get().map(|micros| format!("Highest: {}", dollars(micros)))}</small>
                </figcaption>
                {picture}
                <div class="ends" aria-hidden="true">
                    {axis}
                </div>
            </figure>
            <details>
                <summary>"As a table"</summary>
                {table("Spend by day", "Day", body)}
            </details>
        </Section>
    }
    .into_any()
}

fn lacks_a_cost(totals: SpendTotals) -> bool {
    totals.unreported_runs > 0 || (totals.cost_micros.is_none() && totals.tokens > 0)
}

/// A day is ten units wide, and the highest column a hundred high. The mark for runs without a cost lies below the
/// columns, so that it is not read as an amount.
fn column(left: usize, SpendOfDay { day, totals }: SpendOfDay, highest: i64) -> AnyView {
    let height = percent(totals.cost_micros.unwrap_or(0), highest);
    let rest = left_out(totals).map(|text| format!(" + {text}")).unwrap_or_default();
    let tip = leptos::svg::title().child(format!("{day}: {}{rest}", cost_in_words(totals)));
    let mark =
        lacks_a_cost(totals).then(|| view! { <rect class="unreported" x=left + 1 y="103" width="8" height="3" /> });
    view! {
        <g>
            {tip} <rect class="slot" x=left y="0" width="10" height="100" />
            <rect class="reported" x=left + 1 y=100 - height width="8" height=height /> {mark}
        </g>
    }
    .into_any()
}
