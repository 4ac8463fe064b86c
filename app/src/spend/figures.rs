//! What the chart and the tables share: totals in words, and bars.

use leptos::prelude::*;
use muster_model::spend::SpendTotals;

use super::dollars;
use crate::runs::grouped;
use crate::ui::counted;

pub(super) fn cost_in_words(totals: SpendTotals) -> String {
    match totals.cost_micros {
        Some(micros) => dollars(micros),
        None if totals == SpendTotals::default() => "No runs".to_owned(),
        None => "Not reported".to_owned(),
    }
}

/// What a cost leaves out. `None` if it leaves out nothing, or is itself not reported.
pub(super) fn left_out(totals: SpendTotals) -> Option<String> {
    (totals.cost_micros.is_some() && totals.unreported_runs > 0)
        .then(|| format!("{} not reported", counted(totals.unreported_runs, "run", "runs")))
}

pub(super) fn tokens_in_words(totals: SpendTotals) -> String {
    match totals.tokens {
        _ if totals == SpendTotals::default() => "–".to_owned(),
        0 => "Not reported".to_owned(),
        tokens => grouped(tokens),
    }
}

/// From 0 to 100. Anything above nothing is at least 1, so that it shows.
pub fn percent(part: i64, whole: i64) -> i64 {
    if part <= 0 { 0 } else { ((part as f64 * 100.0 / whole.max(1) as f64) as i64).clamp(1, 100) }
}

/// It is SVG, since the pages' policy allows no `style` attribute. The figures stand beside it as text.
pub fn bar(part: i64, whole: i64, tone: &'static str) -> AnyView {
    view! {
        <svg class=format!("share {tone}") aria-hidden="true" viewBox="0 0 100 1" preserveAspectRatio="none">
            <rect width=percent(part, whole) height="1" />
        </svg>
    }
    .into_any()
}

/// `heading` names the first column. Each of `body` is a [`row`].
pub(super) fn table(label: &'static str, heading: &'static str, body: AnyView) -> AnyView {
    view! {
        <div class="table-frame">
            <table class="table spend" aria-label=label>
                <thead>
                    <tr>
                        <th scope="col">{heading}</th>
                        <th scope="col">"Reported cost"</th>
                        <th scope="col">"Runs"</th>
                        <th scope="col" class="wide-only">
                            "Tokens"
                        </th>
                    </tr>
                </thead>
                <tbody>{body}</tbody>
            </table>
        </div>
    }
    .into_any()
}

pub(super) fn row(heading: AnyView, totals: Memo<SpendTotals>) -> AnyView {
    view! {
        <tr>
            <th scope="row">{heading}</th>
            <td class:muted=move || {
                totals.get().cost_micros.is_none()
            }>
                {move || cost_in_words(totals.get())}
                {move || left_out(totals.get()).map(|text| view! { <small>" + "{text}</small> })}
            </td>
            <td>{move || grouped(totals.get().runs)}</td>
            <td class="wide-only">{move || tokens_in_words(totals.get())}</td>
        </tr>
    }
    .into_any()
}
