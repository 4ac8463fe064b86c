//! Projects: the frame around a project's pages, and those that are about the project itself.

mod labels;
mod list;
mod member_row;
mod members;
mod role_ends;
mod role_holder;
mod settings;
mod tabs;

use leptos::prelude::*;
use leptos_router::components::Outlet;
pub use list::{NewProjectButton, ProjectList, ProjectsPage};
pub use members::{ProjectMembersPage, add_project_member};
use muster_model::labels::Label;
use muster_model::projects::Project;
use muster_model::{ErrorCode, Permission};
pub use role_holder::RoleHolder;
use serde::{Deserialize, Serialize};
pub use settings::ProjectSettingsPage;

use crate::address::param;
use crate::data::{Call, Data, Found, Loader, Outcome, Topic, Topics};
use crate::frame::Frame;
use crate::ui::Choice;

/// What every page of a project needs to know about the project.
#[derive(Serialize, Deserialize)]
pub struct ProjectDetails {
    pub project: Project,
    pub labels: Vec<Label>,
    pub goals: Vec<Choice>,
    /// The first of those who can work on its tasks, so that a picker has them before the first key is typed.
    #[serde(default)]
    pub workers: Found,
    pub public_url: String,
    /// So that a file that is too large is not sent at all.
    pub most_file_bytes: i64,
}

impl ProjectDetails {
    fn topics(&self, nouns: &[&str]) -> Vec<Topic> {
        nouns.iter().map(|noun| Topic::new(noun).in_project(&self.project.id)).collect()
    }
}

/// For [`Loader::about`] on a project's page, so that events about `nouns` in other projects cost it no request.
pub fn in_this_project<T>(nouns: &'static [&'static str]) -> impl Fn(&T) -> Vec<Topic> + Send + Sync {
    let project = use_context::<Data<ProjectDetails>>();
    move |_| project.and_then(Data::try_get).map(|project| project.topics(nouns)).unwrap_or_default()
}

/// The workspace and the project that a page is in.
#[derive(Clone, Copy)]
pub struct CurrentProject {
    pub frame: Data<Frame>,
    pub data: Data<ProjectDetails>,
}

impl CurrentProject {
    pub fn current() -> Self {
        Self { frame: Data::of_frame(), data: Data::of_frame() }
    }

    /// The project's id, as server functions take it.
    pub fn id(self) -> String {
        self.data.peek().project.id.to_string()
    }

    pub fn allows(self, permission: Permission) -> Memo<bool> {
        self.data.part(move |data| data.project.permissions.contains(permission))
    }

    /// Whether the reader may see who had access here in the past.
    pub fn shows_history(self) -> Memo<bool> {
        let (here, everywhere) = (self.allows(Permission::ProjectAudit), self.frame.allows(Permission::AuditRead));
        Memo::new(move |_| here.get() || everywhere.get())
    }

    pub fn href(self, rest: &str) -> String {
        self.frame.href(&format!("/p/{}{rest}", self.data.peek().project.slug))
    }
}

#[server(prefix = "/fn", endpoint = "projects/frame", protocol = Call)]
pub async fn load_project(project: String) -> Outcome<ProjectDetails> {
    use muster_model::{Paging, limits};

    use crate::goals::{ENDED_SPRINT, SPRINT};

    let (muster, caller) = crate::data::requester()?;
    let project = muster.project(&caller, &project).await?;
    let (id, most) = (project.id.to_string(), Paging { limit: Some(limits::MAX_PAGE_SIZE), cursor: None });
    let workspace = muster.workspace(&caller, &project.workspace_id.to_string()).await?;
    let workers = crate::members::Candidates::WorkersOf(id.clone());
    Ok(ProjectDetails {
        labels: muster.labels(&caller, &id, &most).await?.items,
        goals: muster
            .goal_choices(&caller, &id)
            .await?
            .into_iter()
            .map(|goal| {
                let kind = if goal.has_ended { ENDED_SPRINT } else { SPRINT };
                Choice::new(goal.id.to_string(), goal.title).described(if goal.is_a_sprint { kind } else { "" })
            })
            .collect(),
        workers: crate::members::members_found(&muster, &caller, workers, String::new()).await?,
        most_file_bytes: muster.largest_file(),
        public_url: muster.link(&format!("/p/{}/{}", workspace.slug, project.slug)),
        project,
    })
}

/// A member who followed a link to a project that they are not in is shown the way to its public page, or led on to
/// a task that has left it.
async fn load_or_point_outside(project: String, path: String) -> Outcome<ProjectDetails> {
    let loaded = load_project(project.clone()).await;
    if loaded.as_ref().is_err_and(|failure| failure.0.code == ErrorCode::NotFound)
        && let Some(moved) = crate::tasks::moved_from(project.clone(), path).await
    {
        return Err(moved.into());
    }
    match loaded {
        Err(failure) if cfg!(feature = "ssr") && failure.0.code == ErrorCode::NotFound => {
            let known = crate::public::project_preview(project).await;
            let has_public_page = known.can_join || known.name.is_some();
            Err(if has_public_page { ErrorCode::NotFound.saying(crate::ui::ONLY_FROM_OUTSIDE).into() } else { failure })
        }
        other => other,
    }
}

/// Another project gets a frame and a page of its own, so that no form keeps the last one's values.
#[component]
pub fn ProjectFrame() -> impl IntoView {
    let (ws, slug) = (param("ws"), param("project"));
    let path = leptos_router::hooks::use_location().pathname;
    move || {
        let reference = format!("{}/{}", ws.get(), slug.get());
        let topics = Topics::Only(&["project", "project_role", "membership", "agent", "team", "role", "label", "goal"]);
        untrack(|| {
            let loader = Loader::new(topics, move || {
                load_or_point_outside(reference.clone(), path.try_get_untracked().unwrap_or_default())
            })
            .about(|data| data.topics(&["project", "project_role", "label", "goal"]))
            .provide();
            let show_tabs = |_| {
                let here = CurrentProject::current();
                crate::imports::offer_import_in(here);
                crate::tasks::offer_new_task_in(here);
                tabs::tabs(here)
            };
            view! { <div class="project">{loader.show(show_tabs, |_| ().into_any())}<Outlet /></div> }
        })
    }
}
