//! Setting up and removing the authenticator.

use leptos::prelude::*;
use muster_model::sign_in::{AuthenticatorSetup, Confirmation, FactorCode, RecoveryCodes};

use super::changes::{Changer, Question};
use super::recovery;
use crate::accounts::holder::confirmation_in;
use crate::data::{Call, Fields, FormState, Outcome};
use crate::ui::{Button, CancelButton, CopyField, Dialogs, Field, Form, Icon, Section, Submit, Symbol, Time};

#[server(prefix = "/fn", endpoint = "accounts/begin_authenticator", protocol = Call)]
async fn begin_authenticator(confirmation: Confirmation) -> Outcome<AuthenticatorSetup> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.begin_authenticator(&caller, confirmation).await?)
}

#[server(prefix = "/fn", endpoint = "accounts/confirm_authenticator", protocol = Call)]
async fn confirm_authenticator(input: FactorCode) -> Outcome<RecoveryCodes> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.confirm_authenticator(&caller, input).await?)
}

#[server(prefix = "/fn", endpoint = "accounts/remove_authenticator", protocol = Call)]
async fn remove_authenticator(confirmation: Confirmation) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.remove_authenticator(&caller, confirmation).await?)
}

pub(super) fn section(changer: Changer) -> AnyView {
    let since = changer.security.part(|security| security.factors.authenticator_since);
    let state = move || match since.get() {
        Some(at) => view! {
            <strong>"In use"</strong>
            <small>"Set up "<Time at /></small>
        }
        .into_any(),
        None => view! { <span class="muted">"None yet"</span> }.into_any(),
    };
    let actions = move || match (changer.may_change.get(), since.get().is_some()) {
        (false, _) => ().into_any(),
        (true, false) => view! { <Button label="Set up authenticator" on_click=move || begin(changer) /> }.into_any(),
        (true, true) => view! {
            <Button label="Replace" on_click=move || begin(changer) />
            <Button label="Remove" on_click=move || remove(changer) />
        }
        .into_any(),
    };
    view! {
        <Section title="Authenticator" lead="An app that shows a new six-digit code every 30 seconds.">
            <ul class="card-list">
                <li>
                    <Icon symbol=Symbol::CLOCK />
                    <div class="grow">{state}</div>
                    <div class="actions with-script">{actions}</div>
                </li>
            </ul>
        </Section>
    }
    .into_any()
}

fn begin(changer: Changer) {
    let security = changer.security.peek();
    let consequences = match (security.factors.authenticator_since.is_some(), security.me.has_second_factor) {
        (true, _) => "Once the new one is confirmed, your present authenticator and recovery codes stop working.",
        (false, true) => "Once it is confirmed, you get new recovery codes, and your present ones stop working.",
        (false, false) => "Once it is confirmed, every sign-in takes a code from it, or a recovery code.",
    };
    changer.ask(Question::new("Set up an authenticator", consequences, "Continue"), move |form, fields| {
        form.try_out(begin_authenticator(confirmation_in(&fields)), move |setup| show_secret(changer.dialogs, setup));
    });
}

fn show_secret(dialogs: Dialogs, setup: AuthenticatorSetup) {
    dialogs.open("Scan this with your authenticator", move || {
        let form = FormState::new("authenticator");
        let [picture, secret, uri] = [&setup.qr_svg, &setup.secret, &setup.uri].map(|text| text.expose().to_owned());
        let confirm = move |fields: Fields| {
            let request = confirm_authenticator(FactorCode { code: fields.text("code").into() });
            form.send_for_secret(request, move |codes| recovery::show(dialogs, codes));
        };
        view! {
            <Form form on_submit=confirm>
                <div class="qr" role="img" aria-label="QR code for your authenticator" inner_html=picture></div>
                <p>
                    "No camera? Type this key into the app, or " <a href=uri rel="external">
                        "open the app on this device"
                    </a>"."
                </p>
                <CopyField label="Key" text=secret />
                <Field
                    form
                    name="code"
                    label="Code"
                    hint="The six digits that it shows."
                    autocomplete="one-time-code"
                />
                <Submit form label="Confirm">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

fn remove(changer: Changer) {
    changer.ask(changer.removal("Remove the authenticator?"), move |form, fields| {
        form.send(remove_authenticator(confirmation_in(&fields)), move |()| {
            changer.dialogs.close();
            changer.toaster.say("The authenticator is removed.");
        });
    });
}
