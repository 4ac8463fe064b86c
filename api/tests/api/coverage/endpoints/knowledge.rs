use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, write) = (InProject("project:read"), InProject("knowledge:write"));
    let entry = json!({ "title": "New", "content": "How to", "tags": ["guide"], "public": true, "version": 0 });
    vec![
        rest("GET /projects/{project}/knowledge", 200, read, Reads),
        rest("GET /projects/{project}/knowledge/{key}", 200, read, Reads),
        rest("PUT /projects/{project}/knowledge/{key}", 200, write, Logs("knowledge.written")).on("guides/new").with(entry.clone()),
        rest("DELETE /projects/{project}/knowledge/{key}", 204, InProject("knowledge:delete"), Logs("knowledge.deleted")),

        function("knowledge/list", read, Reads, json!({ "project": "{project}", "filter": { "q": "guide" }, "cursor": null })),
        function("knowledge/read", read, Reads, json!({ "project": "{project}", "key": "{key}" })),
        function("knowledge/write", write, Logs("knowledge.written"), json!({ "project": "{project}", "key": "guides/new", "input": entry })),
        function("knowledge/delete", InProject("knowledge:delete"), Logs("knowledge.deleted"), json!({ "project": "{project}", "key": "{key}" })),
    ]
}
