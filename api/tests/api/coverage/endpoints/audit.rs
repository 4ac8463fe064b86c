use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, retain, changed) = (Holders("audit:read"), Holders("audit:retain"), Logs("audit.retention_changed"));
    let retention = json!({ "kept": { "audit_log": "{ws}" }, "days": 30 });
    vec![
        rest("GET /workspaces/{ws}/audit", 200, read, Reads),
        rest("GET /workspaces/{ws}/audit/verify", 200, read, Reads),
        rest("GET /workspaces/{ws}/audit/export", 200, read, Reads),
        rest("GET /workspaces/{ws}/audit/retention", 200, read, Reads),
        rest("PUT /workspaces/{ws}/audit/retention", 200, retain, changed).with(json!({ "days": 30 })),
        rest("GET /projects/{project}/audit", 200, InProject("project:audit"), Reads),

        function("audit/list", read, Reads, json!({ "ws": "{ws}", "filter": { "action": "membership" }, "cursor": null })),
        function("audit/verify", read, Reads, json!({ "ws": "{ws}" })),
        function("audit/list", InProject("project:audit"), Reads, json!({ "ws": "", "project": "{project}", "filter": { "action": "task" }, "cursor": null })),
        function("audit/retention", Members, Reads, json!({ "ws": "{ws}" })),
        function("retention/preview", read, Reads, retention.clone()),
        function("retention/save", retain, changed, retention),
    ]
}
