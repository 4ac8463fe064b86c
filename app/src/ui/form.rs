//! Forms, and the buttons that send them.

use std::sync::Arc;

use leptos::html;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::HtmlElement;

use super::hydrated;
use crate::data::{Fields, FormState};

/// A form that is sent from the browser, without leaving the page.
#[component]
pub fn Form(form: FormState, on_submit: impl Fn(Fields) + Send + Sync + 'static, children: Children) -> impl IntoView {
    erased_form(form, Arc::new(on_submit), children)
}

fn erased_form(form: FormState, on_submit: Arc<dyn Fn(Fields) + Send + Sync>, children: Children) -> AnyView {
    let (node, typing) = (focus_the_first_error(form), form.typing);
    typing.watch(form.name);
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        if form.is_held.get_untracked() {
            form.waits.set(true);
        } else if let Some(fields) = typing.take() {
            on_submit(fields);
        }
    };
    view! {
        <form
            class="form"
            method="post"
            node_ref=node
            on:submit=submit
            on:input=move |_| typing.keep()
            on:reset=move |_| typing.discard()
        >
            {children()}
        </form>
    }
    .into_any()
}

/// A form that the browser posts by itself, so that it works without JavaScript. The form's name is that of a server
/// function under `/fn/forms/`, and `arguments` are those that it takes besides `input`.
#[component]
pub fn PlainForm(
    form: FormState,
    #[prop(optional)] arguments: Vec<(&'static str, String)>,
    children: Children,
) -> impl IntoView {
    // The form is sent only once, since a second click would find a one-time link spent by the first.
    let submit_once = move |event: leptos::ev::SubmitEvent| {
        if form.pending.get_untracked() {
            event.prevent_default();
        }
        form.pending.set(true);
        set_timeout(move || _ = form.pending.try_set(false), std::time::Duration::from_secs(5));
    };
    let hidden = |(name, value): (&str, String)| view! { <input type="hidden" name=name.to_owned() value=value /> };
    view! {
        <form class="form" method="post" node_ref=focus_the_first_error(form) on:submit=submit_once>
            {hidden(("_action", form.name.to_owned()))}
            {arguments.into_iter().map(hidden).collect_view()}
            {children()}
        </form>
    }
}

fn focus_the_first_error(form: FormState) -> NodeRef<html::Form> {
    let node = form.typing.node;
    Effect::new(move || {
        let (Some(error), Some(node)) = (form.error.get(), node.get()) else { return };
        let selectors: Vec<_> = error.details.fields.keys().map(|name| format!("[name='{name}']")).collect();
        if let Ok(Some(field)) = node.query_selector(&selectors.join(",")) {
            let _ = field.unchecked_into::<HtmlElement>().focus();
        }
    });
    node
}

/// The end of a form: any error that belongs to no field, and the buttons. Children stand before the main one.
#[component]
pub fn Submit(
    form: FormState,
    #[prop(into)] label: String,
    /// `primary`, `danger`, or empty for a quiet button.
    #[prop(default = "primary")]
    tone: &'static str,
    /// Whether this ends a [`PlainForm`]. Any other form cannot be sent before hydration.
    #[prop(optional)]
    plain: bool,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    let hydrated = hydrated();
    let offer = move || form.error.get().and_then(|error| crate::access_requests::offer_after(&error, "quiet"));
    view! {
        {super::typing::notices(form.typing)}
        {move || {
            form.general_error()
                .map(|message| {
                    view! {
                        <p class="notice danger" role="alert">
                            {message}
                        </p>
                    }
                })
        }}
        <div class="actions">
            {move || offer().map(|offer| offer.run())} {children.map(|buttons| buttons())}
            <button
                type="submit"
                class=format!("button {tone}")
                disabled=move || !plain && !hydrated.get()
                aria-busy=move || (form.pending.get() || form.waits.get()).then_some("true")
            >
                {label}
            </button>
        </div>
    }
}
