//! The dialog before each change of factor, which says what will follow and asks for the password again.

use std::sync::Arc;

use leptos::prelude::*;

use super::Security;
use crate::accounts::SECURITY;
use crate::accounts::holder::HolderProof;
use crate::address::{Query, with_next};
use crate::data::{Data, Fields, FormState};
use crate::ui::{CancelButton, Dialogs, Form, Submit, Toaster};

const LAST_FACTOR: &str = "This is your last second factor. Signing in will take none, and your recovery codes stop \
    working. A workspace that demands one will shut you out, and hold your agents and mail, until you add another.";

#[derive(Clone, Copy)]
pub(super) struct Changer {
    pub security: Data<Security>,
    /// False while this sign-in has not proved the account's factor.
    pub may_change: Memo<bool>,
    pub dialogs: Dialogs,
    pub toaster: Toaster,
    query: Query,
}

pub(super) struct Question {
    title: String,
    consequences: &'static str,
    button: &'static str,
    tone: &'static str,
    fields: Option<fn(FormState) -> AnyView>,
}

impl Question {
    pub fn new(title: impl Into<String>, consequences: &'static str, button: &'static str) -> Self {
        Self { title: title.into(), consequences, button, tone: "primary", fields: None }
    }

    pub fn in_red(self) -> Self {
        Self { tone: "danger", ..self }
    }

    /// They stand before the password.
    pub fn with_fields(self, fields: fn(FormState) -> AnyView) -> Self {
        Self { fields: Some(fields), ..self }
    }
}

impl Changer {
    pub fn new(security: Data<Security>, query: Query) -> Self {
        let may_change = security.part(|security| !security.factors.is_unproved);
        Self { security, may_change, dialogs: Dialogs::current(), toaster: Toaster::current(), query }
    }

    /// This page's address, with the place that the reader is on the way to.
    pub fn here(self) -> String {
        with_next(SECURITY, self.query.get("next").as_deref())
    }

    pub fn removal(self, title: impl Into<String>) -> Question {
        let factors = &self.security.peek().factors;
        let consequences = match factors.passkeys.len() + usize::from(factors.authenticator_since.is_some()) {
            ..=1 => LAST_FACTOR,
            _ => "It stops working at once. Your other second factors and your recovery codes stay good.",
        };
        Question::new(title, consequences, "Remove").in_red()
    }

    pub fn ask(self, question: Question, send: impl Fn(FormState, Fields) + Send + Sync + 'static) {
        self.ask_erased(question, Arc::new(send));
    }

    fn ask_erased(self, question: Question, send: Arc<dyn Fn(FormState, Fields) + Send + Sync>) {
        let Question { title, consequences, button, tone, fields } = question;
        let (security, here) = (self.security.peek(), untrack(|| self.here()));
        self.dialogs.open(title, move || {
            let (form, send, back_to) = (FormState::new("factor"), send.clone(), here.clone());
            let (me, is_fresh) = (security.me.clone(), security.factors.is_fresh_from_provider);
            let submit = move |typed: Fields| send(form, typed);
            view! {
                <Form form on_submit=submit>
                    <p>{consequences}</p>
                    {fields.map(|fields| fields(form))}
                    <HolderProof form me back_to is_fresh />
                    <Submit form label=button tone>
                        <CancelButton />
                    </Submit>
                </Form>
            }
        });
    }
}
