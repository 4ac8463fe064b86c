//! Text that is shown only once, such as a token, with a button that copies it.

use leptos::html;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{HtmlDocument, HtmlElement};

use super::{Icon, Symbol};

#[component]
pub fn CopyField(label: &'static str, #[prop(into)] text: String) -> impl IntoView {
    let node = NodeRef::<html::Input>::new();
    node.on_load(|input| input.focus().unwrap_or_default());
    view! {
        <div class="copy-field">
            <input node_ref=node readonly value=text aria-label=label on:focus:target=|event| event.target().select() />
            {copy_button("Copy", Callback::new(move |()| _ = node.get_untracked().map(|input| input.select())))}
        </div>
    }
}

/// Several lines to copy. Use it only in dialogs, since the server would not escape the text.
#[component]
pub fn CopyBlock(
    label: &'static str,
    text: String,
    #[prop(default = "Copy snippet")] button: &'static str,
) -> impl IntoView {
    let (node, rows) = (NodeRef::<html::Textarea>::new(), text.lines().count());
    view! {
        <div class="copy-block">
            <textarea node_ref=node readonly rows=rows wrap="off" aria-label=label prop:value=text></textarea>
            {copy_button(button, Callback::new(move |()| _ = node.get_untracked().map(|area| area.select())))}
        </div>
    }
}

fn copy_button(label: &'static str, select: Callback<()>) -> AnyView {
    let outcome = RwSignal::new(label);
    let copy = move |event: leptos::ev::MouseEvent| {
        select.run(());
        // The clipboard API is missing over plain HTTP, as on a LAN. This older call works there too.
        let is_copied = document().unchecked_into::<HtmlDocument>().exec_command("copy") == Ok(true);
        outcome.set(if is_copied { "Copied" } else { "Press Ctrl+C" });
        if is_copied {
            event.current_target().map(|button| button.unchecked_into::<HtmlElement>().focus());
        }
    };
    view! {
        <button type="button" class="button" aria-live="polite" on:click=copy>
            <Icon symbol=Symbol::COPY />
            {outcome}
        </button>
    }
    .into_any()
}
