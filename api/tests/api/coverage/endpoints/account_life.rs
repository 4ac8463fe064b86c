use super::*;
use crate::support::PASSWORD;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let change = json!({ "email": "moved@example.com", "password": PASSWORD });
    let (link, confirmation) = (json!({ "token": "{address_token}" }), json!({ "password": PASSWORD }));
    let leaving = LogsEach(&["membership.left", "membership.account_deleted"]);
    vec![
        rest("GET /me/email", 200, SignedIn, Reads),
        rest("POST /me/email", 200, SignedIn, Unlogged).with(change.clone()),
        rest("DELETE /me/email/pending", 204, SignedIn, Unlogged),
        rest("POST /auth/confirm-email", 200, SignedIn, Logs("membership.address_changed")).with(link.clone()),
        rest("GET /me/deletion", 200, SignedIn, Reads),
        rest("POST /me/deletion", 200, SignedIn, leaving).with(confirmation.clone()),

        function("accounts/request_address", SignedIn, Unlogged, json!({ "change": change })),
        function("accounts/cancel_address", SignedIn, Unlogged, json!({})),
        function("accounts/check_address_link", SignedIn, Reads, link.clone()),
        function("forms/confirm_address", SignedIn, Logs("membership.address_changed"), json!({ "input": link })),
        function("accounts/deletion_preview", SignedIn, Reads, json!({})),
        function("accounts/delete", SignedIn, leaving, json!({ "confirmation": confirmation })),
    ]
}
