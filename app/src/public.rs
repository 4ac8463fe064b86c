//! What visitors see of a project. These pages are complete without JavaScript, and load only the public views.

use leptos::prelude::*;
use leptos_meta::Meta;
use muster_model::public::{Door, PublicTask};
use muster_model::{Keyed, Page};
use serde::{Deserialize, Serialize};

use crate::address::{Query, project_param, with_next};
use crate::data::{Call, Data, FormState, Outcome, Topics, page};
use crate::tasks::{priority_mark, status_mark};
use crate::ui::{Choice, Empty, Icon, Lobby, PageHeader, Pager, PlainForm, Prose, Section, Submit, Symbol};

const KNOWLEDGE_CURSOR: &str = "knowledge";

/// A public text, with the summary that a search engine or a chat shows of it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Article {
    title: String,
    html: String,
    summary: String,
    url: String,
}

#[derive(Serialize, Deserialize)]
pub struct PublicOverview {
    door: Door,
    /// Absent for a project that is open to join but not public, which shows nothing of itself.
    about: Option<Article>,
    tasks: Page<PublicTask>,
    /// The key and title of each entry.
    knowledge: Page<Choice>,
}

/// What the sign-in and sign-up pages may know of a project.
#[derive(Default, Serialize, Deserialize)]
pub struct ProjectPreview {
    /// The name is given only for a public project.
    pub name: Option<String>,
    pub can_join: bool,
}

/// The preview is empty for a project that visitors cannot see.
pub async fn project_preview(project: String) -> ProjectPreview {
    match load_public_overview(project, None, None).await {
        Ok(overview) => {
            ProjectPreview { name: overview.about.map(|about| about.title), can_join: overview.door.can_join }
        }
        Err(_) => ProjectPreview::default(),
    }
}

#[cfg(feature = "ssr")]
fn article(title: String, markdown: &str, url: String) -> Article {
    const SUMMARY_LENGTH: usize = 200;
    let words = muster_core::markdown::prose(markdown).split_whitespace().collect::<Vec<_>>().join(" ");
    let summary =
        if words.is_empty() { format!("{title}, on Muster.") } else { words.chars().take(SUMMARY_LENGTH).collect() };
    Article { title, html: muster_core::markdown::render(markdown), summary, url }
}

#[server(prefix = "/fn", endpoint = "public/project", protocol = Call)]
async fn load_public_overview(
    project: String,
    cursor: Option<String>,
    knowledge_cursor: Option<String>,
) -> Outcome<PublicOverview> {
    let (muster, caller) = crate::data::requester()?;
    let at = |cursor| muster_model::Paging { cursor, limit: None };
    let door = muster.project_door(&caller, &project).await?;
    if !door.is_public {
        return Ok(PublicOverview {
            door,
            about: None,
            tasks: Page::whole(Vec::new()),
            knowledge: Page::whole(Vec::new()),
        });
    }
    let public = muster.public_project(&caller, &project).await?;
    Ok(PublicOverview {
        door,
        about: Some(article(public.name, &public.description, muster.link(&format!("/p/{project}")))),
        tasks: muster.public_tasks(&caller, &project, &at(cursor)).await?,
        knowledge: muster
            .public_knowledge(&caller, &project, &at(knowledge_cursor))
            .await?
            .map(|entry| Choice::new(entry.key, entry.title)),
    })
}

/// The project's name, and the entry.
#[server(prefix = "/fn", endpoint = "public/knowledge", protocol = Call)]
async fn load_public_entry(project: String, key: String) -> Outcome<(String, Article)> {
    let (muster, caller) = crate::data::requester()?;
    let entry = muster.public_knowledge_entry(&caller, &project, &key).await?;
    let url = muster.link(&format!("/p/{project}/knowledge/{key}"));
    Ok((muster.public_project(&caller, &project).await?.name, article(entry.title, &entry.content, url)))
}

#[server(prefix = "/fn", endpoint = "forms/join_project", protocol = Call)]
async fn join_project(project: String) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    Ok(crate::invitations::path_after_joining(&muster.join_project(&caller, &project).await?))
}

#[component]
pub fn PublicProjectPage() -> impl IntoView {
    let (project, query) = (StoredValue::new(project_param()), Query::current());
    let load = move || load_public_overview(project.get_value(), query.get(Query::CURSOR), query.get(KNOWLEDGE_CURSOR));
    let content = move |overview: Data<PublicOverview>| {
        let (project, first) = (project.get_value(), overview.peek());
        let join_controls = join_controls(&first.door, &project);
        let Some(about) = first.about.clone() else {
            let lead = "It is not public, so you see it only after joining.";
            return view! { <PageHeader title="Join a project" lead=move || lead />{join_controls} }.into_any();
        };
        let entry = move |entry: Choice| {
            let href = format!("/p/{project}/knowledge/{}", entry.value);
            view! { <li><Icon symbol=Symbol::BOOK /><a class="grow stretched" href=href rel="external">{entry.label}</a></li> }
        };
        let has_knowledge = !first.knowledge.items.is_empty();
        view! {
            {head(&about)}
            <PageHeader title=about.title lead=|| view! { <span class="details"><Icon symbol=Symbol::GLOBE />"Public project"</span> } />
            <div class="form"><Prose html=about.html />{join_controls}</div>
            {has_knowledge.then(|| view! {
                <Section title="Knowledge">
                    <ul class="card-list">{move || overview.get().knowledge.items.iter().cloned().map(&entry).collect_view()}</ul>
                    <Pager name=KNOWLEDGE_CURSOR next=overview.part(|overview| overview.knowledge.next_cursor.clone()) />
                </Section>
            })}
            <Section title="Tasks">
                {move || tasks(overview.get().tasks.items.clone())}
                <Pager next=overview.part(|overview| overview.tasks.next_cursor.clone()) />
            </Section>
        }
        .into_any()
    };
    view! { <Lobby wide=true>{page(Topics::Never, load, content)}</Lobby> }
}

#[component]
pub fn PublicKnowledgePage() -> impl IntoView {
    let (project, key) = (StoredValue::new(project_param()), crate::address::param("key"));
    let content = move |data: Data<(String, Article)>| {
        let (name, entry) = <(String, Article)>::clone(&data.peek());
        let lead = move || view! { "From "<a href=format!("/p/{}", project.get_value())>{name.clone()}</a> };
        view! { {head(&entry)}<PageHeader title=entry.title lead /><Prose html=entry.html /> }.into_any()
    };
    view! { <Lobby wide=true>{page(Topics::Never, move || load_public_entry(project.get_value(), key.get()), content)}</Lobby> }
}

fn head(article: &Article) -> impl IntoView + use<> {
    let Article { title, summary, url, .. } = article.clone();
    let open_graph = [
        ("og:type", "website".to_owned()),
        ("og:site_name", "Muster".to_owned()),
        ("og:title", title),
        ("og:url", url),
    ];
    let tags = open_graph.into_iter().chain([("og:description", summary.clone())]);
    view! {
        <Meta name="description" content=summary />
        {tags.map(|(property, content)| view! { <Meta property content /> }).collect_view()}
    }
}

fn join_controls(door: &Door, project: &str) -> AnyView {
    let here = format!("/p/{project}");
    let invitation =
        view! { <p><strong>"This project is open."</strong>" Join as a contributor to claim tasks and comment."</p> };
    let form = FormState::new("join_project");
    match *door {
        Door { can_join: true, is_signed_in: true, .. } => view! {
            <div class="notice call">{invitation}
                <PlainForm form arguments=vec![("_project", project.to_owned())]><Submit form label="Join this project" plain=true /></PlainForm>
            </div>
        }
        .into_any(),
        Door { can_join: true, .. } => view! {
            <div class="notice call">{invitation}
                <div class="actions">
                    <a class="button primary" href=with_next("/signup", Some(&here))>"Join this project"</a>
                    <a class="button" href=with_next("/login", Some(&here))>"Sign in"</a>
                </div>
            </div>
        }
        .into_any(),
        Door { is_member: true, .. } => {
            let href = format!("/w/{}", project.replacen('/', "/p/", 1));
            view! { <div><a class="button" href=href rel="external">"Open in your workspace"</a></div> }.into_any()
        }
        Door { is_public: false, .. } => view! { <p class="notice warning">{muster_model::ErrorCode::JoinClosed.label()}</p> }.into_any(),
        Door { is_signed_in: false, .. } => {
            view! { <p class="muted">"A member of this project? "<a href=with_next("/login", Some(&here))>"Sign in"</a></p> }.into_any()
        }
        _ => form.general_error().map(|message| view! { <p class="notice danger" role="alert">{message}</p> }).into_any(),
    }
}

fn tasks(tasks: Vec<PublicTask>) -> AnyView {
    if tasks.is_empty() {
        return view! { <Empty symbol=Symbol::BOARD title="No tasks yet">"They appear here as the team adds them."</Empty> }.into_any();
    }
    let row = |task: PublicTask| {
        view! {
            <li>
                {priority_mark(task.priority)}
                <span class="grow">{task.title}</span>
                <span class="details">{status_mark(task.status)}{task.status.label()}</span>
            </li>
        }
    };
    view! { <ul class="card-list task-rows">{tasks.into_iter().map(row).collect_view()}</ul> }.into_any()
}
