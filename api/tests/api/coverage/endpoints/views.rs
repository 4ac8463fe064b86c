use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (shares, manages) = (Holders("project:create"), Holders("workspace:update"));
    let filter = json!({ "q": "Ready", "status": "todo", "label": "bug", "group": "priority" });
    let (private, shared) = (json!({ "name": "Mine", "filter": filter }), json!({ "name": "Ours", "shared": true }));
    let change = json!({ "name": "Renamed", "filter": filter, "version": 1 });
    vec![
        rest("GET /workspaces/{ws}/tasks", 200, Members, Reads),
        rest("GET /workspaces/{ws}/tasks/export", 200, Members, Reads),
        rest("GET /workspaces/{ws}/views", 200, Members, Reads),
        rest("POST /workspaces/{ws}/views", 201, Members, Unlogged).with(private.clone()),
        rest("POST /workspaces/{ws}/views", 201, shares, Logs("view.shared")).with(shared),
        rest("GET /views/{view}", 200, Members, Reads),
        rest("GET /views/{view}/tasks", 200, Members, Reads),
        rest("PATCH /views/{view}", 200, manages, Logs("view.updated")).with(change.clone()),
        rest("DELETE /views/{view}", 204, manages, Logs("view.deleted")),

        function("tasks/all", Members, Reads, json!({ "ws": "{ws}", "filter": { "status": "todo" }, "cursor": null, "pages": 1 })),
        function("views/create", Members, Unlogged, json!({ "ws": "{ws}", "input": private })),
        function("views/update", manages, Logs("view.updated"), json!({ "view": "{view}", "change": change })),
        function("views/delete", manages, Logs("view.deleted"), json!({ "view": "{view}" })),
    ]
}
