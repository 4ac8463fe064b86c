//! A project's feed, and a task's history.

use leptos::prelude::*;
use muster_model::Page;
use muster_model::activity::{Activity, summary_of_changes};
use muster_model::audit::wording::{around_target, deleted_by_retention};

use crate::address::{Query, project_param};
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::frame::Frame;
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

/// What an action says after its actor's name, with `target` in its place.
pub fn sentence(action: &str, target: Option<AnyView>) -> AnyView {
    match around_target(action, target.is_some()) {
        (before, Some(after)) => view! {
            {before}
            {target}
            {after.to_owned()}
        }
        .into_any(),
        (all, None) => all.into_any(),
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
