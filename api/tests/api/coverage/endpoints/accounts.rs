use super::*;
use crate::support::PASSWORD;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let account = json!({ "email": "new@example.com", "display_name": "New", "password": PASSWORD });
    let mut setup = account.clone();
    (setup["token"], setup["workspace_name"]) = (json!("{setup_token}"), json!("New"));
    let credentials = json!({ "email": "ada@example.com", "password": PASSWORD });
    let reset = json!({ "token": "{reset_token}", "password": PASSWORD });
    let name = json!({ "display_name": "Renamed" });
    let passwords = json!({ "current_password": PASSWORD, "new_password": "another long password" });
    let (forgotten, link) = (json!({ "email": "target@example.com" }), json!({ "token": "{verification_token}" }));
    vec![
        rest("POST /auth/setup", 201, Anyone, Logs("workspace.created")).with(setup.clone()),
        rest("POST /auth/signup", 201, Anyone, Unlogged).with(account.clone()),
        rest("POST /auth/login", 200, Anyone, Unlogged).with(credentials.clone()),
        rest("POST /auth/logout", 200, Anyone, Unlogged),
        rest("POST /auth/reset", 200, Anyone, Unlogged).with(reset.clone()),
        rest("POST /auth/forgot", 200, Anyone, Unlogged).with(forgotten.clone()),
        rest("POST /auth/verify", 200, SignedIn, Logs("membership.verified")).with(link.clone()),
        rest("POST /me/verification", 200, SignedIn, Unlogged),
        rest("GET /me", 200, SignedIn, Reads),
        rest("PATCH /me", 200, SignedIn, Logs("membership.renamed")).with(name.clone()),
        rest("POST /me/password", 200, SignedIn, Unlogged).with(passwords.clone()),
        rest("GET /me/provider", 200, SignedIn, Reads),
        rest("POST /me/provider/unlink", 200, SignedIn, Unlogged).with(json!({ "password": PASSWORD })),
        rest("GET /me/sessions", 200, SignedIn, Reads),
        rest("DELETE /me/sessions/{session}", 204, SignedIn, Unlogged),

        function("forms/set_up", Anyone, Logs("workspace.created"), json!({ "input": setup })),
        function("forms/sign_up", Anyone, Unlogged, json!({ "input": account, "next": "/" })),
        function("forms/sign_in", Anyone, Unlogged, json!({ "input": credentials, "next": "/" })),
        function("forms/sign_out", Anyone, Unlogged, json!({ "next": "/" })),
        function("forms/reset_password", Anyone, Unlogged, json!({ "input": reset })),
        function("forms/forgot_password", Anyone, Unlogged, json!({ "input": forgotten })),
        function("forms/verify_address", SignedIn, Logs("membership.verified"), json!({ "input": link })),
        function("accounts/request_verification", SignedIn, Unlogged, json!({})),
        function("accounts/lobby", Anyone, Reads, json!({})),
        function("accounts/check_setup_link", Anyone, Reads, json!({ "token": "{setup_token}" })),
        function("accounts/check_reset_link", Anyone, Reads, json!({ "token": "{reset_token}" })),
        function("accounts/profile", SignedIn, Reads, json!({ "cursor": null })),
        function("accounts/update", SignedIn, Logs("membership.renamed"), json!({ "change": name })),
        function("accounts/change_password", SignedIn, Unlogged, json!({ "change": passwords })),
        function("accounts/provider", SignedIn, Reads, json!({})),
        function("forms/link_provider", SignedIn, Unlogged, json!({ "input": { "password": PASSWORD }, "next": "/" })),
        function("accounts/unlink_provider", SignedIn, Unlogged, json!({ "confirmation": { "password": PASSWORD } })),
        function("accounts/end_session", SignedIn, Unlogged, json!({ "session": "{session}" })),
    ]
}
