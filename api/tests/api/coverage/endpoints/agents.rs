use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, create, oversee) = (Holders("member:read"), Holders("agent:create"), Holders("agent:manage"));
    let (bind, created) = (InProject("project:agents"), LogsEach(&["agent.created", "token.minted"]));
    let agent = json!({
        "display_name": "New", "description": "About it", "instructions": "Be brief", "role": "inherit",
        "permissions": ["task:claim"], "expires_at": null, "takes": "labelled", "takes_label": "bug",
    });
    let bound = json!({ "display_name": "New", "role": "contributor", "takes": "assigned" });
    let change = json!({ "display_name": "Renamed", "description": "About it", "takes": "labelled", "takes_label": "bug" });
    let token = json!({ "project_id": "{project}", "permissions": ["task:claim"], "expires_at": null });
    let (end, settle) = (json!({ "expires_at": "{tomorrow}" }), Holders("workspace:update"));
    let one_token = json!({ "ws": "{ws}", "agent": "{agent}", "token": "{agent_token}" });
    let of_agent = |row: Endpoint| Endpoint { path: row.path.replace("{member}", "{agent}").replace("{token_id}", "{agent_token}"), ..row };
    let mut rows = [
        rest("GET /workspaces/{ws}/agents/{member}", 200, read, Reads),
        rest("PATCH /workspaces/{ws}/agents/{member}", 200, oversee, Logs("agent.updated")).with(change.clone()),
        rest("GET /workspaces/{ws}/agents/{member}/events", 200, oversee, Reads),
        rest("GET /workspaces/{ws}/agents/{member}/tokens", 200, oversee, Reads),
        rest("POST /workspaces/{ws}/agents/{member}/tokens", 201, Sponsor, Logs("token.minted")).with(token.clone()),
        rest("POST /workspaces/{ws}/agents/{member}/tokens/{token_id}/rotate", 201, Sponsor, Logs("token.rotated")).with(json!({ "overlap_seconds": 60 })),
        rest("PATCH /workspaces/{ws}/agents/{member}/tokens/{token_id}", 200, oversee, Logs("token.shortened")).with(end.clone()),
        rest("DELETE /workspaces/{ws}/agents/{member}/tokens/{token_id}", 204, oversee, Logs("token.revoked")),
        rest("GET /workspaces/{ws}/agents/{member}/connections", 200, oversee, Reads),
        rest("DELETE /workspaces/{ws}/agents/{member}/connections/{connection}", 204, oversee, Logs("token.revoked")),
    ].map(of_agent).to_vec();
    rows.extend([
        rest("GET /workspaces/{ws}/agents", 200, Members, Reads),
        rest("GET /workspaces/{ws}/disallowed-agents", 200, settle, Reads),
        rest("GET /workspaces/{ws}/bots", 200, Members, Reads),
        rest("POST /workspaces/{ws}/agents", 201, create, created).with(agent.clone()),
        rest("POST /workspaces/{ws}/bots", 201, create, created).with(agent.clone()),
        rest("GET /projects/{project}/agents", 200, InProject("project:read"), Reads),
        rest("POST /projects/{project}/agents", 201, bind, created).with(bound.clone()),
        rest("DELETE /projects/{project}/agents/{member}", 204, bind, LogsEach(&["token.revoked", "membership.removed"])).on("{bound_agent}"),

        function("agents/list", Members, Reads, json!({ "ws": "{ws}", "cursor": null })),
        function("agents/read", read, Reads, json!({ "ws": "{ws}", "agent": "{agent}" })),
        function("agents/connected", read, Reads, json!({ "ws": "{ws}", "agent": "{agent}" })),
        function("agents/create", create, created, json!({ "ws": "{ws}", "agent": agent })),
        function("agents/create_in_project", bind, created, json!({ "project": "{project}", "agent": bound })),
        function("agents/update", oversee, Logs("agent.updated"), json!({ "ws": "{ws}", "agent": "{agent}", "change": change })),
        function("tokens/mint", Sponsor, Logs("token.minted"), json!({ "ws": "{ws}", "agent": "{agent}", "token": token })),
        function("tokens/rotate", Sponsor, Logs("token.rotated"), one_token.clone()),
        function("workspaces/disallowed_agents", settle, Reads, json!({ "ws": "{ws}", "agent_creation": "managers" })),
        function("tokens/shorten", oversee, Logs("token.shortened"), json!({ "ws": "{ws}", "agent": "{agent}", "token": "{agent_token}", "change": end })),
        function("connections/end", oversee, Logs("token.revoked"), json!({ "ws": "{ws}", "agent": "{agent}", "connection": "{connection}" })),
        function("oauth/consent", Anyone, Reads, json!({ "query": "{authorization}" })),
        function("forms/connect_client", create, created, json!({ "query": "{authorization}", "input": { "workspace": "{ws}", "access": "read_only" } })),
        function("tokens/revoke", oversee, Logs("token.revoked"), one_token),
    ]);
    rows
}
