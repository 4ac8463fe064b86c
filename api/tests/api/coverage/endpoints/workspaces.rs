use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let naming = json!({ "name": "New", "slug": "new" });
    vec![
        rest("GET /workspaces", 200, SignedIn, Reads),
        rest("POST /workspaces", 201, SignedIn, Logs("workspace.created")).with(naming.clone()),
        rest("GET /workspaces/{ws}", 200, Members, Reads),
        rest("PATCH /workspaces/{ws}", 200, Holders("workspace:update"), Logs("workspace.updated")).with(naming.clone()),
        rest("DELETE /workspaces/{ws}", 204, Holders("workspace:delete"), Unlogged),
        rest("GET /workspaces/{ws}/unmet-demands", 200, Who::Owners, Reads).asking("require_second_factor=true"),
        rest("GET /workspaces/{ws}/export", 200, Who::Owners, Logs("workspace.exported")),
        rest("GET /workspaces/{ws}/search", 200, Members, Reads),
        rest("GET /workspaces/{ws}/impact", 200, Holders("role:manage"), Reads).asking("change=role_permissions&role=viewer"),
        // Only a caller who has passed the check is told that this route needs a socket.
        rest("GET /workspaces/{ws}/live", 400, Members, Reads),

        function("frame", Members, Reads, json!({ "ws": "{ws}" })),
        function("accounts/workspaces", Anyone, Reads, json!({})),
        function("forms/create_workspace", SignedIn, Logs("workspace.created"), json!({ "input": naming })),
        function("workspaces/update", Holders("workspace:update"), Logs("workspace.updated"), json!({ "ws": "{ws}", "change": naming })),
        function("workspaces/delete", Holders("workspace:delete"), Unlogged, json!({ "ws": "{ws}" })),
        function("workspaces/unmet_demands", Who::Owners, Reads, json!({ "ws": "{ws}", "asked": { "require_second_factor": true } })),
        function("search", Members, Reads, json!({ "ws": "{ws}", "q": "ready" })),
    ]
}
