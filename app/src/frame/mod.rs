//! The frame around every page of a workspace: top bar, sidebar and live connection.

mod live;
mod sidebar;
mod top_bar;

use futures::TryFutureExt;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use leptos_router::components::Outlet;
use muster_model::Permission;
use muster_model::accounts::Me;
use muster_model::workspaces::Seat;
use serde::{Deserialize, Serialize};

use crate::address::param;
use crate::data::{Data, Loader, Outcome, Topics};

#[derive(Serialize, Deserialize)]
pub struct Frame {
    pub seat: Seat,
    pub me: Me,
}

impl Data<Frame> {
    /// A courtesy for showing controls. The server decides again on every request.
    pub fn allows(self, permission: Permission) -> Memo<bool> {
        self.part(move |frame| frame.seat.permissions.contains(permission))
    }

    /// For server functions. Unlike the slug, the id never changes.
    pub fn workspace_id(self) -> String {
        self.peek().seat.workspace.id.to_string()
    }

    pub fn href(self, rest: &str) -> String {
        format!("/w/{}{rest}", self.peek().seat.workspace.slug)
    }
}

#[server(prefix = "/fn", endpoint = "frame", input = Json)]
async fn load_frame(ws: String) -> Outcome<Frame> {
    let (muster, caller) = crate::data::requester()?;
    Ok(Frame { seat: muster.seat(&caller, &ws).await?, me: muster.me(&caller).await? })
}

/// Switching to another workspace is a full page load, so `ws` never changes under this component.
#[component]
pub fn WorkspaceFrame() -> impl IntoView {
    // Once known, the id stands in for the slug, which may have changed by the time of a reload.
    let (slug, id) = (param("ws"), StoredValue::new(None));
    // The browser only ever loads the frame again, so there a workspace that is not found is one that was lost.
    let load = move || {
        load_frame(id.try_get_value().flatten().unwrap_or_else(|| slug.get_untracked()))
            .map_err(|failure| if cfg!(feature = "ssr") { failure } else { live::lost(failure.0).into() })
    };
    let loader = Loader::new(Topics::Only(&["workspace"]), load).provide();
    let chrome = move |frame: Data<Frame>| {
        id.set_value(Some(frame.workspace_id()));
        view! {
            <top_bar::TopBar frame />
            <sidebar::Sidebar frame />
            <live::LiveConnection frame loader />
        }
        .into_any()
    };
    view! {
        <div class="frame">
            {loader.show(chrome, |_| ().into_any())}
            <main id="content"><Outlet /></main>
        </div>
    }
}
