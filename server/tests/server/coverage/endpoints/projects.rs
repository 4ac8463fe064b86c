use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, members) = (InProject("project:read"), InProject("project:members"));
    let project = json!({ "name": "New", "slug": "new", "description": "About it", "access": "private" });
    let settings = json!({
        "name": "New", "slug": "new", "description": "About it", "access": "private",
        "is_public": true, "join_mode": "open", "cta_enabled": true, "human_approval": true,
    });
    let (seat, role) = (json!({ "member_id": "{colleague}", "role": "viewer" }), json!({ "role": "viewer" }));
    vec![
        rest("GET /workspaces/{ws}/projects", 200, Members, Reads),
        rest("POST /workspaces/{ws}/projects", 201, Holders("project:create"), Logs("project.created")).with(project.clone()),
        rest("GET /projects/{project}", 200, read, Reads),
        rest("PATCH /projects/{project}", 200, InProject("project:update"), Logs("project.updated")).with(settings.clone()),
        rest("DELETE /projects/{project}", 204, InProject("project:delete"), Logs("project.deleted")),
        rest("GET /projects/{project}/events", 200, read, Reads),

        rest("GET /projects/{project}/members", 200, read, Reads),
        rest("POST /projects/{project}/members", 201, members, Logs("project_role.granted")).with(seat.clone()),
        rest("PATCH /projects/{project}/members/{member}", 200, members, Logs("project_role.granted")).with(role.clone()),
        rest("DELETE /projects/{project}/members/{member}", 204, members, Logs("project_role.removed")),
        rest("POST /projects/{project}/join", 200, SignedIn, Logs("membership.joined")).on("{open_project}"),

        rest("GET /projects/{project}/public", 200, Visitors, Reads),
        rest("GET /projects/{project}/public/tasks", 200, Visitors, Reads),
        rest("GET /projects/{project}/public/knowledge", 200, Visitors, Reads),
    ]
}
