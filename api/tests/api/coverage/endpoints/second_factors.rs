use super::*;
use crate::support::PASSWORD;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (password, code) = (json!({ "password": PASSWORD }), json!({ "code": "123456" }));
    let (confirmed, typed) = (json!({ "confirmation": password }), json!({ "input": code }));
    let removal = json!({ "passkey": "{no_passkey}", "confirmation": password });
    vec![
        rest("GET /me/second-factors", 200, SignedIn, Reads),
        rest("GET /me/events", 200, SignedIn, Reads),
        rest("POST /me/totp", 200, SignedIn, Unlogged).with(password.clone()),
        rest("POST /me/totp/confirm", 200, SignedIn, Reads).with(code.clone()).stopping_at(409),
        rest("POST /me/totp/remove", 200, SignedIn, Unlogged).with(password.clone()),
        rest("POST /me/passkeys/{passkey}/remove", 200, SignedIn, Unlogged).on("pky_none").with(password.clone()).stopping_at(404),
        rest("POST /me/recovery-codes", 200, SignedIn, Unlogged).with(password).stopping_at(409),
        rest("POST /auth/second-factor", 200, SignedIn, Reads).with(code).stopping_at(409),

        function("accounts/security", SignedIn, Reads, json!({ "cursor": null })),
        function("accounts/begin_authenticator", SignedIn, Unlogged, confirmed.clone()),
        function("accounts/confirm_authenticator", SignedIn, Reads, typed.clone()).stopping_at(409),
        function("accounts/remove_authenticator", SignedIn, Unlogged, confirmed.clone()),
        function("accounts/renew_recovery_codes", SignedIn, Unlogged, confirmed).stopping_at(409),
        function("accounts/second_step", SignedIn, Reads, json!({})),
        function("forms/prove_code", SignedIn, Reads, typed).stopping_at(409),
        function("accounts/remove_passkey", SignedIn, Unlogged, removal).stopping_at(404),
        // The scene's address allows no passkeys. The browser tests make and use them.
        function("accounts/begin_passkey", SignedIn, Reads, json!({ "confirmation": {} })).stopping_at(409),
        function("accounts/add_passkey", SignedIn, Reads, json!({ "input": { "name": "Laptop", "answer": "{}" } })).stopping_at(409),
        function("accounts/passkey_request", SignedIn, Reads, json!({})).stopping_at(409),
        function("accounts/prove_passkey", SignedIn, Reads, json!({ "answer": { "answer": "{}" } })).stopping_at(409),
    ]
}
