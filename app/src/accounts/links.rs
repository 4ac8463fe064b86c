//! The page behind the host's link for a first run.

use leptos::prelude::*;
use muster_model::accounts::{Secret, Setup};

use super::NewAccountFields;
use crate::address::param;
use crate::data::{Call, Data, FormState, Outcome, Topics, page};
use crate::ui::{Field, Lobby, PageHeader, PlainForm, Submit};

/// Returns the address of whoever is signed in.
#[server(prefix = "/fn", endpoint = "accounts/check_setup_link", protocol = Call)]
async fn check_setup_link(token: Secret) -> Outcome<Option<String>> {
    let (muster, caller) = crate::data::requester()?;
    let me = muster.lobby(&caller).await?.me;
    muster.check_setup_link(&token).await?;
    Ok(me.map(|me| me.email))
}

#[server(prefix = "/fn", endpoint = "forms/set_up", protocol = Call)]
async fn set_up(input: Setup) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    Ok(format!("/w/{}", muster.set_up(&caller, input).await?.slug))
}

#[component]
pub fn SetupPage() -> impl IntoView {
    let token = param("token");
    let content = move |signed_in_as: Data<Option<String>>| {
        let (form, signed_in_as) = (FormState::new("set_up"), Option::clone(&signed_in_as.peek()));
        let is_newcomer = signed_in_as.is_none();
        let lead = match signed_in_as {
            Some(email) => format!("You will own it, as {email}."),
            None => "You will be its first owner, and can invite others next.".to_owned(),
        };
        view! {
            <PageHeader title="Create your workspace" lead=move || lead.clone() />
            <PlainForm form arguments=vec![("token", token.get_untracked())]>
                <Field
                    form
                    name="workspace_name"
                    label="Workspace name"
                    placeholder="Your team or company"
                    autofocus=true
                />
                {is_newcomer.then(|| view! { <NewAccountFields form /> })}
                <Submit form label="Create workspace" plain=true />
            </PlainForm>
        }
        .into_any()
    };
    view! { <Lobby>{page(Topics::Never, move || check_setup_link(token.get().into()), content)}</Lobby> }
}
