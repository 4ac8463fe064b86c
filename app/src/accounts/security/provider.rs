//! The account's link to the identity provider.

use leptos::prelude::*;
use muster_model::sign_in::Confirmation;

use super::changes::{Changer, Question};
use crate::accounts::holder::confirmation_in;
use crate::accounts::provider_href;
use crate::data::{Call, Outcome};
use crate::ui::{Button, Icon, Section, Symbol, Time};

const UNLINKING: &str = "You will sign in with your password only, and leave the teams that your groups gave you. \
    A workspace that demands single sign-on will shut you out, and hold your agents and mail, until you \
    link again.";

#[server(prefix = "/fn", endpoint = "accounts/unlink_provider", protocol = Call)]
async fn unlink_provider(confirmation: Confirmation) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.unlink_provider(&caller, confirmation).await?)
}

/// Absent where the server has no provider.
#[component]
pub(super) fn ProviderSection(changer: Changer) -> impl IntoView {
    let name = changer.security.peek().link.provider_name.clone();
    name.map(|name| section(changer, name))
}

fn section(changer: Changer, name: String) -> AnyView {
    let link = changer.security.part(|security| security.link.clone());
    let state = move || {
        let link = link.get();
        let Some(identity) = link.identity else { return view! { <small>"Not linked"</small> }.into_any() };
        view! {
            <small>
                "Linked " <Time at=identity.linked_at /> {identity.email.map(|email| format!(" · {email}"))}
                {(!link.has_password).then_some(" · Your only way in, until you set a password")}
            </small>
        }
        .into_any()
    };
    let actions = move || match (changer.may_change.get(), link.get()) {
        (true, link) if link.identity.is_none() => {
            let href = provider_href(&changer.here(), &[]);
            view! {
                <a class="button" href=href rel="external">
                    "Link account"
                </a>
            }
            .into_any()
        }
        (true, link) if link.has_password => {
            view! { <Button label="Unlink" on_click=move || unlink(changer) /> }.into_any()
        }
        _ => ().into_any(),
    };
    view! {
        <Section title="Single sign-on" lead="Sign in through your company, in place of a password.">
            <ul class="card-list">
                <li>
                    <Icon symbol=Symbol::LINK />
                    <div class="grow">
                        <strong>{name}</strong>
                        {state}
                    </div>
                    <div class="actions">{actions}</div>
                </li>
            </ul>
        </Section>
    }
    .into_any()
}

fn unlink(changer: Changer) {
    changer.ask(Question::new("Unlink single sign-on?", UNLINKING, "Unlink").in_red(), move |form, fields| {
        form.send(unlink_provider(confirmation_in(&fields)), move |()| {
            changer.dialogs.close();
            changer.toaster.say("Single sign-on is unlinked.");
        });
    });
}
