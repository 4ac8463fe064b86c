//! One budget in a list: what is spent against its limit.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::budgets::{Budget, BudgetPeriod, is_nearly_spent};

use super::form::edit;
use super::scope_of;
use crate::data::{Call, Data, Outcome};
use crate::frame::Frame;
use crate::spend::{as_typed, bar, dollars};
use crate::ui::{Badge, Button, Confirmation, Dialogs, Moment, counted, hydrated};

#[server(prefix = "/fn", endpoint = "budgets/delete", protocol = Call)]
async fn delete_budget(ws: String, budget: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_budget(&caller, &ws, &budget).await?)
}

pub(super) fn row(frame: Data<Frame>, dialogs: Dialogs, budget: Memo<Budget>) -> AnyView {
    let (state, ends_at) =
        (Memo::new(move |_| state_of(&budget.read())), Memo::new(move |_| budget.read().period_ends_at));
    let can_change = Memo::new(move |_| budget.read().can_change);
    let meter = move || {
        let (Budget { spent_micros, limit_micros, is_exhausted, .. }, tone) = (budget.get(), state.get());
        let part = if is_exhausted { limit_micros.max(1) } else { spent_micros };
        bar(part, limit_micros, tone.map_or("", |(_, tone)| tone))
    };
    // Until the page is hydrated, the moment is in UTC and says so.
    let is_local = hydrated();
    let turn = move || {
        ends_at.get().map(|at| {
            view! {
                " · starts anew "
                <Moment at />
                {move || is_local.get().then_some(" your time")}
            }
        })
    };
    let delete = move || {
        let (budget, ws) = (budget.get_untracked(), frame.workspace_id());
        let consequences = format!(
            "{} will no longer be held to {}. Tasks that wait only for this budget go on.",
            scope_of(&budget),
            limit_of(&budget)
        );
        let asked = Confirmation::new("Delete this budget?", consequences, "Delete budget");
        dialogs.confirm(asked, move || delete_budget(ws.clone(), budget.id.to_string()));
    };
    view! {
        <li>
            <div class="grow">
                <div class="budget-top">
                    <strong class="truncate">
                        <bdi>{move || scope_of(&budget.read())}</bdi>
                    </strong>
                    {move || state.get().map(|(text, tone)| view! { <Badge text tone /> })}
                    <span class="amounts">{move || amounts(&budget.read())}</span>
                </div>
                {meter}
                <small>
                    {move || if budget.read().is_sponsors_cap { "The sponsor's cap, set by " } else { "Set by " }}
                    <bdi>{move || budget.get().set_by.display_name}</bdi> {turn} {move || unreported(&budget.read())}
                </small>
            </div>
            <Show when=move || can_change.get()>
                <div class="actions">
                    <Button label="Edit" tone="quiet" on_click=move || edit(frame, dialogs, budget) />
                    <Button label="Delete" tone="quiet" on_click=delete />
                </div>
            </Show>
        </li>
    }
    .into_any()
}

/// A badge's text and tone.
fn state_of(budget: &Budget) -> Option<(&'static str, &'static str)> {
    if budget.is_exhausted {
        Some(("Spent", "danger"))
    } else {
        is_nearly_spent(budget.spent_micros, budget.limit_micros).then_some(("Nearly spent", "warning"))
    }
}

fn limit_of(budget: &Budget) -> String {
    format!("${} {}", as_typed(budget.limit_micros), budget.period.label())
}

fn amounts(budget: &Budget) -> String {
    let (spent, limit) = (dollars(budget.spent_micros), limit_of(budget));
    match (budget.spent_micros, budget.period) {
        (0, _) if budget.unreported_runs > 0 => format!("No cost reported, of {limit}"),
        (0, BudgetPeriod::Run) => limit,
        (_, BudgetPeriod::Run) => format!("Dearest open run: {spent} of {limit}"),
        _ => format!("{spent} of {limit}"),
    }
}

fn unreported(budget: &Budget) -> Option<String> {
    let runs = counted(budget.unreported_runs, "run has", "runs have");
    (budget.unreported_runs > 0).then(|| format!(" · {runs} reported no cost"))
}
