use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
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
        function("members/find", read, Reads, json!({ "among": { "workspace": "{ws}" }, "q": "ada" })),
    ]
}
