//! The page behind a link for a new password, which says before and after what else that does.

use leptos::prelude::*;

use muster_model::accounts::{Lobby as LobbyState, PasswordReset, Revoked, Secret};
use serde::{Deserialize, Serialize};

use super::{NewPasswordField, load_lobby};
use crate::address::{Query, local, param, redirect};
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
    Ok(match muster.reset_password_and_tell(&caller, input).await?.revoked {
        Revoked { tokens: 0, invitations: 0 } => local(next),
        Revoked { tokens, invitations } => {
            let next = leptos_router::location::Url::escape(&local(next));
            format!("/password-set?tokens={tokens}&invitations={invitations}&next={next}")
        }
    })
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

/// Follows a reset that revoked something.
#[component]
pub fn PasswordSetPage() -> impl IntoView {
    let query = Query::current();
    let content = move |lobby: Data<LobbyState>| {
        let count = |name| query.get(name).and_then(|count| count.parse().ok()).unwrap_or(0);
        let (revoked, next) =
            (Revoked { tokens: count("tokens"), invitations: count("invitations") }, local(query.get("next")));
        let Some((me, what)) = lobby.peek().me.clone().zip(in_words(&revoked)) else { return redirect(&next) };
        view! {
            <PageHeader title="Your password is set" lead=move || format!("You are signed in as {}.", me.email) />
            <p class="notice warning">{format!("That revoked {what}. Make new ones where you still need them.")}</p>
            <a class="button primary" href=next rel="external">
                "Go on"
            </a>
        }
        .into_any()
    };
    view! { <Lobby>{page(Topics::Never, load_lobby, content)}</Lobby> }
}
