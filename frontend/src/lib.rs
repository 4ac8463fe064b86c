//! The WASM entry point.

#![cfg(feature = "hydrate")]
#![recursion_limit = "256"]

#[wasm_bindgen::prelude::wasm_bindgen]
pub async fn hydrate() {
    console_error_panic_hook::set_once();
    // The loader has logged why. The page stays as the server sent it.
    if muster_app::load_shown_part().await.is_ok() {
        leptos::mount::hydrate_body(muster_app::App);
    }
}
