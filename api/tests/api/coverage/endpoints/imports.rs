use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (manage, edit) = (InProject("project:update"), InProject("task:update"));
    let (cancelled, on_all, on_one) = (Logs("import.cancelled"), Logs("task.import_allowed"), Logs("task.agents_allowed"));
    vec![
        rest("POST /projects/{project}/imports", 202, manage, Logs("import.started")).uploading("Title,Status\nNew,Todo"),
        rest("GET /projects/{project}/imports", 200, manage, Reads),
        rest("GET /imports/{import}", 200, manage, Reads),
        rest("POST /imports/{import}/cancel", 200, manage, cancelled),
        rest("POST /imports/{import}/allow-agents", 200, manage, on_all),
        rest("POST /tasks/{task}/allow-agents", 200, edit, on_one).on("{imported_task}"),

        function("imports/list", InProject("project:read"), Reads, json!({ "project": "{project}", "cursor": null })),
        function("imports/cancel", manage, cancelled, json!({ "import": "{import}" })),
        function("imports/allow_agents", manage, on_all, json!({ "import": "{import}" })),
        function("tasks/allow_agents", edit, on_one, json!({ "task": "{imported_task}" })),
    ]
}
