//! The pages that list who gained or lost what: in one project, and for one member.

use leptos::prelude::*;
use muster_model::history::{AccessChange, AccessChanges, Period};
use muster_model::{Error, Permission, Timestamp};
use serde::{Deserialize, Serialize};

use super::as_of::{explain, moment_filter, moment_in};
use super::row::{Subject, row};
use crate::address::{Query, param, project_param};
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::projects::CurrentProject;
use crate::ui::{Empty, FilterBar, Moment, PageHeader, Pager, Symbol, rows};

const TOPICS: Topics = Topics::Only(&["project", "project_role", "membership", "agent", "team", "role", "audit"]);
const FILTERS: &[&str] = &["from", "to"];

#[derive(Serialize, Deserialize)]
pub struct Timeline {
    /// The name of the member that it is about, if it is about one.
    name: String,
    /// The error says why history has no answer for the period. The page stays, so that it can be corrected.
    changes: Result<AccessChanges, Error>,
}

#[cfg(feature = "ssr")]
fn timeline(name: String, changes: Result<AccessChanges, Error>) -> Outcome<Timeline> {
    match changes {
        Err(error) if !FILTERS.iter().any(|name| error.details.fields.contains_key(*name)) => Err(error.into()),
        changes => Ok(Timeline { name, changes }),
    }
}

#[server(prefix = "/fn", endpoint = "access_changes/of_project", protocol = Call)]
async fn load_project_changes(project: String, period: Period, cursor: Option<String>) -> Outcome<Timeline> {
    let (muster, caller) = crate::data::requester()?;
    let paging = muster_model::Paging { cursor, limit: None };
    timeline(String::new(), muster.project_access_changes(&caller, &project, &period, &paging).await)
}

#[server(prefix = "/fn", endpoint = "access_changes/of_member", protocol = Call)]
async fn load_member_changes(ws: String, member: String, period: Period, cursor: Option<String>) -> Outcome<Timeline> {
    let (muster, caller) = crate::data::requester()?;
    let paging = muster_model::Paging { cursor, limit: None };
    let name = muster.audited_member_name(&caller, &ws, &member, &Default::default()).await?;
    timeline(name, muster.member_access_changes(&caller, &ws, &member, &period, &paging).await)
}

fn period(query: Query) -> Period {
    Period { from: moment_in(query, "from"), to: moment_in(query, "to") }
}

#[component]
pub fn ProjectChangesPage() -> impl IntoView {
    let (project, query) = (project_param(), Query::current());
    let load = move || load_project_changes(project.clone(), period(query), query.get(Query::CURSOR));
    page(TOPICS, load, |timeline: Data<Timeline>| {
        let here = CurrentProject::current();
        view! {
            <PageHeader
                title="Access changes"
                lead=|| "Who gained or lost what in this project, through what, and by whose hand."
            >
                <a class="button" href=here.href("/members")>
                    "Present members"
                </a>
            </PageHeader>
            {list(timeline, Subject::Project(here))}
        }
        .into_any()
    })
}

#[component]
pub fn MemberChangesPage() -> impl IntoView {
    let (ws, member, query) = (param("ws"), param("member"), Query::current());
    let load = move || load_member_changes(ws.get(), member.get(), period(query), query.get(Query::CURSOR));
    page(TOPICS, load, move |timeline: Data<Timeline>| {
        let frame = Data::<Frame>::of_frame();
        view! {
            <PageHeader
                title=timeline.part(|timeline| timeline.name.clone())
                lead=|| "What this member gained or lost, through what, and by whose hand."
            />
            {member_tabs(frame, member, true)}
            {list(timeline, Subject::Member(frame, member))}
        }
        .into_any()
    })
}

/// The two halves of a member's page, for a reader who may see both.
pub fn member_tabs(frame: Data<Frame>, member: Memo<String>, is_at_timeline: bool) -> AnyView {
    let may_audit = frame.allows(Permission::AuditRead);
    let href = move |rest: &'static str| move || frame.href(&format!("/members/{}{rest}", member.read()));
    view! {
        <Show when=move || may_audit.get()>
            <nav class="tabs below-header" aria-label="Member">
                <a href=href("") aria-current=(!is_at_timeline).then_some("page")>
                    "Permissions"
                </a>
                <a href=href("/changes") aria-current=is_at_timeline.then_some("page")>
                    "Timeline"
                </a>
            </nav>
        </Show>
    }
    .into_any()
}

pub fn project_changes_link(here: CurrentProject) -> AnyView {
    let may_audit = here.shows_history();
    view! {
        <Show when=move || may_audit.get()>
            <a class="button" href=here.href("/members/changes")>
                "Access changes"
            </a>
        </Show>
    }
    .into_any()
}

fn list(timeline: Data<Timeline>, subject: Subject) -> AnyView {
    let (query, problem) = (Query::current(), timeline.part(|timeline| timeline.changes.as_ref().err().cloned()));
    let items = timeline.part(|timeline| timeline.changes.as_ref().map(|all| all.items.clone()).unwrap_or_default());
    let next = timeline.part(|timeline| timeline.changes.as_ref().ok().and_then(|all| all.next_cursor.clone()));
    let since: Memo<Option<Timestamp>> =
        timeline.part(|timeline| timeline.changes.as_ref().ok().map(|all| all.history_since));
    let key = |change: &AccessChange| {
        let (member, project) = (change.member.as_ref(), change.project.as_ref());
        let member = member.map(|member| member.id.to_string()).unwrap_or_default();
        format!("{} {:?} {member} {}", change.at, change.seq, project.map_or("", |project| &project.id))
    };
    let refusal =
        move || problem.get().map(|error| view! { <div class="notice with-step danger">{explain(query, error)}</div> });
    let beginning = move || {
        let at = since.get().filter(|_| next.read().is_none())?;
        Some(view! { <p class="hint history-start">"History begins on " <Moment at with_seconds=true /> "."</p> })
    };
    view! {
        <FilterBar names=FILTERS>
            {moment_filter("from", "From", problem)} {moment_filter("to", "To", problem)}
        </FilterBar>
        <div class="past" role="status">
            {refusal}
        </div>
        <ol class="timeline" aria-label="Access changes" hidden=move || items.read().is_empty()>
            {rows(move || items.get(), key, move |change| row(subject, change.get_untracked(), since.get_untracked()))}
        </ol>
        <Show when=move || items.read().is_empty() && problem.read().is_none()>
            <Empty symbol=Symbol::CLOCK title="No changes of access">
                {move || match query.has_any(FILTERS) {
                    true => "Nothing was gained or lost in this period. Widen it, or clear the filters.",
                    false => "Nothing was gained or lost since history began. Changes appear here as they happen.",
                }}
            </Empty>
        </Show>
        <Pager next first="Latest changes" onward="Earlier changes" />
        {beginning}
    }
    .into_any()
}
