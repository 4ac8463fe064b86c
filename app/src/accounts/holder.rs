//! The part of a form by which the account's holder shows that it is them.

use leptos::prelude::*;
use muster_model::ErrorCode;
use muster_model::accounts::{Me, Secret};
use muster_model::sign_in::Confirmation;

use super::{SECOND_STEP, provider_href};
use crate::address::with_next;
use crate::data::{Fields, FormState};
use crate::ui::Field;

/// A field `password`, the way to a fresh sign-in at the provider, or both. Each way out leads `back_to` this page.
#[component]
pub(super) fn HolderProof(
    form: FormState,
    me: Me,
    #[prop(into)] back_to: String,
    /// This sign-in has just been through the provider. That runs out, so the other ways stay on offer.
    #[prop(optional)]
    is_fresh: bool,
) -> impl IntoView {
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
    let provider = has_provider.then(|| {
        let href = provider_href(&back_to, &[("confirm", "1")]);
        let lead = match (is_fresh, has_password) {
            (true, _) => "You have just used single sign-on, which is proof enough for ten minutes. After that, ",
            (false, true) => "Or leave it empty, within ten minutes after you ",
            (false, false) => "This works for ten minutes after you ",
        };
        view! {
            <p class="hint">
                {lead} <a href=href rel="external">
                    "sign in again with single sign-on"
                </a> "."
            </p>
        }
    });
    // Without the field, its error would stand below the form, and ask for a password that there is not.
    let is_stale = (!has_password).then(|| form.field_error("password"));
    let stale = move || {
        is_stale?.get().map(|_| {
            view! {
                <p class="notice danger" role="alert">
                    "First sign in again with single sign-on."
                </p>
            }
        })
    };
    let factor = move || {
        let is_too_weak = form.error.read().as_ref().is_some_and(|error| error.code == ErrorCode::SignInTooWeak);
        let href = is_too_weak.then(|| with_next(SECOND_STEP, Some(&back_to)))?;
        Some(view! {
            <a href=href rel="external">
                "Use your second factor"
            </a>
        })
    };
    view! {
        {has_password.then(password)}
        {stale}
        {provider}
        {factor}
    }
}

/// What [`HolderProof`] held.
pub(super) fn confirmation_in(fields: &Fields) -> Confirmation {
    Confirmation { password: fields.optional("password").map(Secret::from) }
}
