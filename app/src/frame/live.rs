//! Turns the socket's frames into reloads, and shows the state of the connection.

use leptos::prelude::*;
use muster_model::ids::Id;
use muster_model::live::Frame as LiveFrame;
use muster_model::{Error, ErrorCode};

use super::Frame;
use crate::address::leave_for;
use crate::data::{Changes, Connection, Data, Loader, follow};
use crate::ui::{ACCESS_ENDED, Dialogs, Toaster};

#[component]
pub fn LiveConnection(frame: Data<Frame>, loader: Loader<Frame>) -> impl IntoView {
    let (changes, toaster, dialogs) = (Changes::current(), Toaster::current(), Dialogs::current());
    let connection = RwSignal::new(Connection::Opening);

    Effect::new(move || {
        let seat = frame.peek().seat.clone();
        follow(seat.workspace.id.clone(), seat.seq, connection, move |event| {
            let is_about_me = event.data.get("member_id").is_some_and(|id| id == seat.member.id.as_str());
            if let Some(slug) = event.data.get("slug").filter(|_| event.noun() == "workspace") {
                move_to(&seat.workspace.slug, slug);
            } else if is_about_me || event.kind == LiveFrame::RESYNC {
                changes.note_everything();
            } else {
                changes.note(event.noun());
            }
            if event.noun() == "membership" {
                toaster.announce(if is_about_me { "Your membership changed." } else { "The member list changed." });
            }
        });
    });

    // A reload may tell of a new address before the socket does.
    let slug = frame.part(|frame| frame.seat.workspace.slug.clone());
    Effect::new(move |before: Option<String>| {
        let now = slug.get();
        if let Some(before) = before.filter(|before| *before != now) {
            move_to(&before, &now);
        }
        now
    });

    Effect::new(move |before: Option<Connection>| {
        let now = connection.get();
        match now {
            Connection::AccessLost(reason) => {
                dialogs.close();
                loader.fail(lost(reason.into()));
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

pub(super) fn lost(error: Error) -> Error {
    if error.code == ErrorCode::NotFound { error.code.saying(ACCESS_ENDED) } else { error }
}

/// The workspace has a new address, and the old one no longer answers.
fn move_to(old_slug: &str, new_slug: &str) {
    let location = window().location();
    let here = location.pathname().unwrap_or_default() + &location.search().unwrap_or_default();
    leave_for(&here.replacen(&format!("/w/{old_slug}"), &format!("/w/{new_slug}"), 1));
}
