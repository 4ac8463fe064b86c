use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, manage, members) = (Holders("member:read"), Holders("team:manage"), InProject("project:members"));
    let team = json!({ "name": "New", "lead_id": "{colleague}" });
    let place = |member, is_on| json!({ "ws": "{ws}", "team": "{team}", "member": member, "is_on": is_on });
    vec![
        rest("GET /workspaces/{ws}/teams", 200, read, Reads),
        rest("POST /workspaces/{ws}/teams", 201, manage, Logs("team.created")).with(team.clone()),
        rest("GET /workspaces/{ws}/teams/{team}", 200, read, Reads),
        rest("PATCH /workspaces/{ws}/teams/{team}", 200, manage, Logs("team.updated")).with(team.clone()),
        rest("DELETE /workspaces/{ws}/teams/{team}", 204, manage, Logs("team.deleted")),
        rest("PUT /workspaces/{ws}/teams/{team}/members/{member}", 200, manage, Logs("team.member_added")).on("{colleague}"),
        rest("DELETE /workspaces/{ws}/teams/{team}/members/{member}", 204, manage, Logs("team.member_removed")).on("{teammate}"),

        rest("GET /projects/{project}/teams", 200, InProject("project:read"), Reads),
        rest("POST /projects/{project}/members", 201, members, Logs("team.role_granted")).with(json!({ "team_id": "{team}", "role": "viewer" })),
        rest("PATCH /projects/{project}/members/{member}", 200, members, Logs("team.role_granted")).on("{project_team}").with(json!({ "role": "editor" })),
        rest("DELETE /projects/{project}/members/{member}", 204, members, Logs("team.role_removed")).on("{project_team}"),

        function("teams/list", read, Reads, json!({ "ws": "{ws}", "cursor": null })),
        function("teams/read", read, Reads, json!({ "ws": "{ws}", "team": "{team}", "cursor": null })),
        function("teams/save", manage, Logs("team.created"), json!({ "ws": "{ws}", "input": team })),
        function("teams/save", manage, Logs("team.updated"), json!({ "ws": "{ws}", "team": "{team}", "input": team })),
        function("teams/place", manage, Logs("team.member_added"), place("{colleague}", true)),
        function("teams/place", manage, Logs("team.member_removed"), place("{teammate}", false)),
        function("teams/place", manage, Logs("team.place_changed"), json!({ "ws": "{ws}", "team": "{team}", "member": "{teammate}", "is_on": true, "place": { "expires_at": "{tomorrow}" } })),
        function("teams/delete", manage, Logs("team.deleted"), json!({ "ws": "{ws}", "team": "{team}" })),
    ]
}
