//! The page behind an invitation's link. Opening it changes nothing, and accepting works without JavaScript.

use leptos::prelude::*;
use muster_model::accounts::Secret;
use muster_model::invitations::{InvitationOffer, Newcomer};

use crate::accounts::{NewAccountFields, provider_button, provider_choice, provider_href};
use crate::address::{param, with_next};
use crate::data::{Call, Data, FormState, Outcome, Topics, page};
use crate::ui::{Lobby, PageHeader, PlainForm, Submit, Time};

#[server(prefix = "/fn", endpoint = "invitations/preview", protocol = Call)]
async fn preview_invitation(token: Secret) -> Outcome<InvitationOffer> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.preview_invitation(&caller, &token).await?)
}

#[server(prefix = "/fn", endpoint = "forms/accept_invitation", protocol = Call)]
async fn accept_invitation(token: Secret) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    Ok(path_after_joining(&muster.accept_invitation(&caller, &token).await?))
}

#[server(prefix = "/fn", endpoint = "forms/accept_as_newcomer", protocol = Call)]
async fn accept_as_newcomer(input: Newcomer) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    Ok(path_after_joining(&muster.accept_as_newcomer(&caller, input).await?))
}

/// The path of the workspace or project that was joined, whatever other workspaces the person is in.
#[cfg(feature = "ssr")]
pub fn path_after_joining(admission: &muster_model::invitations::Admission) -> String {
    let project = admission.project_slug.as_ref().map(|slug| format!("/p/{slug}"));
    format!("/w/{}{}", admission.workspace_slug, project.unwrap_or_default())
}

#[component]
pub fn JoinPage() -> impl IntoView {
    let token = param("token");
    let content = move |offer: Data<InvitationOffer>| {
        let offer = InvitationOffer::clone(&offer.peek());
        let (preview, join_controls) = (offer.preview.clone(), join_controls(&offer, token.get_untracked()));
        let demands = offer.demands.clone().map(|demands| {
            let rest = format!(" asks for {demands}. It opens once you have joined and your sign-in meets that.");
            let name = preview.workspace_name.clone();
            view! {
                <p class="notice warning">
                    <bdi>{name}</bdi>
                    {rest}
                </p>
            }
        });
        let teams = match &offer.team_names[..] {
            [] => None,
            [only] => Some(format!(" You join the team {only}.")),
            several => Some(format!(" You join the teams {}.", several.join(", "))),
        };
        view! {
            <PageHeader
                title=format!(
                    "Join {}{}",
                    preview.project_name.map(|name| name + " in ").unwrap_or_default(),
                    preview.workspace_name,
                )
                lead=move || {
                    view! {
                        <bdi>{preview.invited_by.clone()}</bdi>
                        " invited you. The link expires "
                        <Time at=preview.expires_at />
                        "."
                    }
                }
            />
            <p class="notice">
                <strong>"Your role: "{offer.role_name}"."</strong>
                " "
                {offer.role_description}
                {teams}
                {offer
                    .access_expires_at
                    .map(|at| {
                        view! {
                            " Your access ends "
                            <Time at />
                            "."
                        }
                    })}
            </p>
            {demands}
            {join_controls}
        }
        .into_any()
    };
    view! { <Lobby>{page(Topics::Never, move || preview_invitation(token.get().into()), content)}</Lobby> }
}

/// Where single sign-on is demanded, the password form is folded away. It stays for someone whose address at the provider
/// is not the invited one.
fn ways_for_a_newcomer(offer: &InvitationOffer, here: &str, token: String) -> AnyView {
    let (form, fixed_email) = (FormState::new("accept_as_newcomer"), offer.email.clone());
    let with_password = view! {
        <PlainForm form arguments=vec![("token", token)]>
            <NewAccountFields form fixed_email />
            <Submit form label="Create account and join" plain=true />
        </PlainForm>
    }
    .into_any();
    let (name, href) = (offer.provider_name.as_deref(), provider_href(here, &[]));
    let Some(name) = name.filter(|_| offer.require_sso) else {
        return (provider_choice(name, href), with_password).into_any();
    };
    let button = provider_button(name, href, "button primary provider");
    let hint = format!("You will still have to link the account to {name}.");
    let was_refused = form.error.get_untracked().is_some();
    view! {
        {button}
        <details class="other-way" open=was_refused>
            <summary>"Create an account with a password instead"</summary>
            <p class="hint">{hint}</p>
            {with_password}
        </details>
    }
    .into_any()
}

fn join_controls(offer: &InvitationOffer, token: String) -> AnyView {
    let here = format!("/join/{token}");
    let Some(me) = offer.signed_in_as.clone() else {
        let ways = ways_for_a_newcomer(offer, &here, token);
        return view! {
            {ways}
            <p class="aside">"Have an account? " <a href=with_next("/login", Some(&here))>"Sign in to accept"</a></p>
        }
        .into_any();
    };

    let main = match (offer.email.clone().filter(|invited| *invited != me), &offer.already_at) {
        (Some(invited), _) => view! {
            <p class="notice warning">
                "This invitation is for "<strong>{invited}</strong>", but you are signed in as "{me}"."
            </p>
        }
        .into_any(),
        (None, Some(href)) => view! {
            <p>"You are already a member, as "{me}", and keep the role that you have."</p>
            <a class="button primary" href=href.clone() rel="external">
                "Open the workspace"
            </a>
        }
        .into_any(),
        (None, None) => {
            let form = FormState::new("accept_invitation");
            view! {
                <PlainForm form arguments=vec![("_token", token)]>
                    <p>"You are signed in as "<strong>{me}</strong>"."</p>
                    <Submit form label="Accept invitation" plain=true />
                </PlainForm>
            }
            .into_any()
        }
    };
    let switch = FormState::new("sign_out");
    view! {
        {main}
        <PlainForm form=switch arguments=vec![("_next", here)]>
            <Submit form=switch label="Use another account" tone="" plain=true />
        </PlainForm>
    }
    .into_any()
}
