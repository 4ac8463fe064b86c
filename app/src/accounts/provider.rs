//! The button that leads to the identity provider, and the page on which a signed-in person links their account.

use leptos::prelude::*;
use leptos_router::location::Url;
use muster_model::sign_in::Confirmation;
use muster_model::single_sign_on::ProviderLink;

use super::SECOND_STEP;
use crate::address::{Query, local, with_next};
use crate::data::{Call, Data, FormState, Outcome, Topics, page};
use crate::ui::{Field, Lobby, PageHeader, PlainForm, Submit};

pub(super) const LINK_PAGE: &str = "/account/provider";

#[server(prefix = "/fn", endpoint = "accounts/provider", protocol = Call)]
async fn load_provider_link() -> Outcome<ProviderLink> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.provider_link(&caller).await?)
}

#[server(prefix = "/fn", endpoint = "forms/link_provider", protocol = Call)]
async fn link_provider(input: Confirmation, next: Option<String>) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    muster.confirm_password(&caller, input).await?;
    Ok(provider_href(&local(next), &[("after_form", "1")]))
}

/// Where a sign-in at the provider begins. A form that leads there must add `after_form`.
pub fn provider_href(next: &str, more: &[(&str, &str)]) -> String {
    let more: String = more.iter().map(|(name, value)| format!("&{name}={}", Url::escape(value))).collect();
    format!("/auth/oidc/start?next={}{more}", Url::escape(next))
}

/// Stands above a form, as the other way to do the same.
pub fn provider_choice(name: Option<&str>, href: String) -> Option<AnyView> {
    let button = provider_button(name?, href, "button provider");
    Some(
        view! {
            {button}
            <p class="or">"or"</p>
        }
        .into_any(),
    )
}

/// A link, because the pages' `form-action` would stop a form at the redirect to another site.
pub fn provider_button(name: &str, href: String, class: &'static str) -> AnyView {
    let label = format!("Continue with {name}");
    view! {
        <a class=class href=href rel="external">
            {label}
        </a>
    }
    .into_any()
}

#[component]
pub fn ProviderPage() -> impl IntoView {
    let query = Query::current();
    let content = move |link: Data<ProviderLink>| {
        let (link, next) = (ProviderLink::clone(&link.peek()), local(untrack(|| query.get("next"))));
        let (title, lead, step) = match &link.provider_name {
            None => ("No single sign-on".to_owned(), "This server has no identity provider.".to_owned(), ().into_any()),
            Some(name) if link.identity.is_some() => (
                format!("Sign in with {name}"),
                format!("Your account is linked to {name}. Go on if you meant to sign in there again."),
                provider_button(name, provider_href(&next, &[]), "button primary provider"),
            ),
            Some(name) => (
                format!("Link {name}"),
                format!(
                    "Whoever you sign in as at {name} can from then on sign in to this account. Any second factor is still asked for."
                ),
                step_to_link(&link, name, &next),
            ),
        };
        view! {
            <PageHeader title=title lead=move || lead.clone() />
            {step}
            <p class="aside">
                <a href=next rel="external">
                    "Not now"
                </a>
            </p>
        }
        .into_any()
    };
    view! { <Lobby>{page(Topics::Never, load_provider_link, content)}</Lobby> }
}

fn step_to_link(link: &ProviderLink, name: &str, next: &str) -> AnyView {
    if link.is_unproved {
        let href = with_next(SECOND_STEP, Some(&with_next(LINK_PAGE, Some(next))));
        return view! {
            <a class="button primary" href=href rel="external">
                "Use your second factor first"
            </a>
        }
        .into_any();
    }
    if link.is_confirmed {
        return provider_button(name, provider_href(next, &[]), "button primary provider");
    }
    if !link.has_password {
        return view! { <p class="notice warning">"Linking takes your password, and you have none. Set one with a reset link."</p> }
            .into_any();
    }
    let (form, arguments) = (FormState::new("link_provider"), vec![("_next", next.to_owned())]);
    view! {
        <PlainForm form arguments>
            <Field
                form
                name="password"
                label="Your password"
                kind="password"
                autocomplete="current-password"
                autofocus=true
            />
            <Submit form label="Confirm and continue" plain=true />
        </PlainForm>
    }
    .into_any()
}
