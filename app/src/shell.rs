//! The document around the app.

use http::header::CONTENT_SECURITY_POLICY;
use leptos::nonce::use_nonce;
use leptos::prelude::*;
use leptos::tachys::html::InertElement;
use leptos_axum::ResponseOptions;
use leptos_meta::MetaTags;
use muster_model::oauth::CONSENT_PATH;

use crate::App;
use crate::parts::{Assets, preload};

pub fn shell(assets: Assets) -> impl IntoView {
    provide_context(assets);
    let (assets, has_wasm) = (assets.root, !assets.parts.is_empty());
    send_content_security_policy();
    view! {
        <!DOCTYPE html>
        <html lang="en">
            <head>
                <meta charset="utf-8" />
                <meta name="viewport" content="width=device-width, initial-scale=1" />
                <meta name="color-scheme" content="light dark" />
                <link rel="icon" type="image/svg+xml" href=format!("{assets}/favicon.svg") />
                <link rel="stylesheet" href=format!("{assets}/muster.css") />
                // The browser waits for the whole page before it paints, or a board's first columns would be too wide
                // and then jump.
                <link rel="expect" href="#end-of-page" blocking="render" />
                {has_wasm.then(|| hydration_scripts(assets))}
                <MetaTags />
            </head>
            <body>
                <App />
                <div id="end-of-page" hidden></div>
            </body>
        </html>
    }
}

/// In place of Leptos' `HydrationScripts`, whose preload makes a browser without JavaScript download the WASM too.
fn hydration_scripts(assets: &str) -> impl IntoView + use<> {
    let (glue, wasm) = (format!("{assets}/pkg/muster.js"), format!("{assets}/pkg/muster_bg.wasm"));
    let start = format!("import({glue:?}).then(app => app.default({{ module_or_path: {wasm:?} }}).then(app.hydrate));");
    view! {
        <link rel="modulepreload" href=glue />
        <link rel="modulepreload" href=format!("{assets}/pkg/parts.js") />
        {InertElement::new(preload(&wasm))}
        <script type="module" nonce=use_nonce()>
            {start}
        </script>
    }
}

/// Leptos puts the nonce on its own inline scripts, but leaves the header to us.
fn send_content_security_policy() {
    let (Some(nonce), Some(response)) = (use_nonce(), use_context::<ResponseOptions>()) else { return };
    // Browsers apply `form-action` to each redirect that follows a post. Consent ends in one to the client, which may
    // pass it on to any site or application, so no list could name them.
    let is_consent = use_context::<http::request::Parts>().is_some_and(|request| request.uri.path() == CONSENT_PATH);
    let forms = if is_consent { "" } else { "form-action 'self'; " };
    let policy = format!(
        "default-src 'none'; script-src 'self' 'nonce-{nonce}' 'wasm-unsafe-eval'; style-src 'self'; img-src 'self'; \
         connect-src 'self'; {forms}base-uri 'none'; frame-ancestors 'none'"
    );
    if let Ok(policy) = policy.try_into() {
        response.insert_header(CONTENT_SECURITY_POLICY, policy);
    }
}
