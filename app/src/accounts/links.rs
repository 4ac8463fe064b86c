//! The page behind the host's link for a first run.

use leptos::prelude::*;
use muster_model::accounts::{Secret, Setup};

use super::NewAccountFields;
use crate::address::param;
use crate::data::{Call, Data, FormState, Outcome, Topics, page};
use crate::ui::{Field, Lobby, PageHeader, PlainForm, Submit};

/// Returns the address of whoever is signed in, and the name of the identity provider.
#[server(prefix = "/fn", endpoint = "accounts/check_setup_link", protocol = Call)]
async fn check_setup_link(token: Secret) -> Outcome<(Option<String>, Option<String>)> {
    let (muster, caller) = crate::data::requester()?;
    let lobby = muster.lobby(&caller).await?;
    muster.check_setup_link(&token).await?;
    Ok((lobby.me.map(|me| me.email), lobby.provider_name))
}

#[server(prefix = "/fn", endpoint = "forms/set_up", protocol = Call)]
async fn set_up(input: Setup, through_provider: Option<String>) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    if through_provider.is_some() {
        let name = muster.check_setup(&input).await?;
        let here = format!("/setup/{}", input.token.expose());
        return Ok(super::provider_href(&here, &[("workspace_name", &name), ("after_form", "1")]));
    }
    Ok(format!("/w/{}", muster.set_up(&caller, input).await?.slug))
}

#[component]
pub fn SetupPage() -> impl IntoView {
    let token = param("token");
    let content = move |known: Data<(Option<String>, Option<String>)>| {
        let (form, known) = (FormState::new("set_up"), known.peek());
        let (signed_in_as, provider_name) = (known.0.clone(), known.1.clone());
        let is_newcomer = signed_in_as.is_none();
        let provider_name = provider_name.filter(|_| is_newcomer);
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
                {provider_name.map(through_provider)}
            </PlainForm>
        }
        .into_any()
    };
    view! { <Lobby>{page(Topics::Never, move || check_setup_link(token.get().into()), content)}</Lobby> }
}

/// It shares the form for the workspace's name. It stands last, because Enter presses the first button.
fn through_provider(name: String) -> AnyView {
    view! {
        <p class="or">"or give only the workspace’s name"</p>
        <button type="submit" class="button provider" name="_through_provider" value="1" formnovalidate>
            {format!("Continue with {name}")}
        </button>
    }
    .into_any()
}
