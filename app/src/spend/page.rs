//! The page, with its filters and totals.

use leptos::prelude::*;
use leptos_router::location::Url;
use muster_model::Error;
use muster_model::spend::{MOST_NAMED, SpendFilter, SpendReport, SpendTotals};
use serde::{Deserialize, Serialize};

use super::days::by_day;
use super::figures::{cost_in_words, tokens_in_words};
use super::shares::{Share, shares};
use crate::address::{Query, param};
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::runs::grouped;
use crate::ui::{
    Choice, Day, DayFilter, Empty, FilterBar, Icon, PageHeader, SelectFilter, Symbol, counted, follow_the_clock,
};

/// These change what the reader may see. Usage has no event, and follows the clock.
const TOPICS: Topics = Topics::Only(&["workspace", "project", "project_role", "membership", "agent", "team", "role"]);
const FILTERS: &[&str] = &["days", "from", "to", "agent", "project", "requester"];

/// The error says what is wrong with the period. The page stays, so that it can be corrected.
#[derive(Serialize, Deserialize)]
pub struct Reading {
    report: Result<SpendReport, Error>,
}

#[server(prefix = "/fn", endpoint = "spend/report", protocol = Call)]
async fn load_spend(ws: String, filter: SpendFilter) -> Outcome<Reading> {
    let (muster, caller) = crate::data::requester()?;
    match muster.spend_report(&caller, &ws, &filter).await {
        Err(error) if error.details.fields.is_empty() => Err(error.into()),
        report => Ok(Reading { report }),
    }
}

#[component]
pub fn SpendPage() -> impl IntoView {
    let (ws, query) = (param("ws"), Query::current());
    let load = move || {
        follow_the_clock();
        let filter = SpendFilter {
            from: query.get("from"),
            to: query.get("to"),
            days: query.get("days").and_then(|days| days.parse().ok()),
            agent: query.get("agent"),
            project: query.get("project"),
            requester: query.get("requester"),
        };
        load_spend(ws.get(), filter)
    };
    page(TOPICS, load, content)
}

/// Reads as empty while there is no report.
fn part<P: Default + PartialEq + Send + Sync + 'static>(reading: Data<Reading>, of: fn(&SpendReport) -> P) -> Memo<P> {
    reading.part(move |reading| reading.report.as_ref().map(of).unwrap_or_default())
}

fn content(reading: Data<Reading>) -> AnyView {
    let (frame, query) = (Data::<Frame>::of_frame(), Query::current());
    let problem = reading
        .part(|reading| reading.report.as_ref().err().and_then(|error| error.details.fields.values().next().cloned()));
    let is_empty = part(reading, |report| report.agents.is_empty());
    let has_figures = part(reading, |report| !report.agents.is_empty());
    let export = move || {
        let pairs = FILTERS.iter().filter_map(|name| Some(format!("{name}={}", Url::escape(&query.get(name)?))));
        format!("/api/v1/workspaces/{}/spend/export?{}", frame.workspace_id(), pairs.collect::<Vec<_>>().join("&"))
    };
    view! {
        <PageHeader
            title="Spend"
            lead=|| {
                "Cost is what agents report, in US dollars, and may differ from your bill. This counts the projects that you can read."
            }
        >
            <a class="button" href=frame.href("/budgets")>
                "Budgets"
            </a>
            <a class="button" download="" href=export hidden=move || !has_figures.get()>
                "Export CSV"
            </a>
        </PageHeader>
        {filters(reading)}
        <div role="status">{move || problem.get().map(|text| view! { <p class="notice danger">{text}</p> })}</div>
        <Show when=move || is_empty.get()>
            <Empty symbol=Symbol::CHART title="No runs in this period">
                {move || match query.has_any(FILTERS) {
                    true => "Widen the period, or clear the filters.",
                    false => "When an agent works on a task, what it reports appears here.",
                }}
            </Empty>
        </Show>
        <Show when=move || has_figures.get()>{untrack(|| report(reading))}</Show>
    }
    .into_any()
}

fn filters(reading: Data<Reading>) -> AnyView {
    let query = Query::current();
    let lengths = vec![
        Choice::new("1", "1 day"),
        Choice::new("7", "7 days"),
        Choice::new("90", "90 days"),
        Choice::new("365", "365 days"),
    ];
    let narrowed = move |filter: &'static str, label: &'static str, name: Memo<Option<String>>| {
        let link = move || {
            let text = format!("{label}: {}", name.get().unwrap_or_else(|| "one without runs".to_owned()));
            view! {
                <a class="button filter is-set" href=move || query.href_with(filter, "")>
                    <span class="visually-hidden">"Remove the filter "</span>
                    <span class="truncate">{text}</span>
                    <Icon symbol=Symbol::CLOSE />
                </a>
                <input type="hidden" name=filter value=move || query.get(filter) />
            }
        };
        (move || query.get(filter).is_some().then(link)).into_any()
    };
    let agent = part(reading, |report| report.agents.first().map(|one| one.member.display_name.clone()));
    let requester = part(reading, |report| report.requesters.first().map(|one| one.member.display_name.clone()));
    let project =
        part(reading, |report| report.projects.first().map(|one| one.name.as_deref().unwrap_or("deleted").to_owned()));
    view! {
        <FilterBar names=FILTERS>
            <Show when=move || query.get("from").is_none()>
                <SelectFilter name="days" label="Period" any="30 days" choices=Signal::stored(lengths.clone()) />
            </Show>
            <DayFilter name="from" label="From" />
            <DayFilter name="to" label="To" />
            {narrowed("agent", "Agent", agent)}
            {narrowed("project", "Project", project)}
            {narrowed("requester", "Requester", requester)}
        </FilterBar>
    }
    .into_any()
}

fn report(reading: Data<Reading>) -> AnyView {
    let (totals, is_cut) = (part(reading, |report| report.totals), part(reading, |report| report.is_cut));
    let period = part(reading, |report| (report.from.clone(), report.to.clone(), report.timezone.clone()));
    let period = move || {
        let (from, to, timezone) = period.get();
        view! {
            <Day day=from />
            " to "
            <Day day=to />
            {format!(", with days as in {timezone}.")}
        }
    };
    let agents = part(reading, |report| report.agents.iter().cloned().map(Share::of_member).collect());
    let projects = part(reading, |report| report.projects.iter().cloned().map(Share::of_project).collect());
    let requesters = part(reading, |report| report.requesters.iter().cloned().map(Share::of_member).collect());
    view! {
        <dl class="figures spend-totals">
            <div>
                <dt>"Reported cost"</dt>
                <dd>{move || cost_in_words(totals.get())}</dd>
            </div>
            <div>
                <dt>"Runs"</dt>
                <dd>{move || grouped(totals.get().runs)}</dd>
            </div>
            <div>
                <dt>"Tokens"</dt>
                <dd>{move || tokens_in_words(totals.get())}</dd>
            </div>
        </dl>
        <p class="hint spend-period">{period}{move || missing(totals.get())}</p>
        {by_day(part(reading, |report| report.days.clone()))}
        {shares("By agent", "Agent", "agent", agents)}
        {shares("By project", "Project", "project", projects)}
        {shares("By requester", "Requester", "requester", requesters)}
        <p class="hint" hidden=move || !is_cut.get()>
            {format!("Each table has the {MOST_NAMED} dearest. The totals and the CSV have all.")}
        </p>
    }
    .into_any()
}

fn missing(totals: SpendTotals) -> Option<String> {
    let runs = counted(totals.unreported_runs, "run has", "runs have");
    (totals.unreported_runs > 0).then(|| format!(" {runs} reported no cost, so the real cost may be higher."))
}
