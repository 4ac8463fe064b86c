//! Downloading everyone's access, as it is or as it was.

use leptos::prelude::*;
use leptos_router::location::Url;
use muster_model::Permission;

use super::as_of::{AsOfFilter, Past, explain, moment_in};
use crate::address::Query;
use crate::data::{Call, Data, Outcome, lookup};
use crate::frame::Frame;
use crate::ui::{FilterBar, Section};

/// A refused download tells its reader nothing, so the moment is tried first on their own access.
#[server(prefix = "/fn", endpoint = "history/try_moment", protocol = Call)]
async fn try_moment(ws: String, at: Option<String>) -> Outcome<Past> {
    let (muster, caller) = crate::data::requester()?;
    let scope = muster_model::members::AccessScope { at, ..Default::default() };
    let answer = muster.member_access(&caller, &ws, "me", &scope).await;
    Ok(Past::of(scope.at.as_deref(), answer)?.0)
}

pub fn may_export(frame: Data<Frame>) -> Memo<bool> {
    frame.part(|Frame { own, .. }| {
        own.permissions.contains(Permission::AuditRead) && own.permissions.contains(Permission::MemberRead)
    })
}

pub fn export_href(ws: &str, at: Option<String>) -> String {
    let moment = at.map(|at| format!("?at={}", Url::escape(&at))).unwrap_or_default();
    format!("/api/v1/workspaces/{ws}/access/export{moment}")
}

#[component]
pub fn AccessExport() -> impl IntoView {
    let (query, ws) = (Query::current(), StoredValue::new(Data::<Frame>::of_frame().workspace_id()));
    let at = Memo::new(move |_| moment_in(query, "at"));
    let tried = lookup(at.into(), move |at| try_moment(ws.get_value(), Some(at)));
    let past = Memo::new(move |_| tried.found.get().unwrap_or_default());
    let href = move || export_href(&ws.get_value(), at.get());
    let problem = move || {
        past.get().problem.map(|error| view! { <div class="notice with-step danger">{explain(query, error)}</div> })
    };
    view! {
        <Section
            title="Access export"
            lead="Everyone's roles and teams as a CSV file: as they are now, or as they were at a moment that you choose."
        >
            <FilterBar names=&["at"]>
                <AsOfFilter is_offered=true past />
                <a class="button" download="" href=href hidden=move || past.read().problem.is_some()>
                    "Export access"
                </a>
            </FilterBar>
            <div class="past" role="status">
                {problem}
            </div>
            {tried.problem()}
        </Section>
    }
}
