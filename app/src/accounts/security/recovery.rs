//! Recovery codes: how many are left, making new ones, and showing them once.

use leptos::prelude::*;
use leptos_router::location::Url;
use muster_model::accounts::Secret;
use muster_model::sign_in::{Confirmation, RecoveryCodes};

use super::changes::{Changer, Question};
use crate::accounts::holder::confirmation_in;
use crate::data::{Call, Outcome};
use crate::ui::{Badge, Button, CopyBlock, Dialogs, Icon, Section, Symbol, counted};

const FEW: i64 = 3;

#[server(prefix = "/fn", endpoint = "accounts/renew_recovery_codes", protocol = Call)]
async fn renew_recovery_codes(confirmation: Confirmation) -> Outcome<RecoveryCodes> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.renew_recovery_codes(&caller, confirmation).await?)
}

pub(super) fn section(changer: Changer) -> AnyView {
    let left = changer.security.part(|security| security.factors.recovery_codes_left);
    let are_few = move || left.get() <= FEW;
    view! {
        <Section title="Recovery codes" lead="For when your other second factors are out of reach. Each works once.">
            <ul class="card-list">
                <li>
                    <Icon symbol=Symbol::LOG />
                    <div class="grow">
                        <strong>{move || counted(left.get(), "code left", "codes left")}</strong>
                        " "
                        <Show when=are_few>
                            <Badge text="Time for new ones" tone="warning" />
                        </Show>
                    </div>
                    <div class="actions with-script">
                        <Show when=move || changer.may_change.get()>
                            <Button label="Make new codes" on_click=move || renew(changer) />
                        </Show>
                    </div>
                </li>
            </ul>
        </Section>
    }
    .into_any()
}

fn renew(changer: Changer) {
    let question = Question::new("Make new recovery codes?", "Your present ones stop working.", "Make new codes");
    changer.ask(question, move |form, fields| {
        form.send_for_secret(renew_recovery_codes(confirmation_in(&fields)), move |codes| show(changer.dialogs, codes));
    });
}

pub(super) fn show(dialogs: Dialogs, RecoveryCodes { recovery_codes }: RecoveryCodes) {
    let codes = recovery_codes.iter().map(Secret::expose).collect::<Vec<_>>().join("\n");
    let host = window().location().host().unwrap_or_default();
    let file = format!("Recovery codes for Muster at {host}. Each works once.\n\n{codes}\n");
    let href = format!("data:text/plain;charset=utf-8,{}", Url::escape(&file));
    dialogs.open("Save your recovery codes", move || {
        let (text, href) = (codes.clone(), href.clone());
        view! {
            <div class="form">
                <p>
                    "Each stands in once for your second factor. Keep them apart from your password. They are not shown again."
                </p>
                <CopyBlock label="Recovery codes" text button="Copy codes" />
                <div class="actions">
                    <a class="button" href=href download="muster-recovery-codes.txt">
                        "Download"
                    </a>
                    <Button label="I have saved them" tone="primary" on_click=move || dialogs.close() />
                </div>
            </div>
        }
    });
}
