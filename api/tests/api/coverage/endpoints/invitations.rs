use super::*;
use crate::support::PASSWORD;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let newcomer = json!({ "token": "{token}", "email": "new@example.com", "display_name": "New", "password": PASSWORD });
    let accepting = vec![
        rest("GET /invitations/{token}", 200, Anyone, Reads),
        rest("POST /invitations/{token}/accept", 200, SignedIn, Logs("membership.accepted")),
        rest("POST /invitations/accept", 201, Anyone, Logs("membership.accepted")).with(newcomer.clone()),

        function("invitations/preview", Anyone, Reads, json!({ "token": "{token}" })),
        function("forms/accept_invitation", SignedIn, Logs("membership.accepted"), json!({ "token": "{token}" })),
        function("forms/accept_as_newcomer", Anyone, Logs("membership.accepted"), json!({ "input": newcomer })),
    ];
    [
        accepting,
        vec![rest("POST /workspaces/{ws}/invitations/bulk", 201, Holders("member:invite"), Logs("membership.invited")).uploading("new@example.com")],
        managing("/workspaces/{ws}", json!({ "workspace": "{ws}" }), Holders("member:invite"), ["{invitation}", "{addressed_invitation}"], "guest"),
        managing("/projects/{project}", json!({ "project": "{project}" }), InProject("project:members"), ["{project_invitation}", "{addressed_project_invitation}"], "viewer"),
    ].concat()
}

/// Only a person changes an invitation that names no address, so a change is tried on one that does.
#[rustfmt::skip]
fn managing(base: &str, to: Value, who: Who, [pending, addressed]: [&str; 2], other_role: &str) -> Vec<Endpoint> {
    let invitation = json!({ "email": "new@example.com", "role": "viewer", "ttl_days": 3 });
    let change = json!({ "role": other_role });
    let one = format!("{base}/invitations/{{invitation}}");
    vec![
        rest(&format!("GET {base}/invitations"), 200, who, Reads),
        rest(&format!("POST {base}/invitations"), 201, who, Logs("membership.invited")).with(invitation.clone()),
        rest(&format!("POST {one}/resend"), 200, who, Logs("invitation.resent")).on(pending),
        rest(&format!("PATCH {one}"), 200, who, Logs("invitation.updated")).on(addressed).with(change.clone()),
        rest(&format!("DELETE {one}"), 204, who, Logs("invitation.revoked")).on(pending),

        function("invitations/create", who, Logs("membership.invited"), json!({ "to": to, "invitation": invitation })),
        function("invitations/update", who, Logs("invitation.updated"), json!({ "to": to, "invitation": addressed, "change": change })),
        function("invitations/resend", who, Logs("invitation.resent"), json!({ "to": to, "invitation": pending })),
        function("invitations/revoke_many", who, Logs("invitation.revoked"), json!({ "to": to, "invitations": [pending] })),
        function("invitations/revoke", who, Logs("invitation.revoked"), json!({ "to": to, "invitation": pending })),
    ]
}
