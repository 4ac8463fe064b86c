//! The part of a form by which the account's holder shows that it is them.

use leptos::prelude::*;
use muster_model::accounts::Me;

use crate::address::with_next;
use crate::data::FormState;
use crate::ui::Field;

/// A field `password`, the way to a fresh sign-in at the provider, or both. The provider leads `back_to` this page.
#[component]
pub(super) fn HolderProof(form: FormState, me: Me, back_to: &'static str) -> impl IntoView {
    let Me { has_password, has_provider, .. } = me;
    let password = move || {
        view! {
            <Field
                form
                name="password"
                label="Your password"
                kind="password"
                autocomplete="current-password"
                optional=has_provider
            />
        }
    };
    let provider = move || {
        let href = format!("{}&confirm=1", with_next("/auth/oidc/start", Some(back_to)));
        view! {
            <p class="hint">
                {if has_password {
                    "Or leave it empty, within ten minutes after you "
                } else {
                    "This works for ten minutes after you "
                }} <a href=href rel="external">
                    "sign in again with single sign-on"
                </a> "."
            </p>
        }
    };
    view! {
        {has_password.then(password)}
        {has_provider.then(provider)}
    }
}
