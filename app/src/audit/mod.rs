//! The audit log: reading it, filtering it and verifying its chain.

mod entry;
mod verify;

use leptos::prelude::*;
use muster_model::audit::{Action, AuditEntry, AuditFilter, ExportFormat};
use muster_model::{Keyed, Page, Timestamp};

use crate::address::{Query, param, project_param};
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::history::project_changes_link;
use crate::projects::CurrentProject;
use crate::ui::{Choice, DayFilter, Empty, FilterBar, Icon, Menu, PageHeader, Pager, SelectFilter, Symbol, rows};

const FILTERS: [&str; 4] = ["action", "actor", "from", "to"];

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Log {
    entries: Page<AuditEntry>,
    /// The ids and names of the members to offer in the filter.
    members: Vec<(String, String)>,
}

#[server(prefix = "/fn", endpoint = "audit/list", protocol = Call)]
async fn load_log(ws: String, project: Option<String>, filter: AuditFilter, cursor: Option<String>) -> Outcome<Log> {
    let (muster, caller) = crate::data::requester()?;
    let paging = muster_model::Paging { cursor, limit: None };
    let entries = match &project {
        Some(project) => muster.project_audit_log(&caller, project, &filter, &paging).await?,
        None => muster.audit_log(&caller, &ws, &filter, &paging).await?,
    };
    let offered = |(id, name, is_former): (muster_model::ids::MemberId, String, bool)| {
        (id.to_string(), if is_former { format!("{name} (former)") } else { name })
    };
    let actors = muster.audit_actors(&caller, &ws, project.as_deref()).await?;
    Ok(Log { entries, members: actors.into_iter().map(offered).collect() })
}

/// The value of a filter, unless the log would refuse it.
fn usable(query: Query, name: &str) -> Option<String> {
    query.get(name).filter(|value| match name {
        "action" => {
            Action::ALL.iter().any(|action| [Some(action.key()), action.key().split('.').next()].contains(&Some(value)))
        }
        "from" | "to" => Timestamp::parse(&value.replace(' ', "+")).or_else(|| Timestamp::start_of(value)).is_some(),
        _ => true,
    })
}

fn ignored_filters(query: Query) -> AnyView {
    let ignored = FILTERS.into_iter().filter(|name| usable(query, name).is_none());
    let notice = |value| view! { <p class="notice warning">{format!("The filter “{value}” was not understood, and is left out.")}</p> };
    ignored.filter_map(|name| query.get(name)).map(notice).collect_view().into_any()
}

/// The workspace's whole log or, inside a project, that project's entries.
#[component]
pub fn AuditPage() -> impl IntoView {
    let project = Some(project_param()).filter(|project| !project.is_empty());
    let is_whole = project.is_none();
    let lead = if is_whole {
        "Every change in this workspace, in a chain that shows tampering."
    } else {
        "Every change and refusal in this project."
    };
    let (ws, query) = (param("ws"), Query::current());
    let load = move || {
        let [action, actor, from, to] = FILTERS.map(|name| usable(query, name));
        load_log(ws.get(), project.clone(), AuditFilter { action, actor, from, to }, query.get(Query::CURSOR))
    };
    page(Topics::All, load, move |log: Data<Log>| {
        let (verification, frame) = (verify::Verifier::new(), is_whole.then(Data::<Frame>::of_frame));
        let is_empty = log.part(|log| log.entries.items.is_empty());
        view! {
            <PageHeader title="Audit log" lead=move || lead>
                {(!is_whole).then(|| project_changes_link(CurrentProject::current()))}
                {is_whole.then(|| export_menu(ws, query))}
                {is_whole.then(|| verification.button())}
            </PageHeader>
            {move || ignored_filters(query)}
            {verification.result()}
            <FilterBar names=&FILTERS>
                <SelectFilter name="action" label="Action" any="Any action" choices=actions() />
                <SelectFilter name="actor" label="Actor" any="Anyone" choices=log.part(actors) />
                <DayFilter name="from" label="From (UTC)" />
                <DayFilter name="to" label="To (UTC)" />
            </FilterBar>
            <ol class="card-list log" aria-label="Entries" hidden=is_empty>
                {rows(
                    move || log.get().entries.items.clone(),
                    |entry| entry.seq.to_string(),
                    move |entry| entry::row(entry.get_untracked(), frame),
                )}
            </ol>
            <Show when=move || is_empty.get()>
                <Empty symbol=Symbol::LOG title="No entries match">
                    "Widen the dates, or clear the filters."
                </Empty>
            </Show>
            <Pager next=log.part(|log| log.entries.next_cursor.clone()) />
        }
        .into_any()
    })
}

/// The exported file holds the entries that pass the page's filters.
fn export_menu(ws: Memo<String>, query: Query) -> AnyView {
    let link = move |&format: &ExportFormat| {
        let href = move || {
            let pair = |name| Some(format!("&{name}={}", leptos_router::location::Url::escape(&usable(query, name)?)));
            let filters: String = FILTERS.into_iter().filter_map(pair).collect();
            format!("/api/v1/workspaces/{}/audit/export?format={}{filters}", ws.get(), format.key())
        };
        view! {
            <a role="menuitem" download="" href=href>
                {format.label()}
            </a>
        }
    };
    view! {
        <Menu
            id="export-menu"
            label="Export"
            face=|| {
                view! {
                    "Export"
                    <Icon symbol=Symbol::CHEVRON />
                }
            }
            class="button"
            eager=true
        >
            {ExportFormat::ALL.iter().map(link).collect_view()}
        </Menu>
    }
    .into_any()
}

/// `membership.role_changed` is offered as "Membership: role changed".
fn actions() -> Vec<Choice> {
    let choice = |action: &Action| {
        let mut label = action.key().replace('.', ": ").replace('_', " ").replace("scim", "SCIM");
        label[..1].make_ascii_uppercase();
        Choice::new(action.key(), label)
    };
    Action::ALL.iter().map(choice).collect()
}

/// The members who are offered, and any others who acted on this page.
fn actors(log: &Log) -> Vec<Choice> {
    let mut choices: Vec<_> = log.members.iter().map(|(id, name)| Choice::new(id, name)).collect();
    for actor in log.entries.items.iter().map(|entry| &entry.actor) {
        if choices.iter().all(|choice| choice.value != actor.id.to_string()) {
            choices.push(Choice::new(actor.id.to_string(), &actor.display_name));
        }
    }
    choices
}
