//! A sprint's scope and what was done of it, by day: a chart, and the same figures as a table.

use leptos::prelude::*;
use muster_model::Timestamp;
use muster_model::goals::Goal;
use muster_model::sprints::{MOST_DAYS, SprintDay, SprintReport};
use muster_model::time::DAY;

use super::measure::Measure;
use crate::spend::percent;
use crate::ui::{Day, Section};

pub(super) fn section(goal: Memo<Goal>, report: Memo<SprintReport>) -> AnyView {
    let has_days = Memo::new(move |_| !report.read().days.is_empty());
    let later = move || match goal.get().start_date {
        Some(day) => {
            view! { <p class="muted">"The chart begins when the sprint does, on "<Day day />"."</p> }.into_any()
        }
        None => {
            view! { <p class="muted">"Give this goal a start date to run it as a sprint, with a chart."</p> }.into_any()
        }
    };
    let lines = move || {
        let report = report.get();
        let measure = Measure::of(&report);
        report.days.into_iter().rev().map(|day| row(measure, day)).collect_view()
    };
    view! {
        <Section title="Burn-up">
            <Show when=move || has_days.get() fallback=later>
                {move || chart(goal.get().due_date, &report.get())}
                <details>
                    <summary>"As a table"</summary>
                    <div class="table-frame">
                        <table class="table spend" aria-label="Burn-up by day">
                            <thead>
                                <tr>
                                    <th scope="col">{move || format!("Day ({})", report.read().timezone)}</th>
                                    <th scope="col">"Scope"</th>
                                    <th scope="col">"Done"</th>
                                </tr>
                            </thead>
                            <tbody>{lines}</tbody>
                        </table>
                    </div>
                </details>
            </Show>
        </Section>
    }
    .into_any()
}

fn row(measure: Measure, SprintDay { day, tally }: SprintDay) -> AnyView {
    let [scope, done] = measure.scope_and_done(tally).map(|amount| measure.in_words(amount));
    view! {
        <tr>
            <th scope="row">
                <Day day />
            </th>
            <td>{scope}</td>
            <td>{done}</td>
        </tr>
    }
    .into_any()
}

/// A day is ten units wide, and the largest scope a hundred high. The days until it is due stay empty.
fn chart(due: Option<String>, report: &SprintReport) -> Option<AnyView> {
    let (first, last, measure) =
        (report.days.first()?.day.clone(), report.days.last()?.day.clone(), Measure::of(report));
    let amounts: Vec<_> = report.days.iter().map(|day| measure.scope_and_done(day.tally)).collect();
    let (highest, [scope, done]) = (amounts.iter().map(|[scope, _]| *scope).max()?, *amounts.last()?);
    let due = due.and_then(|due| Some((days_through(&first, &due)?, due)));
    let due = due.filter(|(days, _)| (1..=MOST_DAYS).contains(days));
    let (width, end) = due.clone().filter(|(_, due)| *due > last).unwrap_or((amounts.len() as i64, last));

    let height = |amount: i64| 100 - percent(amount, highest);
    let steps = amounts.iter().map(|[scope, _]| format!("V{}h10", height(*scope)));
    let outline = format!("M0 {}{}", height(amounts[0][0]), String::from_iter(steps));
    let pace = due.map(|(days, _)| format!("M0 100L{} {}", days * 10, height(scope)));
    let has_pace = pace.is_some();
    let column = |(place, (day, [scope, done])): (usize, (&SprintDay, &[i64; 2]))| {
        let words = format!("{}: {} of {} done", day.day, measure.in_words(*done), measure.in_words(*scope));
        let (tip, left, scope, done) = (leptos::svg::title().child(words), place * 10, height(*scope), height(*done));
        view! {
            <g>
                {tip} <rect class="planned" x=left y=scope width="10" height=100 - scope />
                <rect class="finished" x=left + 1 y=done width="8" height=100 - done />
            </g>
        }
        .into_any()
    };
    let columns = report.days.iter().zip(&amounts).enumerate().map(column).collect_view();
    let summary = format!(
        "Burn-up: {} of {} done, and the scope was {} on the first day. The table below has the figures.",
        measure.in_words(done),
        measure.in_words(scope),
        measure.in_words(amounts[0][0]),
    );
    let (area, highest) = (format!("0 0 {} 100", width * 10), format!("Highest: {}", measure.in_words(highest)));
    let label = |day: String| {
        view! {
            <small>
                <Day day />
            </small>
        }
    };
    let ends = [Some(first), (width > 1).then_some(end)].into_iter().flatten().map(label).collect_view();
    let figure = view! {
        <figure class="chart burn-up">
            <figcaption>
                <span class="scope">"Scope"</span>
                <span class="finished">"Done"</span>
                <span class="pace" hidden=!has_pace>
                    "Even pace"
                </span>
                <small>{highest}</small>
            </figcaption>
            <svg role="img" aria-label=summary viewBox=area preserveAspectRatio="none">
                {columns}
                <path class="scope" d=outline />
                <path class="pace" d=pace />
            </svg>
            <div class="ends" aria-hidden="true">
                {ends}
            </div>
        </figure>
    };
    Some(figure.into_any())
}

/// Counts both days.
fn days_through(first: &str, last: &str) -> Option<i64> {
    Some(Timestamp::start_of(last)?.seconds_since(Timestamp::start_of(first)?) / DAY.as_secs() as i64 + 1)
}
