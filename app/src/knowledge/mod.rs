//! A project's knowledge: the list, and one entry.

mod editor;
mod history;

pub use history::EntryHistoryPage;
use leptos::prelude::*;
use muster_model::knowledge::{KnowledgeEntry, KnowledgeFilter};
use muster_model::{Page, Permission};

use crate::address::{Query, navigator, param, project_param};
use crate::data::{Call, Data, Loader, Outcome, Topics};
use crate::projects::{CurrentProject, in_this_project};
use crate::ui::{
    Badge, Button, Byline, Confirmation, Dialogs, Empty, FilterBar, Icon, PageHeader, Pager, Prose, SearchFilter,
    Symbol, Time, rows,
};

#[server(prefix = "/fn", endpoint = "knowledge/list", protocol = Call)]
async fn load_knowledge(
    project: String,
    filter: KnowledgeFilter,
    cursor: Option<String>,
) -> Outcome<Page<KnowledgeEntry>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.knowledge(&caller, &project, &filter, &muster_model::Paging { cursor, limit: None }).await?)
}

/// The entry, and its content as HTML.
#[server(prefix = "/fn", endpoint = "knowledge/read", protocol = Call)]
async fn load_entry(project: String, key: String) -> Outcome<(KnowledgeEntry, String)> {
    let (muster, caller) = crate::data::requester()?;
    let entry = muster.knowledge_entry(&caller, &project, &key).await?;
    let html = muster.render_in_project(&caller, &project, entry.content.as_deref().unwrap_or_default()).await?;
    Ok((entry, html))
}

#[server(prefix = "/fn", endpoint = "knowledge/delete", protocol = Call)]
async fn delete_entry(project: String, key: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_knowledge(&caller, &project, &key).await?)
}

#[component]
pub fn KnowledgePage() -> impl IntoView {
    let (project, query) = (project_param(), Query::current());
    let load = move || {
        load_knowledge(
            project.clone(),
            KnowledgeFilter { q: query.get("q"), tag: query.get("tag") },
            query.get(Query::CURSOR),
        )
    };
    Loader::new(Topics::Only(&["knowledge"]), load).about(in_this_project(&["knowledge"])).page(
        move |list: Data<Page<KnowledgeEntry>>| {
            let (here, dialogs) = (CurrentProject::current(), Dialogs::current());
            let (may_write, is_empty) =
                (here.allows(Permission::KnowledgeWrite), list.part(|list| list.items.is_empty()));
            let row = move |entry: Memo<KnowledgeEntry>| {
                let key = entry.get_untracked().key;
                view! {
                    <li>
                        <Icon symbol=Symbol::BOOK />
                        <div class="grow">
                            <a class="stretched" href=here.href(&format!("/knowledge/{key}"))>
                                {move || entry.read().title.clone()}
                            </a>
                            <small>{key.clone()}" · "{move || view! { <Time at=entry.read().updated_at /> }}</small>
                        </div>
                        {move || tags(here, &entry.read())}
                    </li>
                }
                .into_any()
            };
            let nothing = move || match query.has_any(&["q", "tag"]) {
                true => view! {
                    <Empty symbol=Symbol::SEARCH title="No entries match">
                        "Try other words, or clear the filters."
                    </Empty>
                }
                .into_any(),
                false => view! {
                    <Empty symbol=Symbol::BOOK title="Nothing is written down yet">
                        "Keep guides and decisions here, for people and agents alike."
                    </Empty>
                }
                .into_any(),
            };
            view! {
                <PageHeader title="Knowledge">
                    <Show when=move || may_write.get()>
                        <Button
                            label="New entry"
                            tone="primary"
                            symbol=Symbol::PLUS
                            on_click=move || editor::open(dialogs, here, None)
                        />
                    </Show>
                </PageHeader>
                <FilterBar names=&["q", "tag"]>
                    <SearchFilter label="Search knowledge" />
                    {move || query.get("tag").map(|tag| view! { <span class="button quiet">"Tag: "{tag}</span> })}
                </FilterBar>
                <ul class="card-list" hidden=is_empty>
                    {rows(move || list.get().items.clone(), |entry| entry.key.clone(), row)}
                </ul>
                <Show when=move || is_empty.get()>{nothing}</Show>
                <Pager next=list.part(|list| list.next_cursor.clone()) />
            }
            .into_any()
        },
    )
}

#[component]
pub fn EntryPage() -> impl IntoView {
    let (project, key) = (project_param(), param("key"));
    let load = move || load_entry(project.clone(), key.get());
    Loader::new(Topics::Only(&["knowledge"]), load).about(in_this_project(&["knowledge"])).page(
        |data: Data<(KnowledgeEntry, String)>| {
            let (here, dialogs, navigate) =
                (CurrentProject::current(), Dialogs::current(), StoredValue::new(navigator()));
            let entry = data.part(|data| data.0.clone());
            let (may_write, may_delete) =
                (here.allows(Permission::KnowledgeWrite), here.allows(Permission::KnowledgeDelete));
            let delete = move || {
                let (project, list, navigate, KnowledgeEntry { key, title, .. }) =
                    (here.id(), here.href("/knowledge"), navigate.get_value(), entry.get_untracked());
                dialogs.confirm(
                    Confirmation::new(
                        format!("Delete {title}?"),
                        "Its earlier versions go too. This cannot be undone.",
                        "Delete entry",
                    ),
                    move || {
                        let (request, list, navigate) =
                            (delete_entry(project.clone(), key.clone()), list.clone(), navigate.clone());
                        async move { request.await.map(|()| navigate(&list)) }
                    },
                );
            };
            let lead = move || {
                let KnowledgeEntry { key, updated_by, updated_at, .. } = entry.get();
                view! {
                    <code>{key}</code>
                    " · written by "
                    <Byline member=updated_by />
                    <Time at=updated_at />
                    " "
                    {tags(here, &entry.read())}
                }
            };
            view! {
                <PageHeader title=data.part(|data| data.0.title.clone()) lead=move || lead>
                    <Show when=move || { entry.read().version > 1 }>
                        <a class="button" href=move || here.href(&format!("/knowledge-history/{}", entry.read().key))>
                            "History"
                        </a>
                    </Show>
                    <Show when=move || may_write.get()>
                        <Button label="Edit" on_click=move || editor::open(dialogs, here, Some(entry)) />
                    </Show>
                    <Show when=move || may_delete.get()>
                        <Button label="Delete" on_click=delete />
                    </Show>
                </PageHeader>
                <Prose html=data.part(|data| data.1.clone()) />
            }
            .into_any()
        },
    )
}

fn tags(here: CurrentProject, entry: &KnowledgeEntry) -> AnyView {
    let link = |tag: &String| {
        let href = here.href(&format!("/knowledge?tag={}", leptos_router::location::Url::escape(tag)));
        view! {
            <a class="label" href=href>
                <span class="truncate">{tag.clone()}</span>
            </a>
            " "
        }
    };
    view! {
        <span class="details">
            {entry.tags.iter().map(link).collect_view()}
            {entry.public.then(|| view! { <Badge text="Public" tone="good" /> })}
        </span>
    }
    .into_any()
}
