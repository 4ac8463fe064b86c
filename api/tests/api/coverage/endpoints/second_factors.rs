use super::*;
use crate::support::PASSWORD;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (password, code) = (json!({ "password": PASSWORD }), json!({ "code": "123456" }));
    vec![
        rest("GET /me/second-factors", 200, SignedIn, Reads),
        rest("GET /me/events", 200, SignedIn, Reads),
        rest("POST /me/totp", 200, SignedIn, Unlogged).with(password.clone()),
        rest("POST /me/totp/confirm", 200, SignedIn, Reads).with(code.clone()).stopping_at(409),
        rest("POST /me/totp/remove", 200, SignedIn, Unlogged).with(password.clone()),
        rest("POST /me/passkeys/{passkey}/remove", 200, SignedIn, Unlogged).on("pky_none").with(password.clone()).stopping_at(404),
        rest("POST /me/recovery-codes", 200, SignedIn, Unlogged).with(password).stopping_at(409),
        rest("POST /auth/second-factor", 200, SignedIn, Reads).with(code).stopping_at(409),
    ]
}
