//! The frame around every page of a workspace: top bar, sidebar and live connection.

mod live;
mod nav_link;
pub(crate) mod places;
mod shortcuts;
mod sidebar;
mod top_bar;

use futures::TryFutureExt;
use leptos::prelude::*;
use leptos_router::components::Outlet;
use leptos_router::location::Url;
use muster_model::ids::{MemberId, ProjectId};
use muster_model::workspaces::FrameContents;
use muster_model::{Permission, Timestamp};

use crate::address::param;
use crate::data::{Call, Changes, Data, Loader, Outcome, Topics, page};
use crate::ui::FailurePage;

pub type Frame = FrameContents;

/// The topic of the task events that may change who is at work. The frame follows no others.
const AGENTS_AT_WORK: &str = "agents_at_work";

impl Data<Frame> {
    /// Whether to show a control. This guards nothing: the server decides again on every request.
    pub fn allows(self, permission: Permission) -> Memo<bool> {
        self.part(move |frame| frame.own.permissions.contains(permission))
    }

    /// The workspace's rule, if it keeps the reader from making agents and tokens.
    pub fn rule_against_agents(self) -> Memo<Option<&'static str>> {
        self.part(|frame| frame.own.rule_against_agents())
    }

    /// The workspace's id, as server functions take it. Unlike the slug, it never changes.
    pub fn workspace_id(self) -> String {
        self.peek().own.workspace.id.to_string()
    }

    /// `rest` is a path inside the project with this id.
    pub fn project_href(self, id: &ProjectId, rest: &str) -> String {
        let slug = self.peek().project_names().find(|(other, ..)| *other == id).map(|(_, slug, _)| slug.to_owned());
        self.href(&format!("/p/{}{rest}", slug.unwrap_or_default()))
    }

    /// The page that explains a member's access in a project, if the reader may open it.
    pub fn member_href(self, member: &MemberId, project: &ProjectId, at: Option<Timestamp>) -> Option<String> {
        let frame = self.peek();
        let (_, slug, _) = frame.project_names().find(|(id, ..)| *id == project)?;
        let may_open = *member == frame.own.member.id
            || [Permission::MemberRead, Permission::AuditRead].iter().any(|key| frame.own.permissions.contains(*key))
            || frame
                .projects
                .iter()
                .any(|one| one.id == *project && one.permissions.contains(Permission::ProjectAudit));
        let moment = at.map(|at| format!("&at={}", Url::escape(&at.to_string()))).unwrap_or_default();
        may_open.then(|| self.href(&format!("/members/{member}?project={slug}{moment}")))
    }

    pub fn project_name(self, id: &ProjectId) -> String {
        let name = self.get().project_names().find(|(other, ..)| *other == id).map(|(.., name)| name.to_owned());
        name.unwrap_or_default()
    }

    pub fn href(self, rest: &str) -> String {
        format!("/w/{}{rest}", self.peek().own.workspace.slug)
    }
}

#[server(prefix = "/fn", endpoint = "frame", protocol = Call)]
async fn load_frame(ws: String) -> Outcome<Frame> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.frame_contents(&caller, &ws).await?)
}

/// An unknown address inside a workspace keeps the frame around it.
#[component]
pub fn NoSuchPage() -> impl IntoView {
    page(
        Topics::Never,
        async || Ok(()),
        |_| view! { <FailurePage error=muster_model::Error::not_found() /> }.into_any(),
    )
}

/// Switching to another workspace is a full page load, so `ws` never changes under this component.
#[component]
pub fn WorkspaceFrame() -> impl IntoView {
    Changes::current().forget_event_numbers();
    // Once known, the id stands in for the slug, which may have changed by the time of a reload.
    let (slug, id) = (param("ws"), StoredValue::new(None));
    // The browser only ever loads the frame again, so there a workspace that is not found is one that was lost.
    let load = move || {
        load_frame(id.try_get_value().flatten().unwrap_or_else(|| slug.get_untracked()))
            .map_err(|failure| if cfg!(feature = "ssr") { failure } else { live::lost(failure.0).into() })
    };
    let loader =
        Loader::new(Topics::Only(&["workspace", "project", "role", "inbox", "agent", "view", AGENTS_AT_WORK]), load)
            .provide();
    let chrome = move |frame: Data<Frame>| {
        id.set_value(Some(frame.workspace_id()));
        shortcuts::listen(frame);
        view! {
            <top_bar::TopBar frame />
            {crate::agents::pause_banner(frame)}
            <sidebar::Sidebar frame />
            <live::LiveConnection frame loader />
        }
        .into_any()
    };
    view! {
        <div class="frame">
            {loader.show(chrome, |_| ().into_any())} <main id="content" tabindex="-1">
                <p class="notice scriptless">"JavaScript is off, so you can read here but change nothing."</p>
                <Outlet />
            </main>
        </div>
    }
}
