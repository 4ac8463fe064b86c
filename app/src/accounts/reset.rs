//! The page behind a link for a new password, which says before and after what else that does.

use leptos::prelude::*;

use muster_model::accounts::{Lobby as LobbyState, PasswordReset, Revoked, Secret};
use serde::{Deserialize, Serialize};

use super::{NewPasswordField, load_lobby};
use crate::address::{Query, local, param, redirect, with_next};
use crate::data::{Call, Data, FormState, Outcome, Topics, page};
use crate::ui::{Lobby, PageHeader, PlainForm, Submit, counted};

#[derive(Clone, Serialize, Deserialize)]
pub struct ResetOffer {
    email: String,
    revokes: Revoked,
    /// The other account that this browser is signed in to.
    signs_out: Option<String>,
    /// The invitation that the reader was on the way to.
    next: Option<String>,
}

#[server(prefix = "/fn", endpoint = "accounts/check_reset_link", protocol = Call)]
async fn check_reset_link(token: Secret) -> Outcome<ResetOffer> {
    let (muster, caller) = crate::data::requester()?;
    let next = super::way_back::recall();
    let email = muster.check_reset_link(&caller, &token).await?;
    let revokes = muster.reset_link_effects(&caller, &token).await?;
    let signs_out = muster.lobby(&caller).await?.me.map(|me| me.email).filter(|present| *present != email);
    Ok(ResetOffer { email, revokes, signs_out, next })
}

#[server(prefix = "/fn", endpoint = "forms/reset_password", protocol = Call)]
async fn reset_password(input: PasswordReset, next: Option<String>) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    let after = muster.reset_password_and_tell(&caller, input).await?;
    let (Revoked { tokens, invitations }, next) = (after.revoked, local(next));
    let page = format!(
        "/password-set?tokens={tokens}&invitations={invitations}&next={}",
        leptos_router::location::Url::escape(&next)
    );
    if after.second_factor_required {
        // The page said that this browser would leave any other account, and the sign-in form is for the signed out.
        muster.sign_out(&caller).await?;
        return Ok(format!("{page}&sign_in=1"));
    }
    Ok(if tokens == 0 && invitations == 0 { next } else { page })
}

/// `None` if nothing is revoked.
fn in_words(&Revoked { tokens, invitations }: &Revoked) -> Option<String> {
    let parts = [
        (invitations > 0).then(|| counted(invitations, "open invitation", "open invitations")),
        (tokens > 0).then(|| counted(tokens, "token of your agents", "tokens of your agents")),
    ];
    parts.into_iter().flatten().reduce(|one, other| format!("{one} and {other}"))
}

#[component]
pub fn ResetPage() -> impl IntoView {
    let token = param("token");
    let content = move |offer: Data<ResetOffer>| {
        let (form, ResetOffer { email, revokes, signs_out, next }) =
            (FormState::new("reset_password"), ResetOffer::clone(&offer.peek()));
        let switching = signs_out
            .map(|present| format!("You are signed in as {present}. Going on switches this browser to {email}."));
        let revoking = in_words(&revokes).map(|what| {
            format!("This also revokes {what}. The address was never verified, so someone else could have made them.")
        });
        let warning = |text| view! { <p class="notice warning">{text}</p> };
        let onward = next.is_some().then(|| view! { <p class="hint">"Afterwards you return to your invitation."</p> });
        let arguments =
            [("token", token.get_untracked())].into_iter().chain(next.map(|next| ("_next", next))).collect();
        view! {
            <PageHeader title="Set a new password" lead=move || format!("For {email}. This ends all its sign-ins.") />
            {switching.map(warning)}
            {revoking.map(warning)}
            <PlainForm form arguments>
                <NewPasswordField form name="password" label="New password" />
                {onward}
                <Submit form label="Set password" plain=true />
            </PlainForm>
        }
        .into_any()
    };
    view! { <Lobby>{page(Topics::Never, move || check_reset_link(token.get().into()), content)}</Lobby> }
}

/// Follows a reset that revoked something, or that signed nobody in because the account has a second factor.
#[component]
pub fn PasswordSetPage() -> impl IntoView {
    let query = Query::current();
    let content = move |lobby: Data<LobbyState>| {
        let count = |name| query.get(name).and_then(|count| count.parse().ok()).unwrap_or(0);
        let (revoked, next) =
            (Revoked { tokens: count("tokens"), invitations: count("invitations") }, local(query.get("next")));
        let revoked = in_words(&revoked);
        let (lead, href, label) = match &lobby.peek().me {
            Some(me) if revoked.is_some() => (format!("You are signed in as {}.", me.email), next, "Go on"),
            None if query.get("sign_in").is_some() => {
                ("Now sign in with it, and your second factor.".to_owned(), with_next("/login", Some(&next)), "Sign in")
            }
            _ => return redirect(&next),
        };
        let warning = revoked.map(|what| format!("That revoked {what}. Make new ones where you still need them."));
        view! {
            <PageHeader title="Your password is set" lead=move || lead.clone() />
            {warning.map(|text| view! { <p class="notice warning">{text}</p> })}
            <a class="button primary" href=href rel="external">
                {label}
            </a>
        }
        .into_any()
    };
    view! { <Lobby>{page(Topics::Never, load_lobby, content)}</Lobby> }
}
