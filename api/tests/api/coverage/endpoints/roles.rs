use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, manage) = (Holders("member:read"), Holders("role:manage"));
    let role = json!({ "key": "new", "name": "New", "description": "About it", "permissions": ["project:read"] });
    let change = json!({ "name": "New", "description": "About it", "permissions": ["project:read"] });
    vec![
        rest("GET /permissions", 200, Anyone, Reads),
        rest("GET /workspaces/{ws}/roles", 200, read, Reads),
        rest("POST /workspaces/{ws}/roles", 201, manage, Logs("role.created")).with(role.clone()),
        rest("GET /workspaces/{ws}/roles/{role}", 200, read, Reads),
        rest("PATCH /workspaces/{ws}/roles/{role}", 200, manage, Logs("role.updated")).with(change.clone()),
        rest("DELETE /workspaces/{ws}/roles/{role}", 204, manage, Logs("role.deleted")),

        function("roles/list", read, Reads, json!({ "ws": "{ws}" })),
        function("roles/save", manage, Logs("role.created"), json!({ "ws": "{ws}", "role": role })),
        function("roles/save", manage, Logs("role.updated"), json!({ "ws": "{ws}", "key": "{role}", "role": change })),
        function("roles/delete", manage, Logs("role.deleted"), json!({ "ws": "{ws}", "key": "{role}", "replacement": null })),
    ]
}
