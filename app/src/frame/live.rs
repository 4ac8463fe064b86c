//! Turns the socket's frames into changes, and shows the state of the connection.

use leptos::prelude::*;
use muster_model::audit::Action;
use muster_model::ids::Id;
use muster_model::live::Frame as LiveFrame;
use muster_model::tasks::TaskStatus;
use muster_model::{Error, ErrorCode, Keyed};

use super::Frame;
use crate::address::{is_inside, leave_for};
use crate::data::{Changes, Connection, Data, Drafts, Loader, follow};
use crate::ui::{ACCESS_ENDED, Dialogs, Toaster};

#[component]
pub fn LiveConnection(frame: Data<Frame>, loader: Loader<Frame>) -> impl IntoView {
    let (changes, toaster, dialogs) = (Changes::current(), Toaster::current(), Dialogs::current());
    let connection = RwSignal::new(Connection::Opening);

    if !cfg!(feature = "ssr") {
        Drafts::current().keep_for(frame.peek().me.id.as_str(), move |path| lasting_place(&*frame.try_get()?, path));
    }
    crate::inbox::follow_other_tabs(frame);

    Effect::new(move || {
        let own = frame.peek().own.clone();
        follow(own.workspace.id.clone(), own.seq, connection, move |event| {
            let is_about_me = event.data.get("member_id").is_some_and(|id| id == own.member.id.as_str());
            if let Some(slug) = event.data.get("slug").filter(|_| event.noun() == "workspace") {
                move_to(&format!("/w/{}", own.workspace.slug), &format!("/w/{slug}"));
            } else if let (Some(slug), Some(project_id)) = (event.data.get("slug"), &event.project_id) {
                move_to(&frame.project_href(project_id, ""), &frame.href(&format!("/p/{slug}")));
                changes.note("project");
            } else if is_about_me || event.kind == LiveFrame::RESYNC || changes_the_demands(event) {
                changes.note_everything();
            } else {
                changes.note_event(event.noun(), event);
            }
            // A deleted or moved task takes its inbox items along.
            let takes_items = [Action::TaskDeleted.key(), Action::TaskMoved.key()].contains(&event.kind.as_str());
            if event.data.contains_key("inbox") || takes_items {
                changes.note_event("inbox", event);
            }
            if changes_who_is_at_work(&frame.peek(), event) {
                changes.note_event(super::AGENTS_AT_WORK, event);
            }
            if event.noun() == "membership" {
                toaster.announce(if is_about_me { "Your membership changed." } else { "The member list changed." });
            }
        });
    });

    // A reload may tell of a new address before the socket does.
    let slug = frame.part(|frame| frame.own.workspace.slug.clone());
    Effect::new(move |before: Option<String>| {
        let now = slug.get();
        if let Some(before) = before.filter(|before| *before != now) {
            move_to(&format!("/w/{before}"), &format!("/w/{now}"));
        }
        now
    });

    Effect::new(move |before: Option<Connection>| {
        let now = connection.get();
        match now {
            Connection::AccessLost(reason) => {
                dialogs.close();
                loader.fail(lost(reason.into()));
                // The socket does not say which demand is not met. Loading again does.
                if reason == ErrorCode::SignInTooWeak {
                    changes.note("workspace");
                }
            }
            // A browser is not told why a socket was refused. Loading again finds out, and mends loads that failed.
            Connection::Lost => changes.note("workspace"),
            Connection::Open if before == Some(Connection::Lost) => changes.note_everything(),
            Connection::Open | Connection::Opening => {}
        }
        now
    });

    view! {
        <div class="connection" role="status" data-live=move || connection.get() == Connection::Open>
            <Show when=move || connection.get() == Connection::Lost>
                <p>"Connection lost. Reconnecting…"</p>
            </Show>
        </div>
    }
}

/// That locks people out and holds agents, or frees them, without an event for each.
fn changes_the_demands(event: &LiveFrame) -> bool {
    matches!(Action::from_key(&event.kind), Some(Action::WorkspaceDemandsChanged | Action::WorkspaceDemandsLifted))
}

fn changes_who_is_at_work(frame: &Frame, event: &LiveFrame) -> bool {
    if ["decision", "approval"].contains(&event.noun()) {
        return true;
    }
    let Some(id) = event.data.get("task_id").filter(|_| frame.has_agents && event.noun() == "task") else {
        return false;
    };
    let is_taken_up = event.data.get("status").is_some_and(|status| status == TaskStatus::InProgress.key())
        || event.kind == Action::TaskHandedOff.key();
    is_taken_up || frame.agents_at_work.iter().any(|work| work.task.id.as_str() == id)
}

/// `path` with ids in place of its slugs.
fn lasting_place(frame: &Frame, path: &str) -> Option<String> {
    let rest = path.strip_prefix("/w/")?.split_once('/').map_or("", |(_, rest)| rest);
    let in_project = frame.project_names().find_map(|(id, slug, _)| {
        let base = format!("p/{slug}");
        Some(format!("{id}{}", rest.strip_prefix(&base).filter(|_| is_inside(rest, &base))?))
    });
    Some(in_project.unwrap_or_else(|| format!("{}/{rest}", frame.own.workspace.id)))
}

pub(super) fn lost(error: Error) -> Error {
    if error.code == ErrorCode::NotFound { error.code.saying(ACCESS_ENDED) } else { error }
}

/// A workspace or project has a new address. A page under the old one, which no longer answers, moves along.
fn move_to(old_base: &str, new_base: &str) {
    let location = window().location();
    let path = location.pathname().unwrap_or_default();
    if is_inside(&path, old_base) {
        leave_for(&(path.replacen(old_base, new_base, 1) + &location.search().unwrap_or_default()));
    }
}
