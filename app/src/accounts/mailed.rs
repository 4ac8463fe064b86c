//! Asking for a link by mail, and following the one that verifies an address.

use leptos::prelude::*;
use muster_model::accounts::{Forgotten, Lobby as LobbyState, MailedLink};

use super::load_lobby;
use crate::address::{Query, param, redirect, with_next};
use crate::data::{Call, Data, FormState, Outcome, Topics, page};
use crate::ui::{Button, Field, Lobby, PageHeader, PlainForm, Submit, Toaster};

#[server(prefix = "/fn", endpoint = "forms/forgot_password", protocol = Call)]
async fn forgot_password(input: Forgotten, next: Option<String>) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    muster.request_password_reset(&caller, input).await?;
    let page = with_next("/forgot", next.as_deref());
    Ok(format!("{page}{}sent=1", if page.contains('?') { '&' } else { '?' }))
}

#[server(prefix = "/fn", endpoint = "forms/verify_address", protocol = Call)]
async fn verify_address(input: MailedLink) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    muster.verify_address(&caller, input).await?;
    Ok("/account".to_owned())
}

#[server(prefix = "/fn", endpoint = "accounts/request_verification", protocol = Call)]
async fn request_verification() -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.request_verification(&caller).await?)
}

#[component]
pub fn ForgotPage() -> impl IntoView {
    let query = Query::current();
    let content = move |lobby: Data<LobbyState>| {
        let (form, next) = (FormState::new("forgot_password"), untrack(|| query.get("next")));
        #[cfg(feature = "ssr")]
        next.as_deref().inspect(|next| super::way_back::remember(next));
        let back = with_next("/login", next.as_deref());
        let main = if !lobby.peek().has_mail {
            view! {
                <p>
                    "This server sends no mail. Whoever hosts it can give you a link, with "
                    <code>"muster reset-password"</code>"."
                </p>
            }
            .into_any()
        } else if untrack(|| query.get("sent")).is_some() {
            view! {
                <p class="notice good">
                    "If that address has an account, a link is on its way. It works once, within an hour."
                </p>
            }
            .into_any()
        } else {
            view! {
                <PlainForm form arguments=next.into_iter().map(|next| ("_next", next)).collect()>
                    <Field form name="email" label="Email" kind="email" autocomplete="username" autofocus=true />
                    <Submit form label="Mail me a link" plain=true />
                </PlainForm>
            }
            .into_any()
        };
        view! {
            <PageHeader title="Forgot your password?" />
            {main}
            <p class="aside">
                <a href=back>"Back to sign-in"</a>
            </p>
        }
        .into_any()
    };
    view! { <Lobby>{page(Topics::Never, load_lobby, content)}</Lobby> }
}

/// Opening this page changes nothing, since mail scanners open links too.
#[component]
pub fn VerifyPage() -> impl IntoView {
    let (token, query) = (param("token"), Query::current());
    let content = move |lobby: Data<LobbyState>| {
        let Some(me) = lobby.peek().me.clone() else { return redirect(&query.sign_in_href()) };
        let form = FormState::new("verify_address");
        view! {
            <PageHeader title="Verify your address" lead=move || format!("You are signed in as {}.", me.email) />
            <PlainForm form arguments=vec![("token", token.get_untracked())]>
                <Submit form label="Verify address" plain=true />
            </PlainForm>
            <p class="aside">
                <a href="/account">"Go to your account"</a>
            </p>
        }
        .into_any()
    };
    view! { <Lobby>{page(Topics::Never, load_lobby, content)}</Lobby> }
}

pub(super) fn verification(is_verified: bool) -> AnyView {
    if is_verified {
        return view! { <p class="notice good">"Your address is verified."</p> }.into_any();
    }
    let toaster = Toaster::current();
    view! {
        <div class="notice call">
            <p>
                "Your address is not verified yet, and your colleagues can see that. Follow the link that was mailed to you."
            </p>
            <Button
                label="Mail me a new link"
                on_click=move || toaster.attempt(request_verification(), "A link is on its way.")
            />
        </div>
    }
    .into_any()
}
