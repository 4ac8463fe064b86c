//! The page that asks for a second factor: to finish signing in, or to strengthen a sign-in that never proved one.

use leptos::prelude::*;
use muster_model::ErrorCode;
use muster_model::sign_in::{FactorCode, PasskeyAnswer, PasskeyOptions, SecondStep};

use super::{SECURITY, webauthn};
use crate::address::{Query, leave_for, local, redirect, with_next};
use crate::data::{Call, Data, Failure, Fields, FormState, Outcome, Topics, page};
use crate::ui::{Field, Form, Lobby, PageHeader, PlainForm, Submit, hydrated};

#[server(prefix = "/fn", endpoint = "accounts/second_step", protocol = Call)]
async fn load_second_step() -> Outcome<SecondStep> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.second_step(&caller).await?)
}

#[server(prefix = "/fn", endpoint = "forms/prove_code", protocol = Call)]
async fn prove_code(input: FactorCode, next: Option<String>) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    muster.finish_with_code(&caller, input).await?;
    Ok(local(next))
}

#[server(prefix = "/fn", endpoint = "accounts/passkey_request", protocol = Call)]
async fn passkey_request() -> Outcome<PasskeyOptions> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.passkey_request(&caller).await?)
}

#[server(prefix = "/fn", endpoint = "accounts/prove_passkey", protocol = Call)]
async fn prove_passkey(answer: PasskeyAnswer) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.finish_with_passkey(&caller, answer).await.map(drop)?)
}

/// `None` if no password was given, or too long ago. A refused plain post cannot redirect, so the page says that itself.
async fn step_under_way() -> Outcome<Option<SecondStep>> {
    match load_second_step().await {
        Err(Failure(error)) if error.code == ErrorCode::Unauthenticated => Ok(None),
        other => other.map(Some),
    }
}

#[component]
pub fn SecondStepPage() -> impl IntoView {
    let query = Query::current();
    let content = move |step: Data<Option<SecondStep>>| {
        let next = local(query.get("next"));
        match Option::clone(&step.peek()) {
            None => run_out(&next),
            Some(step) if step.is_done => redirect(&next),
            Some(step) if !step.has_authenticator && !step.has_passkeys => redirect(&with_next(SECURITY, Some(&next))),
            Some(step) => question(step, next),
        }
    };
    view! { <Lobby>{page(Topics::Never, step_under_way, content)}</Lobby> }
}

fn run_out(next: &str) -> AnyView {
    let href = with_next("/login", Some(next));
    view! {
        <PageHeader title="Sign in again" lead=|| "A sign-in waits ten minutes for its second factor." />
        <a class="button primary" href=href rel="external">
            "Sign in"
        </a>
    }
    .into_any()
}

fn question(step: SecondStep, next: String) -> AnyView {
    let SecondStep { email, has_authenticator, has_passkeys, is_signed_in, .. } = step;
    let form = FormState::new("prove_code");
    let lead = match is_signed_in {
        true => format!("You are signed in as {email}, but have not used a second factor in this browser."),
        false => format!("To finish signing in as {email}."),
    };
    let (label, hint, tone) = match has_authenticator {
        true => ("Code", "The six digits from your authenticator, or one of your recovery codes.", "primary"),
        false => ("Recovery code", "For when no passkey is at hand. Each works once.", ""),
    };
    let way_out = if is_signed_in {
        view! {
            <p class="aside">
                <a href="/workspaces" rel="external">
                    "Not now"
                </a>
            </p>
        }
        .into_any()
    } else {
        let arguments = vec![("_next", with_next("/login", Some(&next)))];
        view! {
            <PlainForm form=FormState::new("sign_out") arguments>
                <button class="button quiet">"Use another account"</button>
            </PlainForm>
        }
        .into_any()
    };
    let passkey = has_passkeys.then(|| passkey_form(next.clone(), if has_authenticator { "" } else { "primary" }));
    view! {
        <PageHeader title="Use your second factor" lead=move || lead.clone() />
        {passkey}
        <PlainForm form arguments=vec![("_next", next)]>
            <Field form name="code" label hint autocomplete="one-time-code" autofocus=has_authenticator />
            <Submit form label="Verify code" tone plain=true />
        </PlainForm>
        {way_out}
        <p class="aside">"Lost them all? Whoever hosts Muster can clear your second factors."</p>
    }
    .into_any()
}

fn passkey_form(next: String, tone: &'static str) -> AnyView {
    let (form, hydrated) = (FormState::new("prove_passkey"), hydrated());
    let prove = move |_: Fields| {
        let request = async {
            let answer = webauthn::prove(passkey_request().await?).await?;
            prove_passkey(PasskeyAnswer { answer }).await
        };
        let next = next.clone();
        form.try_out(request, move |()| leave_for(&next));
    };
    let is_impossible = move || hydrated.get() && !webauthn::is_supported();
    view! {
        <div class="with-script" hidden=is_impossible>
            <Form form on_submit=prove>
                <Submit form label="Use a passkey" tone />
            </Form>
        </div>
        <p class="notice without-script">"Passkeys need JavaScript. Type a code instead."</p>
        <Show when=is_impossible>
            <p class="notice">"This browser cannot use passkeys here. Type a code instead."</p>
        </Show>
    }
    .into_any()
}
