use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, members) = (InProject("project:read"), InProject("project:members"));
    let project = json!({ "name": "New", "slug": "new", "key": "NEW", "description": "About it", "access": "private" });
    let settings = json!({
        "name": "New", "slug": "new", "key": "NEW", "description": "About it", "access": "private",
        "is_public": true, "join_mode": "open", "cta_enabled": true, "human_approval": true,
    });
    let (seat, role) = (json!({ "member_id": "{colleague}", "role": "viewer" }), json!({ "role": "viewer" }));
    // The agent that is bound to the project goes with it.
    let deleted = LogsEach(&["token.revoked", "membership.removed", "project.deleted"]);
    vec![
        rest("GET /workspaces/{ws}/projects", 200, Members, Reads),
        rest("POST /workspaces/{ws}/projects", 201, Holders("project:create"), Logs("project.created")).with(project.clone()),
        rest("GET /projects/{project}", 200, read, Reads),
        rest("PATCH /projects/{project}", 200, InProject("project:update"), Logs("project.updated")).with(settings.clone()),
        rest("PATCH /projects/{project}", 200, members, Logs("project.updated")).with(json!({ "members_maintain": true })),
        rest("DELETE /projects/{project}", 204, InProject("project:delete"), deleted),
        rest("GET /projects/{project}/events", 200, read, Reads),

        rest("GET /projects/{project}/members", 200, read, Reads),
        rest("POST /projects/{project}/members", 201, members, Logs("project_role.granted")).with(seat.clone()),
        rest("PATCH /projects/{project}/members/{member}", 200, members, Logs("project_role.granted")).with(role),
        rest("DELETE /projects/{project}/members/{member}", 204, members, Logs("project_role.removed")),
        rest("GET /projects/{project}/access-changes", 200, InProject("project:audit"), Reads),
        rest("POST /projects/{project}/join", 200, SignedIn, Logs("membership.joined")).on("{open_project}"),

        rest("GET /projects/{project}/public", 200, Visitors, Reads),
        rest("GET /projects/{project}/public/tasks", 200, Visitors, Reads),
        rest("GET /projects/{project}/public/knowledge", 200, Visitors, Reads),

        function("projects/create", Holders("project:create"), Logs("project.created"), json!({ "ws": "{ws}", "project": project })),
        function("projects/list", Members, Reads, json!({ "ws": "{ws}", "cursor": null })),
        function("projects/frame", read, Reads, json!({ "project": "{project}" })),
        function("projects/update", InProject("project:update"), Logs("project.updated"), json!({ "project": "{project}", "change": settings })),
        function("impact", InProject("project:update"), Reads, json!({ "ws": "{ws}", "change": { "change": "make_private", "project": "{project}" } })),
        function("projects/delete", InProject("project:delete"), deleted, json!({ "project": "{project}" })),
        function("projects/activity", read, Reads, json!({ "project": "{project}", "cursor": null })),
        function("members/find", read, Reads, json!({ "among": { "project": "{project}" }, "q": "ada" })),
        function("project_members/list", read, Reads, json!({ "project": "{project}", "q": "ada", "can": "task:claim", "cursor": null, "invitations_cursor": null })),
        function("project_members/add", members, Logs("project_role.granted"), json!({ "project": "{project}", "member": seat })),
        function("project_members/set_role", members, Logs("project_role.granted"), json!({ "project": "{project}", "member": "{member}", "role": "viewer" })),
        function("project_members/set_end", members, Logs("project_role.granted"), json!({ "project": "{project}", "member": "{member}", "change": { "expires_at": "{tomorrow}" } })),
        function("access_changes/of_project", InProject("project:audit"), Reads, json!({ "project": "{project}", "period": {}, "cursor": null })),
        function("project_members/remove", members, Logs("project_role.removed"), json!({ "project": "{project}", "member": "{member}" })),
        function("forms/join_project", SignedIn, Logs("membership.joined"), json!({ "project": "{open_project}" })),
        function("public/project", Visitors, Reads, json!({ "project": "{project}", "cursor": null, "knowledge_cursor": null })),
        function("public/knowledge", Visitors, Reads, json!({ "project": "{project}", "key": "{key}" })),
    ]
}
