//! Long text: writing it, and showing it.

use leptos::html;
use leptos::prelude::*;

use super::labelled;
use super::title::escape;
use crate::data::FormState;

/// Use this, never a bare `textarea`, whose content the server writes into the page without escaping.
#[component]
pub fn TextArea(
    form: FormState,
    name: &'static str,
    label: &'static str,
    #[prop(optional, into)] value: String,
    #[prop(default = "Markdown works here.")] hint: &'static str,
    #[prop(default = 5)] rows: u8,
    #[prop(optional)] required: bool,
    #[prop(optional)] node: NodeRef<html::Textarea>,
) -> impl IntoView {
    // A browser drops one line break at the start, so the text's own needs one before it.
    let content = if cfg!(feature = "ssr") { format!("\n{}", escape(&value)) } else { value };
    let send_on_ctrl_enter = move |event: leptos::ev::KeyboardEvent| {
        if event.key() == "Enter" && (event.ctrl_key() || event.meta_key()) {
            node.get_untracked().and_then(|area| area.form()).map(|form| form.request_submit());
        }
    };
    labelled(form, name, label, Some(hint.to_owned()), move |id, note_id, invalid| {
        view! {
            <textarea
                id=id
                name=name
                rows=rows
                required=required
                node_ref=node
                aria-describedby=note_id
                aria-invalid=invalid
                on:keydown=send_on_ctrl_enter
            >
                {content}
            </textarea>
        }
        .into_any()
    })
}

/// `html` must come from the server's Markdown renderer, which sanitizes it.
#[component]
pub fn Prose(#[prop(into)] html: Signal<String>) -> impl IntoView {
    view! { <div class="prose" inner_html=move || html.get()></div> }
}
