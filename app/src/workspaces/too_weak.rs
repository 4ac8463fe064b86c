//! The way on for a member whose sign-in is too weak for a workspace.

use leptos::prelude::*;
use muster_model::Error;
use muster_model::demands::Shortfall;

use crate::address::{Query, leave_for, param, with_next};
use crate::members::leave_workspace;
use crate::ui::{Button, Confirmation, Dialogs, Icon, PageTitle, Symbol, hydrated};

const TITLE: &str = "This workspace asks for a stronger sign-in";

/// Takes the place of the page that was refused, whose address stays, so each step leads back to it.
pub fn too_weak_page(error: Error) -> AnyView {
    let (query, ws, dialogs, is_hydrated) =
        (Query::current(), param("ws").get_untracked(), Dialogs::current(), hydrated());
    let step = error.details.shortfall.map(|shortfall| way_to_meet(shortfall, &untrack(|| query.href_with("", ""))));
    let ws = StoredValue::new(ws);
    let leave = move || {
        let consequences = "Your agents' tokens are revoked, and projects that only you own pass to a workspace owner. \
            You need a new invitation to come back.";
        let (asked, ws) = (Confirmation::new("Leave this workspace?", consequences, "Leave workspace"), ws.get_value());
        dialogs.confirm(asked, move || leave_workspace(ws.clone()).map(|()| leave_for("/workspaces")));
    };
    view! {
        <PageTitle text=TITLE />
        <div class="failure">
            <Icon symbol=Symbol::SHIELD />
            <h1>{TITLE}</h1>
            <p>{error.message}</p>
            {step}
            <p>"Nothing of yours is lost meanwhile, and your other workspaces are not affected."</p>
            <div class="actions">
                <a class="button quiet" href="/workspaces" rel="external">
                    "Your workspaces"
                </a>
                <Show when=move || is_hydrated.get()>
                    <Button label="Leave this workspace" tone="quiet" on_click=leave />
                </Show>
            </div>
        </div>
    }
    .into_any()
}

/// The link to where a person makes up for `shortfall`, and from there back to `next`.
pub fn way_to_meet(shortfall: Shortfall, next: &str) -> AnyView {
    let (path, label) = match shortfall {
        Shortfall::NotLinked => ("/auth/oidc/start", "Link your account"),
        Shortfall::NotThroughProvider | Shortfall::NotFresh => ("/auth/oidc/start", "Sign in at the provider"),
        Shortfall::NoSecondFactor => ("/account/security", "Add a second factor"),
        Shortfall::SecondFactorNotUsed => ("/login/second-factor", "Use your second factor"),
        Shortfall::NoProvider => return ().into_any(),
    };
    view! {
        <a class="button primary" href=with_next(path, Some(next)) rel="external">
            {label}
        </a>
    }
    .into_any()
}
