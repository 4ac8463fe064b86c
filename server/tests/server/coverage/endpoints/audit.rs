use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let read = Holders("audit:read");
    vec![
        rest("GET /workspaces/{ws}/audit", 200, read, Reads),
        rest("GET /workspaces/{ws}/audit/verify", 200, read, Reads),
        rest("GET /projects/{project}/audit", 200, InProject("project:audit"), Reads),

        function("audit/list", read, Reads, json!({ "ws": "{ws}", "filter": { "action": "membership" }, "cursor": null })),
        function("audit/verify", read, Reads, json!({ "ws": "{ws}" })),
        function("audit/list", InProject("project:audit"), Reads, json!({ "ws": "", "project": "{project}", "filter": { "action": "task" }, "cursor": null })),
    ]
}
