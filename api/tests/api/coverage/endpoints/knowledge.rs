use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, write) = (InProject("project:read"), InProject("knowledge:write"));
    let entry = json!({ "title": "New", "content": "How to", "tags": ["guide"], "public": true, "version": 0 });
    let restoration = json!({ "restore": 1, "version": 2 });
    vec![
        rest("GET /projects/{project}/knowledge", 200, read, Reads),
        rest("GET /projects/{project}/knowledge/{key}", 200, read, Reads),
        rest("PUT /projects/{project}/knowledge/{key}", 200, write, Logs("knowledge.written")).on("guides/new").with(entry.clone()),
        rest("DELETE /projects/{project}/knowledge/{key}", 204, InProject("knowledge:delete"), Logs("knowledge.deleted")),
        rest("GET /projects/{project}/knowledge-versions/{key}", 200, read, Reads),
        rest("POST /projects/{project}/knowledge-versions/{key}", 200, write, Logs("knowledge.written")).with(restoration.clone()),
        rest("GET /projects/{project}/knowledge-diff/{key}", 200, read, Reads),

        function("knowledge/history", read, Reads, json!({ "project": "{project}", "key": "{key}", "compared": { "from": 1 } })),
        function("knowledge/restore", write, Logs("knowledge.written"), json!({ "project": "{project}", "key": "{key}", "input": restoration })),
        function("knowledge/list", read, Reads, json!({ "project": "{project}", "filter": { "q": "guide" }, "cursor": null })),
        function("knowledge/read", read, Reads, json!({ "project": "{project}", "key": "{key}" })),
        function("knowledge/write", write, Logs("knowledge.written"), json!({ "project": "{project}", "key": "guides/new", "input": entry })),
        function("knowledge/delete", InProject("knowledge:delete"), Logs("knowledge.deleted"), json!({ "project": "{project}", "key": "{key}" })),
    ]
}
