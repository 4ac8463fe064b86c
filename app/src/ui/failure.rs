//! The error pages.

use std::time::Duration;

use leptos::prelude::*;
use muster_model::{Error, ErrorCode};

use super::{Icon, PageTitle, Symbol};
use crate::address::{Query, redirect};
use crate::data::{Changes, is_passing};

const RETRY: Duration = Duration::from_secs(5);

/// The message for `not_found` when a workspace that the reader had open no longer answers.
pub const ACCESS_ENDED: &str =
    "You were removed from this workspace, or it was deleted. If that is a mistake, ask an admin to invite you again.";

/// The message for `not_found` when anything smaller than a workspace vanishes from an open page.
pub const GONE: &str =
    "This was deleted just now, or your access to it was taken away. If that is a mistake, ask a project owner.";

/// The message for `not_found` when the reader is not in a project that has a public page.
pub const ONLY_FROM_OUTSIDE: &str =
    "You hold no role in it. Its public page shows what is open to everyone, and whether you can join.";

/// The field of a `not_found` that holds the address at which the thing is now.
pub const MOVED_TO: &str = "moved_to";

/// Shows an error and sets the response's status. Someone who must sign in is sent to the sign-in page, and then back.
#[component]
pub fn FailurePage(error: Error) -> impl IntoView {
    let query = Query::current();
    if error.code == ErrorCode::Unauthenticated {
        return redirect(&query.sign_in_href());
    }
    if let Some(path) = error.details.fields.get(MOVED_TO).cloned() {
        if cfg!(feature = "ssr") {
            return redirect(&path);
        }
        Effect::new(move || query.replace_with(path.clone()));
        return ().into_any();
    }
    #[cfg(feature = "ssr")]
    if let (Some(response), Ok(status)) =
        (use_context::<leptos_axum::ResponseOptions>(), error.code.status().try_into())
    {
        response.set_status(status);
    }

    if matches!(error.code, ErrorCode::Suspended | ErrorCode::SignInTooWeak) || is_passing(&error) {
        keep_trying();
    }
    if error.code == ErrorCode::SignInTooWeak {
        return crate::workspaces::too_weak_page(error);
    }

    let home = ("/".to_owned(), "Go to the start page");
    let (symbol, title, (href, next_step)) = match error.code {
        ErrorCode::NotFound if [ACCESS_ENDED, GONE].contains(&error.message.as_str()) => {
            (Symbol::LOCK, "You no longer have access", home)
        }
        ErrorCode::NotFound if untrack(|| query.path()).starts_with("/reset/") => {
            (Symbol::LINK, "This link no longer works", ("/forgot".to_owned(), "Ask for a new link"))
        }
        ErrorCode::NotFound if untrack(|| query.path()).starts_with("/setup/") => {
            (Symbol::LINK, "This link no longer works", home)
        }
        ErrorCode::NotFound if error.message == ONLY_FROM_OUTSIDE => {
            let project = crate::public::project_of_path(&untrack(|| query.path())).unwrap_or_default();
            (Symbol::GLOBE, "You are not in this project", (format!("/p/{project}"), "Open its public page"))
        }
        ErrorCode::NotFound => (Symbol::SEARCH, "Not found", home),
        ErrorCode::InvitationGone => (Symbol::LINK, "This invitation no longer works", home),
        ErrorCode::Suspended => {
            (Symbol::LOCK, "Your access is suspended", ("/".to_owned(), "Try again, or see your workspaces"))
        }
        ErrorCode::Invalid | ErrorCode::Malformed => {
            (Symbol::ALERT, "This link is not valid", (untrack(|| query.path()), "Clear the filters"))
        }
        code if code.status() == 403 => (Symbol::LOCK, "You do not have access to this", home),
        _ => (Symbol::ALERT, "Something went wrong", (untrack(|| query.href_with("", "")), "Try again")),
    };
    let offer = crate::access_requests::offer_after(&error, "primary");
    view! {
        <PageTitle text=title />
        <div class="failure">
            <Icon symbol />
            <h1>{title}</h1>
            <p>{error.message}</p>
            {offer.map(|offer| offer.run())}
            <a class="button" href=href rel="external">
                {next_step}
            </a>
        </div>
    }
    .into_any()
}

/// For a failure that passes. No socket is open to say when it has.
fn keep_trying() {
    let changes = Changes::current();
    Effect::new(move || {
        let retry = move || changes.catch_up_if_in_sight();
        if let Ok(timer) = set_interval_with_handle(retry, RETRY) {
            on_cleanup(move || timer.clear());
        }
    });
}
