//! The document's title.

use leptos::prelude::*;
use leptos_meta::Title;

/// Use this, never Leptos' `Title`, which the server writes into the page without escaping.
#[component]
pub fn PageTitle(#[prop(into)] text: Signal<String>) -> impl IntoView {
    // The server reads the title after the page's signals are gone, so it gets plain text.
    if cfg!(feature = "ssr") {
        view! { <Title text=format!("{} · Muster", escape(&text.get_untracked())) /> }.into_any()
    } else {
        view! { <Title text=move || format!("{} · Muster", text.try_get().unwrap_or_default()) /> }.into_any()
    }
}

pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
