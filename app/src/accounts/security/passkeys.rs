//! Adding, listing and removing passkeys.

use leptos::prelude::*;
use muster_model::sign_in::{Confirmation, NewPasskey, Passkey, PasskeyOptions, RecoveryCodes};
use muster_model::{Error, limits};

use super::changes::{Changer, Question};
use super::recovery;
use crate::accounts::holder::confirmation_in;
use crate::accounts::webauthn;
use crate::data::{Call, FormState, Outcome};
use crate::ui::{Button, Field, Icon, Section, Symbol, Time, hydrated, rows};

#[server(prefix = "/fn", endpoint = "accounts/begin_passkey", protocol = Call)]
async fn begin_passkey(confirmation: Confirmation) -> Outcome<PasskeyOptions> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.begin_passkey(&caller, confirmation).await?)
}

#[server(prefix = "/fn", endpoint = "accounts/add_passkey", protocol = Call)]
async fn add_passkey(input: NewPasskey) -> Outcome<RecoveryCodes> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.add_passkey(&caller, input).await?)
}

#[server(prefix = "/fn", endpoint = "accounts/remove_passkey", protocol = Call)]
async fn remove_passkey(passkey: String, confirmation: Confirmation) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.remove_passkey(&caller, &passkey, confirmation).await?)
}

pub(super) fn section(changer: Changer) -> AnyView {
    let passkeys = changer.security.part(|security| security.factors.passkeys.clone());
    let (is_possible, hydrated) = (changer.security.part(|security| security.factors.passkeys_possible), hydrated());
    let obstacle = Memo::new(move |_| {
        if !is_possible.get() {
            Some("Passkeys need Muster to be served over HTTPS under a host name, and this server is not.")
        } else if hydrated.get() && !webauthn::is_supported() {
            Some("This browser cannot make passkeys here. Use a newer one, at Muster's public address.")
        } else {
            None
        }
    });
    let note = move || {
        let count = if passkeys.read().is_empty() { "None yet" } else { "Add one for each device that you use" };
        obstacle.get().unwrap_or(count)
    };
    let may_add = move || changer.may_change.get() && obstacle.get().is_none();
    let list = rows(move || passkeys.get(), |passkey| passkey.id.to_string(), move |passkey| row(changer, passkey));
    view! {
        <Section
            title="Passkeys"
            lead="Your fingerprint, face, screen lock or security key. No other site can use them."
        >
            <ul class="card-list">
                {list} <li>
                    <Icon symbol=Symbol::LOCK />
                    <div class="grow muted">{note}</div>
                    <div class="actions with-script">
                        <Show when=may_add>
                            <Button label="Add a passkey" on_click=move || add(changer) />
                        </Show>
                    </div>
                </li>
            </ul>
        </Section>
    }
    .into_any()
}

fn row(changer: Changer, passkey: Memo<Passkey>) -> AnyView {
    let Passkey { name, created_at, .. } = passkey.get_untracked();
    let used = move || match passkey.get().last_used_at {
        Some(at) => view! {
            " · last used "
            <Time at />
        }
        .into_any(),
        None => " · never used".into_any(),
    };
    view! {
        <li>
            <Icon symbol=Symbol::DEVICE />
            <div class="grow">
                <strong>
                    <bdi>{name}</bdi>
                </strong>
                <small>"Added "<Time at=created_at />{used}</small>
            </div>
            <div class="actions with-script">
                <Show when=move || changer.may_change.get()>
                    <Button label="Remove" on_click=move || remove(changer, passkey.get_untracked()) />
                </Show>
            </div>
        </li>
    }
    .into_any()
}

fn name_field(form: FormState) -> AnyView {
    view! { <Field form name="name" label="Name" hint="To tell it from your others." placeholder="Work laptop" /> }
        .into_any()
}

fn add(changer: Changer) {
    let consequences = match changer.security.peek().me.has_second_factor {
        true => "Your browser will ask where to keep it.",
        false => "Your browser will ask where to keep it. From then on every sign-in takes it, or a recovery code.",
    };
    let question = Question::new("Add a passkey", consequences, "Continue").with_fields(name_field);
    changer.ask(question, move |form, fields| {
        let (name, confirmation) = (fields.text("name"), confirmation_in(&fields));
        // The server sees the name only after the device has made the passkey, which would then be left there unused.
        if !(1..=limits::NAME).contains(&name.trim().chars().count()) {
            let problem = format!("Give it a name of at most {} characters.", limits::NAME);
            return form.error.set(Some(Error::invalid("name", problem)));
        }
        let request = async move {
            let answer = webauthn::make(begin_passkey(confirmation).await?).await?;
            add_passkey(NewPasskey { name, answer }).await
        };
        form.send_for_secret(request, move |codes| {
            if codes.recovery_codes.is_empty() {
                changer.dialogs.close();
                changer.toaster.say("The passkey is added.");
            } else {
                recovery::show(changer.dialogs, codes);
            }
        });
    });
}

fn remove(changer: Changer, Passkey { id, name, .. }: Passkey) {
    changer.ask(changer.removal(format!("Remove the passkey “{name}”?")), move |form, fields| {
        form.send(remove_passkey(id.to_string(), confirmation_in(&fields)), move |()| {
            changer.dialogs.close();
            changer.toaster.say("The passkey is removed. Delete it from its device too.");
        });
    });
}
