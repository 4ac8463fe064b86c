//! The import's page: the latest import, the next file, and the earlier imports.

use std::time::Duration;

use leptos::html;
use leptos::prelude::*;
use muster_model::imports::{Import, ImportStatus};
use muster_model::{Page, Permission};
use serde::{Deserialize, Serialize};

use super::card::card;
use super::chooser::chooser;
use super::offer::missing_permission;
use super::review::review;
use crate::access_requests::RequestAccess;
use crate::address::{Query, project_param};
use crate::agents::pulse;
use crate::data::{Call, Changes, Data, Loader, Outcome, Topics};
use crate::projects::{CurrentProject, in_this_project};
use crate::ui::{PageHeader, Pager, Section, focus, rows};

/// No event tells of each batch, so a running import is asked about this often.
const REFRESH: Duration = Duration::from_secs(1);
const LEAD: &str =
    "Bring tasks over from Linear, Jira, Trello, GitHub or a spreadsheet. Nobody is invited or notified.";

#[derive(Serialize, Deserialize)]
pub struct Imports {
    /// Absent for a reader who may not see them.
    page: Option<Page<Import>>,
    limits: Limits,
}

/// What this server takes in one file.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Limits {
    pub megabytes: i64,
    pub rows: i64,
}

#[server(prefix = "/fn", endpoint = "imports/list", protocol = Call)]
async fn load_imports(project: String, cursor: Option<String>) -> Outcome<Imports> {
    let (muster, caller) = crate::data::requester()?;
    let may_see = muster.project(&caller, &project).await?.permissions.contains(Permission::ProjectUpdate);
    let paging = muster_model::Paging { cursor, limit: Some(10) };
    let page = if may_see { Some(muster.imports(&caller, &project, &paging).await?) } else { None };
    let (megabytes, rows) = muster.import_limits();
    Ok(Imports { page, limits: Limits { megabytes, rows } })
}

#[component]
pub fn ImportPage() -> impl IntoView {
    let (project, query) = (project_param(), Query::current());
    let topics = Topics::Only(&["import", "task", "project", "project_role", "team", "role"]);
    Loader::new(topics, move || load_imports(project.clone(), query.get(Query::CURSOR)))
        .about(in_this_project(&["import", "task", "project", "project_role"]))
        .page(move |imports| content(imports, query))
}

fn content(imports: Data<Imports>, query: Query) -> AnyView {
    let (here, limits) = (CurrentProject::current(), imports.peek().limits);
    let all = imports.part(|imports| imports.page.as_ref().map(|page| page.items.clone()).unwrap_or_default());
    let next = imports.part(|imports| imports.page.as_ref().and_then(|page| page.next_cursor.clone()));
    follow_progress(all);
    let on_top = Memo::new(move |_| usize::from(!query.has_any(&[Query::CURSOR])).min(all.read().len()));
    let latest = Memo::new(move |_| all.get().into_iter().take(on_top.get()).collect::<Vec<_>>());
    let earlier = Memo::new(move |_| all.get().into_iter().skip(on_top.get()).collect::<Vec<_>>());
    let cards = move |imports: Memo<Vec<Import>>| {
        let cards = rows(move || imports.get(), |import| import.id.to_string(), move |import| card(here, import));
        view! { <ul class="card-list imports">{cards}</ul> }
    };

    // Each file that is chosen has a number, and so a review of its own.
    let (chosen, files_chosen) = (RwSignal::new(None::<u32>), StoredValue::new(0));
    let (input, missing) = (NodeRef::<html::Input>::new(), missing_permission(here));
    let choose = Callback::new(move |()| {
        files_chosen.update_value(|count| *count += 1);
        chosen.set(Some(files_chosen.get_value()));
    });
    let leave = Callback::new(move |is_started: bool| {
        chosen.set(None);
        focus::move_to_content();
        window().scroll_to_with_x_and_y(0.0, 0.0);
        if is_started && untrack(|| query.has_any(&[Query::CURSOR])) {
            query.set(Query::CURSOR, "");
        }
    });
    let reviewed = rows(
        move || chosen.get().filter(|_| missing.get().is_none()).into_iter().collect(),
        u32::to_string,
        move |_| take_file(input).map(|file| review(here, file, limits, leave)).into_any(),
    );
    Effect::new(move || {
        if missing.get().is_some() {
            chosen.set(None);
        }
    });
    let next_file = move || match missing.get() {
        Some(missing) => refusal(missing),
        None => untrack(|| chooser(input, limits, choose)),
    };
    view! {
        <div class="import-page">
            <PageHeader title="Import" lead=|| LEAD />
            {reviewed}
            <div class="import-start" hidden=move || chosen.get().is_some()>
                <Show when=move || !latest.read().is_empty()>
                    <Section title="Latest import">{cards(latest)}</Section>
                </Show>
                {next_file}
                <Show when=move || !earlier.read().is_empty()>
                    <Section title="Earlier imports">{cards(earlier)}</Section>
                </Show>
                <Pager next />
            </div>
        </div>
    }
    .into_any()
}

fn follow_progress(all: Memo<Vec<Import>>) {
    let (changes, pulse) = (Changes::current(), pulse(REFRESH));
    Effect::new(move || {
        pulse.track();
        if all.read_untracked().iter().any(|import| import.status == ImportStatus::Running) {
            changes.note("import");
        }
    });
}

/// Empties the input, so that the same file can be chosen again after it was mended.
fn take_file(input: NodeRef<html::Input>) -> Option<web_sys::File> {
    let input = input.get_untracked()?;
    let file = input.files()?.get(0);
    input.set_value("");
    file
}

fn refusal(missing: Permission) -> AnyView {
    view! {
        <div class="notice with-step">
            <p>
                "Importing takes the rights to change the project's settings and to create tasks, which its owners have. "
                "Ask one of them to import your file."
            </p>
            <RequestAccess missing />
        </div>
    }
    .into_any()
}
