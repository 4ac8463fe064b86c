//! What visitors see of a project. These pages are complete without JavaScript, and load only the public views.

mod article;
mod join;

use article::{Article, head};
use join::join_controls;
use leptos::prelude::*;
pub use muster_model::public::project_of_path;
use muster_model::public::{Door, PublicTask};
use muster_model::{Keyed, Page};
use serde::{Deserialize, Serialize};

use crate::address::{Query, project_param};
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::tasks::{priority_mark, status_mark};
use crate::ui::{Choice, Empty, Icon, Lobby, PageHeader, Pager, Prose, Section, Symbol};

const KNOWLEDGE_CURSOR: &str = "knowledge";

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
        about: Some(article::article(public.name, &public.description, muster.link(&format!("/p/{project}"))).await?),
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
    Ok((
        muster.public_project(&caller, &project).await?.name,
        article::article(entry.title, &entry.content, url).await?,
    ))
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
            return view! {
                <PageHeader title="Join a project" lead=move || lead />
                {join_controls}
            }
            .into_any();
        };
        let entry = move |entry: Choice| {
            let href = format!("/p/{project}/knowledge/{}", entry.value);
            view! {
                <li>
                    <Icon symbol=Symbol::BOOK />
                    <a class="grow stretched" href=href rel="external">
                        {entry.label}
                    </a>
                </li>
            }
        };
        let has_knowledge = !first.knowledge.items.is_empty();
        view! {
            {head(&about)}
            <PageHeader
                title=about.title
                lead=|| {
                    view! {
                        <span class="details">
                            <Icon symbol=Symbol::GLOBE />
                            "Public project"
                        </span>
                    }
                }
            />
            <div class="form">
                <Prose html=about.html />
                {join_controls}
            </div>
            {has_knowledge
                .then(|| {
                    view! {
                        <Section title="Knowledge">
                            <ul class="card-list">
                                {move || overview.get().knowledge.items.iter().cloned().map(&entry).collect_view()}
                            </ul>
                            <Pager
                                name=KNOWLEDGE_CURSOR
                                next=overview.part(|overview| overview.knowledge.next_cursor.clone())
                            />
                        </Section>
                    }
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
        let lead = move || {
            view! {
                "From "
                <a href=format!("/p/{}", project.get_value())>{name.clone()}</a>
            }
        };
        view! {
            {head(&entry)}
            <PageHeader title=entry.title lead />
            <Prose html=entry.html />
        }
        .into_any()
    };
    view! {
        <Lobby wide=true>
            {page(Topics::Never, move || load_public_entry(project.get_value(), key.get()), content)}
        </Lobby>
    }
}

fn tasks(tasks: Vec<PublicTask>) -> AnyView {
    if tasks.is_empty() {
        return view! {
            <Empty symbol=Symbol::BOARD title="No tasks yet">
                "They appear here as the team adds them."
            </Empty>
        }
        .into_any();
    }
    let row = |task: PublicTask| {
        view! {
            <li>
                {priority_mark(task.priority)} <span class="grow">{task.title}</span>
                <span class="details">{status_mark(task.status)}{task.status.label()}</span>
            </li>
        }
    };
    view! { <ul class="card-list task-rows">{tasks.into_iter().map(row).collect_view()}</ul> }.into_any()
}
