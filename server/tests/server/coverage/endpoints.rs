//! Every endpoint: a call that succeeds, who may make it, and what it leaves in the audit log.

use serde_json::json;

use super::endpoint::Effect::{Logs, Reads, Unlogged};
use super::endpoint::Who::{Anyone, Holders, Members, SignedIn};
use super::endpoint::{Endpoint, function, rest};
use crate::support::PASSWORD;

pub fn all() -> Vec<Endpoint> {
    [accounts(), workspaces(), members(), invitations(), audit()].concat()
}

#[rustfmt::skip]
fn accounts() -> Vec<Endpoint> {
    let account = json!({ "email": "new@example.com", "display_name": "New", "password": PASSWORD });
    let mut setup = account.clone();
    (setup["token"], setup["workspace_name"]) = (json!("{setup_token}"), json!("New"));
    let credentials = json!({ "email": "ada@example.com", "password": PASSWORD });
    let reset = json!({ "token": "{reset_token}", "password": PASSWORD });
    let name = json!({ "display_name": "Renamed" });
    let passwords = json!({ "current_password": PASSWORD, "new_password": "another long password" });
    vec![
        rest("POST /auth/setup", 201, Anyone, Logs("workspace.created")).with(setup.clone()),
        rest("POST /auth/signup", 201, Anyone, Unlogged).with(account.clone()),
        rest("POST /auth/login", 200, Anyone, Unlogged).with(credentials.clone()),
        rest("POST /auth/logout", 200, Anyone, Unlogged),
        rest("POST /auth/reset", 200, Anyone, Unlogged).with(reset.clone()),
        rest("GET /me", 200, SignedIn, Reads),
        rest("PATCH /me", 200, SignedIn, Logs("membership.renamed")).with(name.clone()),
        rest("POST /me/password", 200, SignedIn, Unlogged).with(passwords.clone()),
        rest("GET /me/sessions", 200, SignedIn, Reads),
        rest("DELETE /me/sessions/{session}", 204, SignedIn, Unlogged),

        function("forms/set_up", Anyone, Logs("workspace.created"), json!({ "input": setup })),
        function("forms/sign_up", Anyone, Unlogged, json!({ "input": account, "next": "/" })),
        function("forms/sign_in", Anyone, Unlogged, json!({ "input": credentials, "next": "/" })),
        function("forms/sign_out", Anyone, Unlogged, json!({ "next": "/" })),
        function("forms/reset_password", Anyone, Unlogged, json!({ "input": reset })),
        function("accounts/lobby", Anyone, Reads, json!({})),
        function("accounts/check_setup_link", Anyone, Reads, json!({ "token": "{setup_token}" })),
        function("accounts/check_reset_link", Anyone, Reads, json!({ "token": "{reset_token}" })),
        function("accounts/profile", SignedIn, Reads, json!({ "cursor": null })),
        function("accounts/update", SignedIn, Logs("membership.renamed"), json!({ "change": name })),
        function("accounts/change_password", SignedIn, Unlogged, json!({ "change": passwords })),
        function("accounts/end_session", SignedIn, Unlogged, json!({ "session": "{session}" })),
    ]
}

#[rustfmt::skip]
fn workspaces() -> Vec<Endpoint> {
    let naming = json!({ "name": "New", "slug": "new" });
    vec![
        rest("GET /workspaces", 200, SignedIn, Reads),
        rest("POST /workspaces", 201, SignedIn, Logs("workspace.created")).with(naming.clone()),
        rest("GET /workspaces/{ws}", 200, Members, Reads),
        rest("PATCH /workspaces/{ws}", 200, Holders("workspace:update"), Logs("workspace.updated")).with(naming.clone()),
        rest("DELETE /workspaces/{ws}", 204, Holders("workspace:delete"), Unlogged),
        // Only a caller who has passed the check is told that this route needs a socket.
        rest("GET /workspaces/{ws}/live", 400, Members, Reads),

        function("frame", Members, Reads, json!({ "ws": "{ws}" })),
        function("forms/create_workspace", SignedIn, Logs("workspace.created"), json!({ "input": naming })),
        function("workspaces/update", Holders("workspace:update"), Logs("workspace.updated"), json!({ "ws": "{ws}", "change": naming })),
        function("workspaces/delete", Holders("workspace:delete"), Unlogged, json!({ "ws": "{ws}" })),
    ]
}

#[rustfmt::skip]
fn members() -> Vec<Endpoint> {
    let (read, assign, manage) = (Holders("member:read"), Holders("role:assign"), Holders("member:manage"));
    let (demotion, suspension) = (json!({ "role": "viewer" }), json!({ "status": "suspended" }));
    vec![
        rest("GET /permissions", 200, Anyone, Reads),
        rest("GET /workspaces/{ws}/roles", 200, read, Reads),
        rest("GET /workspaces/{ws}/members", 200, read, Reads),
        rest("GET /workspaces/{ws}/members/{member}", 200, read, Reads),
        rest("GET /workspaces/{ws}/members/{member}/access", 200, read, Reads),
        rest("PATCH /workspaces/{ws}/members/{member}", 200, assign, Logs("membership.role_changed")).with(demotion.clone()),
        rest("PATCH /workspaces/{ws}/members/{member}", 200, manage, Logs("membership.suspended")).with(suspension.clone()),
        rest("DELETE /workspaces/{ws}/members/{member}", 204, manage, Logs("membership.removed")),

        function("roles/list", read, Reads, json!({ "ws": "{ws}" })),
        function("members/list", read, Reads, json!({ "ws": "{ws}", "filter": { "q": "ada" }, "cursor": null, "invitations_cursor": null })),
        function("members/update", assign, Logs("membership.role_changed"), json!({ "ws": "{ws}", "member": "{member}", "change": demotion })),
        function("members/update", manage, Logs("membership.suspended"), json!({ "ws": "{ws}", "member": "{member}", "change": suspension })),
        function("members/remove", manage, Logs("membership.removed"), json!({ "ws": "{ws}", "member": "{member}" })),
    ]
}

#[rustfmt::skip]
fn invitations() -> Vec<Endpoint> {
    let invite = Holders("member:invite");
    let invitation = json!({ "email": "new@example.com", "role": "member", "ttl_days": 3 });
    let newcomer = json!({ "token": "{token}", "email": "new@example.com", "display_name": "New", "password": PASSWORD });
    vec![
        rest("GET /workspaces/{ws}/invitations", 200, invite, Reads),
        rest("POST /workspaces/{ws}/invitations", 201, invite, Logs("membership.invited")).with(invitation.clone()),
        rest("POST /workspaces/{ws}/invitations/{invitation}/resend", 200, invite, Logs("invitation.resent")),
        rest("DELETE /workspaces/{ws}/invitations/{invitation}", 204, invite, Logs("invitation.revoked")),
        rest("GET /invitations/{token}", 200, Anyone, Reads),
        rest("POST /invitations/{token}/accept", 200, SignedIn, Logs("membership.accepted")),
        rest("POST /invitations/accept", 201, Anyone, Logs("membership.accepted")).with(newcomer.clone()),

        function("invitations/create", invite, Logs("membership.invited"), json!({ "ws": "{ws}", "invitation": invitation })),
        function("invitations/resend", invite, Logs("invitation.resent"), json!({ "ws": "{ws}", "invitation": "{invitation}" })),
        function("invitations/revoke", invite, Logs("invitation.revoked"), json!({ "ws": "{ws}", "invitation": "{invitation}" })),
        function("invitations/preview", Anyone, Reads, json!({ "token": "{token}" })),
        function("forms/accept_invitation", SignedIn, Logs("membership.accepted"), json!({ "token": "{token}" })),
        function("forms/accept_as_newcomer", Anyone, Logs("membership.accepted"), json!({ "input": newcomer })),
    ]
}

#[rustfmt::skip]
fn audit() -> Vec<Endpoint> {
    let read = Holders("audit:read");
    vec![
        rest("GET /workspaces/{ws}/audit", 200, read, Reads),
        rest("GET /workspaces/{ws}/audit/verify", 200, read, Reads),

        function("audit/list", read, Reads, json!({ "ws": "{ws}", "filter": { "action": "membership" }, "cursor": null })),
        function("audit/verify", read, Reads, json!({ "ws": "{ws}" })),
    ]
}
