//! A project's feed, and a task's history.

use leptos::prelude::*;
use muster_model::activity::Activity;
use muster_model::audit::{Action, Change};
use muster_model::tasks::TaskStatus;
use muster_model::{Keyed, Page};

use crate::address::{Query, project_param};
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::roles::project_role_name;
use crate::ui::{Avatar, Byline, Icon, PageHeader, Pager, Symbol, Time, rows};
use muster_model::members::MemberName;

#[server(prefix = "/fn", endpoint = "projects/activity", protocol = Call)]
async fn load_activity(project: String, cursor: Option<String>) -> Outcome<Page<Activity>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.project_activity(&caller, &project, &muster_model::Paging { cursor, limit: None }).await?)
}

#[component]
pub fn ActivityPage() -> impl IntoView {
    let (project, query) = (project_param(), Query::current());
    page(
        Topics::All,
        move || load_activity(project.clone(), query.get(Query::CURSOR)),
        |feed: Data<Page<Activity>>| {
            view! {
                <PageHeader title="Activity" />
                <Feed entries=feed.part(|feed| feed.items.clone()) />
                <Pager next=feed.part(|feed| feed.next_cursor.clone()) />
            }
            .into_any()
        },
    )
}

/// `by_key` names tasks as `PLAT-12`, for a feed that spans projects.
#[component]
pub fn Feed(
    entries: Memo<Vec<Activity>>,
    #[prop(optional)] of_one_task: bool,
    #[prop(optional)] by_key: bool,
) -> impl IntoView {
    let frame = Data::<Frame>::of_frame();
    let row = move |entry: Memo<Activity>| {
        let entry = entry.get_untracked();
        let target = if of_one_task { Some("this task".into_any()) } else { target(frame, &entry, by_key) };
        view! {
            <li>
                {face(&entry.action, &entry.actor)}
                <span class="grow">
                    {deed(&entry.action, entry.actor.clone(), target)} " "
                    <span class="muted">{summary_of_changes(&entry)}</span>
                </span> <span class="muted when">
                    <Time at=entry.at />
                </span>
            </li>
        }
        .into_any()
    };
    view! { <ol class="feed">{rows(move || entries.get(), |entry| entry.seq.to_string(), row)}</ol> }
}

/// What retention deleted, if that is the action. Its entries bear the name of whoever set it, perhaps long ago.
fn deleted_by_retention(action: &str) -> Option<&'static str> {
    match Action::from_key(action)? {
        Action::AuditPruned => Some("the oldest audit entries"),
        Action::TaskPruned => Some("old finished tasks"),
        _ => None,
    }
}

pub fn face(action: &str, actor: &MemberName) -> AnyView {
    match deleted_by_retention(action) {
        Some(_) => view! {
            <span class="by-retention">
                <Icon symbol=Symbol::CLOCK />
            </span>
        }
        .into_any(),
        None => view! { <Avatar name=actor.display_name.clone() kind=actor.kind small=true /> }.into_any(),
    }
}

/// Who did what.
pub fn deed(action: &str, actor: MemberName, target: Option<AnyView>) -> AnyView {
    match deleted_by_retention(action) {
        Some(what) => view! {
            <strong>"Retention"</strong>
            {format!(" deleted {what}")}
        }
        .into_any(),
        None => view! {
            <Byline member=actor />
            {sentence(action, target)}
        }
        .into_any(),
    }
}

/// What an action says after its actor's name, with `target` in its place. The log holds no goal's title, so there
/// may be none, and “the goal” becomes “a goal”.
pub fn sentence(action: &str, target: Option<AnyView>) -> AnyView {
    let template = Action::from_key(action).map_or(action, |action| action.label());
    match template.split_once("{}") {
        Some((before, after)) if target.is_none() => (before.replace(" the ", " a ") + after).into_any(),
        Some((before, after)) => view! {
            {before.to_owned()}
            {target}
            {after.to_owned()}
        }
        .into_any(),
        None => template.to_owned().into_any(),
    }
}

fn target(frame: Data<Frame>, entry: &Activity, by_key: bool) -> Option<AnyView> {
    let name = entry.target.name.clone();
    match (entry.target.kind.as_str(), entry.title.clone(), &entry.project_id) {
        ("task", Some(title), Some(project_id)) => {
            let href = frame.project_href(project_id, &format!("/tasks/{}", name.trim_start_matches('#')));
            let key = frame.peek().projects.iter().find(|project| project.id == *project_id).map(|at| at.key.clone());
            let name = key.filter(|_| by_key).map_or(name.clone(), |key| name.replacen('#', &format!("{key}-"), 1));
            Some(view! { <a href=href>{name}" "<bdi>{title}</bdi></a> }.into_any())
        }
        (_, title, _) => named(title.unwrap_or(name)),
    }
}

pub fn named(name: String) -> Option<AnyView> {
    (!name.is_empty()).then(|| {
        view! {
            <strong>
                <bdi>{name}</bdi>
            </strong>
        }
        .into_any()
    })
}

/// What changed, where the action does not already say it.
fn summary_of_changes(entry: &Activity) -> String {
    let is_an_edit = entry.action == Action::TaskUpdated.key();
    let names_a_member = [Action::TaskAssigned.key(), Action::TaskHandedOff.key()].contains(&entry.action.as_str());
    let describe = |(field, Change { to, .. }): (&String, &Change)| match (field.as_str(), to.as_deref()) {
        ("assignee", to) if names_a_member => Some(format!("to {}", to.unwrap_or("nobody"))),
        ("reviewer", to) => Some(to.map_or_else(|| "no reviewer".to_owned(), |name| format!("{name} reviews"))),
        ("project_role", Some(role)) if role != "none" => Some(format!("as {}", project_role_name(role))),
        ("status", Some(status)) if is_an_edit => {
            TaskStatus::from_key(status).map(|status| format!("moved to {}", status.label()))
        }
        ("priority", Some(priority)) => Some(format!("{priority} priority")),
        ("due_date", day) => Some(day.map_or_else(|| "no due date".to_owned(), |day| format!("due {day}"))),
        ("parent", to) => Some(to.map_or_else(|| "no parent".to_owned(), |number| format!("sub-task of {number}"))),
        ("estimate", size) => Some(size.map_or_else(|| "no estimate".to_owned(), |size| format!("estimate {size}"))),
        ("before" | "after", Some(neighbour)) => Some(format!("{field} {neighbour}")),
        ("carried_over", count) => count.map(|count| format!("unfinished tasks: {count}")),
        ("schedule", name) => name.map(|name| format!("by the schedule {name}")),
        ("trigger", _) => Some("by a trigger".to_owned()),
        ("count", count) => count.map(|count| format!("tasks: {count}")),
        ("reason" | "depends_on", text) => text.map(str::to_owned),
        ("title" | "description" | "labels", _) => Some(field.clone()),
        _ => None,
    };
    if entry.target.kind == "permission" {
        return format!("the permission “{}”", entry.target.name);
    }
    let parts: Vec<_> = entry.changes.iter().filter_map(describe).collect();
    if parts.is_empty() { String::new() } else { format!("· {}", parts.join(", ")) }
}
