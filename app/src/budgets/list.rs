//! The three places that list budgets.

use std::time::Duration;

use leptos::prelude::*;
use muster_model::budgets::Budget;
use muster_model::ids::{MemberId, ProjectId};
use muster_model::{Error, Page, Permission};

use super::Subject;
use super::form::add;
use super::row::row;
use crate::address::{Query, param};
use crate::agents::pulse;
use crate::data::{Call, Data, Loader, Outcome, Topics, page};
use crate::frame::Frame;
use crate::ui::{Button, Dialogs, Empty, PageHeader, Pager, Section, Symbol, rows};

const TOPICS: Topics = Topics::Only(&["budget", "workspace", "project", "project_role", "membership", "agent", "role"]);
/// Usage and the turn of a period have no event.
const REFRESH: Duration = Duration::from_secs(10);

#[server(prefix = "/fn", endpoint = "budgets/list", protocol = Call)]
async fn load_budgets(ws: String, subject: Subject, cursor: Option<String>) -> Outcome<Page<Budget>> {
    let (muster, caller) = crate::data::requester()?;
    let mut found = Page { items: Vec::new(), next_cursor: cursor };
    loop {
        let paging =
            muster_model::Paging { limit: Some(muster_model::limits::MAX_PAGE_SIZE), cursor: found.next_cursor };
        let page = muster.budgets(&caller, &ws, &paging).await?;
        found.items.extend(page.items.into_iter().filter(|budget| subject.is_under(budget)));
        found.next_cursor = page.next_cursor;
        if found.next_cursor.is_none() || found.items.len() >= muster_model::limits::MAX_PAGE_SIZE as usize {
            return Ok(found);
        }
    }
}

#[component]
pub fn BudgetsPage() -> impl IntoView {
    let (ws, query, pulse) = (param("ws"), Query::current(), pulse(REFRESH));
    let load = move || {
        pulse.track();
        load_budgets(ws.get(), Subject::Workspace, query.get(Query::CURSOR))
    };
    page(TOPICS, load, content)
}

fn content(loaded: Data<Page<Budget>>) -> AnyView {
    let (frame, dialogs) = (Data::<Frame>::of_frame(), Dialogs::current());
    let (budgets, may_manage) = (loaded.part(|all| all.items.clone()), frame.allows(Permission::BudgetManage));
    let timezone = frame.part(|frame| frame.own.workspace.timezone.clone());
    view! {
        <PageHeader
            title="Budgets"
            lead=|| "At its limit a budget stops the runs under it, and their tasks wait. Cost is what agents report."
        >
            <a class="button" href=frame.href("/spend")>
                "Spend"
            </a>
            <Show when=move || may_manage.get()>
                <Button
                    label="Add a budget"
                    tone="primary"
                    symbol=Symbol::PLUS
                    on_click=move || add(frame, dialogs, Subject::Workspace)
                />
            </Show>
        </PageHeader>
        {cards(frame, budgets)}
        <Pager next=loaded.part(|all| all.next_cursor.clone()) />
        <Show when=move || budgets.read().is_empty()>
            <Empty symbol=Symbol::GAUGE title="No budgets">
                {move || match may_manage.get() {
                    true => "Nothing limits what agents spend. Add a budget for all of them, for one, or for a project.",
                    false => "You see the budgets of your own agents, and they have none. Others may still apply.",
                }}
            </Empty>
        </Show>
        <p class="hint budget-notes">
            {move || format!("Every budget that applies holds. Days, weeks and months turn as in {}.", timezone.get())}
            {move || {
                (!may_manage.get())
                    .then_some(" Your role does not manage budgets, but you can cap an agent of your own on its page.")
            }}
        </p>
    }
    .into_any()
}

fn cards(frame: Data<Frame>, budgets: Memo<Vec<Budget>>) -> AnyView {
    let dialogs = Dialogs::current();
    view! {
        <ul class="card-list budgets" aria-label="Budgets" hidden=move || budgets.read().is_empty()>
            {rows(move || budgets.get(), |budget| budget.id.to_string(), move |budget| row(frame, dialogs, budget))}
        </ul>
    }
    .into_any()
}

/// `is_active` is false for an agent that was removed.
pub fn agent_budgets(frame: Data<Frame>, agent: MemberId, is_sponsor: Memo<bool>, is_active: Memo<bool>) -> AnyView {
    let may_manage = frame.allows(Permission::BudgetManage);
    let may_add = Memo::new(move |_| is_active.get() && (is_sponsor.get() || may_manage.get()));
    section(frame, format!("/spend?agent={agent}"), Subject::Agent(agent), may_add)
}

pub fn project_budgets(frame: Data<Frame>, project: ProjectId) -> AnyView {
    let spend = format!("/spend?project={project}");
    section(frame, spend, Subject::Project(project), frame.allows(Permission::BudgetManage))
}

fn section(frame: Data<Frame>, spend: String, subject: Subject, may_add: Memo<bool>) -> AnyView {
    let (ws, dialogs, subject) = (frame.workspace_id(), Dialogs::current(), StoredValue::new(subject));
    let (may_manage, pulse) = (frame.allows(Permission::BudgetManage), pulse(REFRESH));
    let list = move |loaded: Data<Page<Budget>>| {
        let budgets = loaded.part(|all| all.items.clone());
        let spend = frame.href(&spend);
        view! {
            <div class="form">
                {cards(frame, budgets)} <p class="muted" hidden=move || !budgets.read().is_empty()>
                    {move || match may_manage.get() {
                        true => "It has no budget of its own.",
                        false => "None that you can see. Those who manage budgets may have set others.",
                    }}
                </p> <div class="actions">
                    <Show when=move || may_add.get()>
                        <Button
                            label="Add a budget"
                            symbol=Symbol::PLUS
                            on_click=move || add(frame, dialogs, subject.get_value())
                        />
                    </Show>
                    <a class="button quiet" href=spend>
                        "See its spend"
                    </a>
                </div>
            </div>
        }
        .into_any()
    };
    let own = subject.get_value();
    let load = move || {
        pulse.track();
        load_budgets(ws.clone(), own.clone(), None)
    };
    let shown = Loader::new(TOPICS, load).show(list, not_loaded);
    view! {
        <Section title="Budgets" lead="Every budget that applies holds. Cost is what agents report.">
            {shown}
        </Section>
    }
    .into_any()
}

fn not_loaded(error: Error) -> AnyView {
    view! {
        <p class="notice danger" role="alert">
            {error.message}
        </p>
    }
    .into_any()
}
