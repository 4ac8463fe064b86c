//! What the server finds, as the palette shows it.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::tasks::TaskStatus;
use serde::{Deserialize, Serialize};

use crate::data::{Call, Outcome};
use crate::tasks::status_mark;

/// A tab that was opened before an upgrade reads this as a `Found`, so it keeps that type's fields.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Hits {
    /// The words that this answers, which the browser fills in.
    #[serde(skip)]
    pub asked: String,
    pub choices: Vec<HitRow>,
    is_cut: bool,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct HitRow {
    /// A path inside the workspace.
    pub value: String,
    label: String,
    description: String,
    #[serde(default)]
    title: Pieces,
    #[serde(default)]
    line: Pieces,
    status: Option<TaskStatus>,
}

/// Each with whether it matches.
type Pieces = Vec<(String, bool)>;

pub async fn hits_for(ws: String, asked: String) -> Outcome<Hits> {
    let hits = search(ws, asked.clone()).await?;
    Ok(Hits { asked, ..hits })
}

#[server(prefix = "/fn", endpoint = "search", protocol = Call)]
async fn search(ws: String, q: String) -> Outcome<Hits> {
    use muster_core::mark_matches;
    use muster_model::Permission;
    use muster_model::search::{Hit, HitKind, SearchQuery};

    let (muster, caller) = crate::data::requester()?;
    let hits = muster.search(&caller, &ws, &SearchQuery { q: Some(q.clone()) }).await?.items;
    let projects = muster.all_projects(&caller, &ws).await?;
    // A guest has no member list but those of their projects.
    let members = match (muster.own_permissions(&caller, &ws).await?.contains(Permission::MemberRead), projects.first())
    {
        (false, Some(project)) => format!("/p/{}/members", project.slug),
        _ => "/members".to_owned(),
    };
    let row = |Hit { kind, id, title, project, number, key, status, line, .. }| {
        let (slug, number, key) = (project.unwrap_or_default(), number.unwrap_or_default(), key.unwrap_or_default());
        let place = projects.iter().find(|project| project.slug == slug).map_or("", |project| &project.name);
        let (value, description) = match kind {
            HitKind::Project => (format!("/p/{slug}"), kind.label().to_owned()),
            HitKind::Task => (format!("/p/{slug}/tasks/{number}"), key),
            HitKind::Comment => (format!("/p/{slug}/tasks/{number}"), format!("Comment on {key}")),
            HitKind::Goal => (format!("/p/{slug}/goals"), format!("Goal in {place}")),
            HitKind::Knowledge => (format!("/p/{slug}/knowledge/{id}"), format!("Knowledge in {place}")),
            HitKind::Member => {
                (format!("{members}?q={}", leptos_router::location::Url::escape(&title)), kind.label().to_owned())
            }
        };
        let line = line.map(|line| mark_matches(&line, &q)).unwrap_or_default();
        HitRow { value, description, title: mark_matches(&title, &q), label: title, line, status }
    };
    let choices = hits.into_iter().map(row).collect();
    Ok(Hits { asked: String::new(), choices, is_cut: false })
}

impl HitRow {
    pub fn contents(self) -> AnyView {
        let Self { label, description, title, line, status, .. } = self;
        // A server of the last release marks nothing.
        let title = if title.is_empty() { vec![(label, false)] } else { title };
        let description = match status {
            Some(status) => format!("{description} · {}", status.label()),
            None => description,
        };
        view! {
            {status.map(status_mark)}
            <bdi class="grow truncate">{marked(title)}</bdi>
            " "
            <span class="muted truncate">{description}</span>
            " "
            {(!line.is_empty()).then(|| view! { <bdi class="line muted">{marked(line)}</bdi> })}
        }
        .into_any()
    }
}

fn marked(pieces: Pieces) -> impl IntoView {
    let piece = |(text, is_match): (String, bool)| match is_match {
        true => view! { <mark>{text}</mark> }.into_any(),
        false => text.into_any(),
    };
    pieces.into_iter().map(piece).collect_view()
}
