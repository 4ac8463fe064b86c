//! The one modal dialog. It belongs to the app and not to the row that opened it, so no live update can close it.

use std::sync::Arc;

use leptos::html;
use leptos::prelude::*;
use leptos_router::hooks::use_location;

use super::list::built_anew;
use super::{Field, Form, Icon, Submit, Symbol, focus};
use crate::data::{Fields, FormState, Mutation};

#[derive(Clone)]
struct Content {
    title: String,
    body: ViewFn,
}

#[derive(Clone, Copy)]
pub struct Dialogs {
    content: RwSignal<Option<Content>>,
    node: NodeRef<html::Dialog>,
}

/// A question before something that cannot be taken back.
pub struct Confirmation {
    pub title: String,
    /// What will be lost.
    pub consequences: String,
    pub button: &'static str,
    /// Text that must be typed first, for the gravest actions.
    pub must_type: Option<String>,
}

impl Confirmation {
    pub fn new(title: impl Into<String>, consequences: impl Into<String>, button: &'static str) -> Self {
        Self { title: title.into(), consequences: consequences.into(), button, must_type: None }
    }
}

pub(super) fn provide() {
    provide_context(Dialogs::new());
}

impl Dialogs {
    fn new() -> Self {
        Self { content: RwSignal::new(None), node: NodeRef::new() }
    }

    pub fn current() -> Self {
        use_context().unwrap_or_else(Self::new)
    }

    /// `body` is built outside the page, so it finds none of the page's context.
    pub fn open(self, title: impl Into<String>, body: impl Into<ViewFn>) {
        self.content.set(Some(Content { title: title.into(), body: body.into() }));
    }

    /// Closes the dialog element itself, so that the browser returns the focus to where it was.
    pub fn close(self) {
        self.node.get_untracked().inspect(|dialog| dialog.close());
    }

    /// Focuses the dialog. Call it when one step replaces another, and with it the button that had the focus.
    pub fn keep_focus(self) {
        self.node.get_untracked().inspect(|dialog| drop(dialog.focus()));
    }

    pub fn confirm<M: Into<Mutation<()>>>(
        self,
        confirmation: Confirmation,
        action: impl Fn() -> M + Send + Sync + 'static,
    ) {
        self.confirm_erased(confirmation, Arc::new(move || action().into()));
    }

    fn confirm_erased(self, asked: Confirmation, action: Arc<dyn Fn() -> Mutation<()> + Send + Sync>) {
        let Confirmation { title, consequences, button, must_type } = asked;
        self.open(title, move || {
            let (form, action, expected) = (FormState::new("confirm"), action.clone(), must_type.clone());
            let submit = move |fields: Fields| match &expected {
                Some(expected) if fields.text("typed").trim() != expected => {
                    form.error.set(Some(muster_model::Error::invalid("typed", format!("Type {expected} exactly."))));
                }
                _ => form.send(action(), move |()| self.close()),
            };
            let (consequences, hint) =
                (consequences.clone(), must_type.as_ref().map(|text| format!("Type “{text}” here.")));
            let way_out = if button.starts_with("Cancel") { "Go back" } else { "Cancel" };
            view! {
                <Form form on_submit=submit>
                    <p>{consequences}</p>
                    {hint.map(|hint| view! { <Field form name="typed" label="Confirmation" hint autofocus=true /> })}
                    <Submit form label=button tone="danger">
                        <CancelButton label=way_out />
                    </Submit>
                </Form>
            }
        });
    }
}

/// Closes the dialog and discards its draft, which every other way out keeps.
#[component]
pub fn CancelButton(#[prop(default = "Cancel")] label: &'static str) -> impl IntoView {
    let dialogs = Dialogs::current();
    let cancel = move |event: leptos::ev::MouseEvent| {
        event_target::<web_sys::HtmlButtonElement>(&event).form().inspect(|form| form.reset());
        dialogs.close();
    };
    view! {
        <button type="button" class="button" on:click=cancel>
            {label}
        </button>
    }
}

#[component]
pub fn DialogHost() -> impl IntoView {
    let (dialogs, path) = (Dialogs::current(), use_location().pathname);
    // The path is read and not only tracked. A memo that nobody has read yet seems to change when someone first does.
    Effect::new(move |before: Option<String>| {
        let now = path.get();
        if before.is_some_and(|before| before != now) {
            dialogs.close();
            focus::move_to_content();
        }
        now
    });

    let content = move || {
        let Content { title, body } = dialogs.content.get_untracked()?;
        // The dialog opens after its content is in place, so that the browser can focus its first field.
        Effect::new(move || match dialogs.node.get() {
            Some(dialog) if !dialog.open() => drop(dialog.show_modal()),
            _ => dialogs.keep_focus(),
        });
        Some(view! {
            <h2 id="dialog-title">{title}</h2>
            {body.run()}
            <button
                type="button"
                class="button quiet square close"
                aria-label="Close"
                on:click=move |_| dialogs.close()
            >
                <Icon symbol=Symbol::CLOSE />
            </button>
        })
    };
    // The `close` event comes late, so another dialog may have been opened meanwhile.
    let forget = move |_| {
        if dialogs.node.get_untracked().is_some_and(|dialog| !dialog.open()) {
            dialogs.content.set(None);
            // What opened the dialog may have gone with the change.
            focus::recover();
        }
    };
    view! {
        <dialog node_ref=dialogs.node aria-labelledby="dialog-title" on:close=forget>
            {built_anew(move || dialogs.content.read().is_some(), move || content().into_any())}
        </dialog>
    }
}
