//! A secret that is shown once: selectable text, and a button that copies it.

use leptos::html;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::HtmlDocument;

use super::{Icon, Symbol};

#[component]
pub fn CopyField(label: &'static str, #[prop(into)] text: String) -> impl IntoView {
    let (node, outcome) = (NodeRef::<html::Input>::new(), RwSignal::new("Copy"));
    node.on_load(|input| input.focus().unwrap_or_default());
    let copy = move |_| {
        let Some(input) = node.get_untracked() else { return };
        input.select();
        // The clipboard API is missing over plain HTTP, as on a LAN. This older call works there too.
        let is_copied = document().unchecked_into::<HtmlDocument>().exec_command("copy") == Ok(true);
        outcome.set(if is_copied { "Copied" } else { "Press Ctrl+C" });
    };
    view! {
        <div class="copy-field">
            <input node_ref=node readonly value=text aria-label=label on:focus:target=|event| event.target().select() />
            <button type="button" class="button" aria-live="polite" on:click=copy>
                <Icon symbol=Symbol::COPY />
                {outcome}
            </button>
        </div>
    }
}
