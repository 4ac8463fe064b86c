//! Asks the browser to make or use a passkey. None of this may be called on the server.

use js_sys::{JSON, Object, Promise, Reflect};
use leptos::prelude::window;
use muster_model::ErrorCode;
use muster_model::sign_in::PasskeyOptions;
use wasm_bindgen::prelude::*;

use crate::data::{Failure, Outcome};

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(catch, js_namespace = PublicKeyCredential, js_name = parseCreationOptionsFromJSON)]
    fn parse_creation_options(json: &JsValue) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_namespace = PublicKeyCredential, js_name = parseRequestOptionsFromJSON)]
    fn parse_request_options(json: &JsValue) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_namespace = ["navigator", "credentials"], js_name = create)]
    fn create_credential(options: &JsValue) -> Result<Promise, JsValue>;
    #[wasm_bindgen(catch, js_namespace = ["navigator", "credentials"], js_name = get)]
    fn get_credential(options: &JsValue) -> Result<Promise, JsValue>;
}

/// False in an old browser, and on a page that is not served securely.
pub(super) fn is_supported() -> bool {
    Reflect::get(&window(), &"PublicKeyCredential".into())
        .and_then(|class| Reflect::get(&class, &"parseRequestOptionsFromJSON".into()))
        .is_ok_and(|parse| parse.is_function())
}

/// Returns the new credential as JSON.
pub(super) async fn make(options: PasskeyOptions) -> Outcome<String> {
    ask(&options, parse_creation_options, create_credential).await.map_err(|thrown| in_words(&thrown))
}

/// Returns the signed answer as JSON.
pub(super) async fn prove(options: PasskeyOptions) -> Outcome<String> {
    ask(&options, parse_request_options, get_credential).await.map_err(|thrown| in_words(&thrown))
}

async fn ask(
    PasskeyOptions { options }: &PasskeyOptions,
    parse: fn(&JsValue) -> Result<JsValue, JsValue>,
    request: fn(&JsValue) -> Result<Promise, JsValue>,
) -> Result<String, JsValue> {
    let wrapped = JsValue::from(Object::new());
    Reflect::set(&wrapped, &"publicKey".into(), &parse(&JSON::parse(options)?)?)?;
    let credential = request(&wrapped)?.await?;
    // This calls the credential's own `toJSON`, which encodes its bytes.
    JSON::stringify(&credential).map(String::from)
}

fn in_words(thrown: &JsValue) -> Failure {
    let name = Reflect::get(thrown, &"name".into()).ok().and_then(|name| name.as_string());
    let message = match name.as_deref() {
        // Browsers do not tell a page which of these it was.
        Some("NotAllowedError" | "AbortError") => {
            "The request was cancelled or took too long, or this device has no passkey that fits. Try again."
        }
        Some("InvalidStateError") => "This device holds a passkey for your account already. Use another device.",
        Some("SecurityError") => {
            "Passkeys work only at Muster's public address, which is the one in its invitations. Open Muster there."
        }
        _ => "This browser could not use a passkey. Try again, or use another browser.",
    };
    ErrorCode::Invalid.saying(message).into()
}
