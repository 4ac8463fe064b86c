//! An entry's versions, the difference between two of them, and restoring one.

use leptos::prelude::*;
use muster_model::knowledge::{
    DiffLine, DiffLineKind, KnowledgeComparison, KnowledgeDiff, KnowledgeEntry, KnowledgeRestoration,
};
use muster_model::{Keyed, Permission};

use crate::address::{Query, navigator, param, project_param};
use crate::data::{Call, Data, Loader, Outcome, Topics};
use crate::projects::{CurrentProject, in_this_project};
use crate::ui::{Badge, Button, Choice, Confirmation, Dialogs, Moment, PageHeader, SelectFilter, Time, rows};

/// The versions, newest first, and the difference that is shown.
type History = (Vec<KnowledgeEntry>, KnowledgeDiff);

#[server(prefix = "/fn", endpoint = "knowledge/history", protocol = Call)]
async fn load_history(project: String, key: String, compared: KnowledgeComparison) -> Outcome<History> {
    let (muster, caller) = crate::data::requester()?;
    let most = muster_model::Paging { limit: Some(muster_model::limits::MAX_PAGE_SIZE), cursor: None };
    let versions = muster.knowledge_versions(&caller, &project, &key, &most).await?.items;
    // A version that is written between the two reads must not be shown without being listed.
    let to = compared.to.or(versions.first().map(|present| present.version));
    let diff = muster.knowledge_diff(&caller, &project, &key, &KnowledgeComparison { to, ..compared }).await?;
    Ok((versions, diff))
}

#[server(prefix = "/fn", endpoint = "knowledge/restore", protocol = Call)]
async fn restore_version(project: String, key: String, input: KnowledgeRestoration) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.restore_knowledge(&caller, &project, &key, input).await.map(drop)?)
}

#[component]
pub fn EntryHistoryPage() -> impl IntoView {
    let (project, key, query) = (project_param(), param("key"), Query::current());
    let number = move |name: &str| query.get(name).and_then(|version| version.parse::<i64>().ok());
    let load = move || {
        load_history(project.clone(), key.get(), KnowledgeComparison { from: number("from"), to: number("to") })
    };
    Loader::new(Topics::Only(&["knowledge"]), load).about(in_this_project(&["knowledge"])).page(
        move |data: Data<History>| {
            let (here, dialogs, navigate) =
                (CurrentProject::current(), Dialogs::current(), StoredValue::new(navigator()));
            let (present, shown) = (data.part(|data| present_of(data).version), data.part(|data| data.1.to.version));
            let may_write = here.allows(Permission::KnowledgeWrite);
            let entry_href = move || here.href(&format!("/knowledge/{}", key.get()));
            let restore = move || {
                let input = KnowledgeRestoration { restore: shown.get_untracked(), version: present.get_untracked() };
                let (project, key, href, navigate) =
                    (here.id(), key.get_untracked(), untrack(entry_href), navigate.get_value());
                let is_public = present_of(&data.peek()).public;
                let consequences = format!(
                    "Its title, tags and text replace those of version {}, which stays in the history.{}",
                    input.version,
                    if is_public { " The entry is public, so visitors can read them." } else { "" },
                );
                let title = format!("Restore version {}?", input.restore);
                dialogs.confirm(Confirmation::new(title, consequences, "Restore version"), move || {
                    let request = restore_version(project.clone(), key.clone(), input.clone());
                    let (href, navigate) = (href.clone(), navigate.clone());
                    async move { request.await.map(|()| navigate(&href)) }
                });
            };
            let others = data.part(|data| {
                let others = data.0.iter().filter(|one| one.version != data.1.to.version);
                others
                    .map(|one| Choice::new(one.version.to_string(), format!("Since version {}", one.version)))
                    .collect::<Vec<_>>()
            });
            let diff = data.part(|data| data.1.clone());
            let title = data.part(|data| present_of(data).title.clone());
            let lead = move || view! { <a href=entry_href>{move || title.get()}</a> };
            view! {
                <PageHeader title="History" lead>
                    <Show when=move || may_write.get() && shown.get() != present.get()>
                        <Button label="Restore this version" on_click=restore />
                    </Show>
                </PageHeader>
                <div class="versions">
                    <nav aria-label="Versions">
                        <ul class="card-list">
                            {rows(
                                move || data.get().0.clone(),
                                |one| one.version.to_string(),
                                move |one| version_row(query, one.get_untracked(), shown, present),
                            )}
                        </ul>
                    </nav>
                    <section aria-labelledby="shown-version">
                        <header>
                            <h2 id="shown-version">{move || format!("Version {}", shown.get())}</h2>
                            <span class="muted grow">{move || view! { <Moment at=diff.read().to.updated_at /> }}</span>
                            <Show when=move || !others.read().is_empty()>
                                <SelectFilter name="from" label="Compare with" any="What it changed" choices=others />
                            </Show>
                        </header>
                        {move || difference(diff.get())}
                    </section>
                </div>
            }
            .into_any()
        },
    )
}

fn present_of(history: &History) -> &KnowledgeEntry {
    history.0.first().unwrap_or(&history.1.to)
}

fn version_row(query: Query, entry: KnowledgeEntry, shown: Memo<i64>, present: Memo<i64>) -> AnyView {
    let KnowledgeEntry { version, updated_by, updated_at, .. } = entry;
    let sponsor = updated_by.sponsor_name.map(|sponsor| format!(", for {sponsor}")).unwrap_or_default();
    let author = format!("{}{sponsor}", updated_by.display_name);
    view! {
        <li>
            <div class="grow">
                <a
                    class="stretched"
                    href=move || format!("{}?to={version}", query.path())
                    aria-current=move || (shown.get() == version).then_some("true")
                >
                    {format!("Version {version}")}
                </a>
                <small>
                    <bdi>{author}</bdi>
                    " · "
                    <Time at=updated_at />
                </small>
            </div>
            {move || (present.get() == version).then(|| view! { <Badge text="Current" /> })}
        </li>
    }
    .into_any()
}

fn difference(KnowledgeDiff { from, to, hunks, is_cut }: KnowledgeDiff) -> AnyView {
    let changed = |name: &'static str, before: String, after: String| {
        (before != after).then(|| {
            view! {
                <p>
                    <span class="muted">{name}</span>
                    " "
                    <del>{before}</del>
                    " "
                    <ins>{after}</ins>
                </p>
            }
        })
    };
    let fields = from.map(|from| {
        view! {
            {changed("Title", from.title, to.title)}
            {changed("Tags", from.tags.join(", "), to.tags.join(", "))}
        }
    });
    let note = match (hunks.is_empty(), is_cut) {
        (true, _) => Some("The text is the same."),
        (_, true) => Some("The rest of this difference is too long to show."),
        _ => None,
    };
    let hunk = |lines: Vec<DiffLine>| view! { <div class="hunk">{lines.into_iter().map(line).collect_view()}</div> };
    view! {
        {fields}
        {hunks.into_iter().map(hunk).collect_view()}
        {note.map(|note| view! { <p class="muted">{note}</p> })}
    }
    .into_any()
}

fn line(DiffLine { kind, pieces }: DiffLine) -> AnyView {
    let piece = |(place, words): (usize, String)| match place % 2 {
        0 => view! { <span>{words}</span> }.into_any(),
        _ => view! { <mark>{words}</mark> }.into_any(),
    };
    let pieces = pieces.into_iter().enumerate().filter(|(_, words)| !words.is_empty()).map(piece).collect_view();
    let said = (kind != DiffLineKind::Same).then(|| view! { <span class="visually-hidden">{kind.label()}": "</span> });
    view! { <div class=kind.key()>{said}{pieces}</div> }.into_any()
}
