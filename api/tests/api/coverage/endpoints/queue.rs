use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, operate, update) = (InProject("project:read"), InProject("queue:operate"), InProject("project:update"));
    let command = |who, effect, command| rest("POST /projects/{project}/commands", 200, who, effect).with(command);
    let rule = json!({ "member_id": "{bound_agent}", "requests": 5, "per_seconds": 60 });
    let retention = json!({ "kept": { "finished_tasks": "{project}" }, "days": 30 });
    vec![
        rest("GET /projects/{project}/queue", 200, read, Reads),
        rest("GET /tasks/{task}/pickup", 200, read, Reads),
        command(operate, Logs("task.retried"), json!({ "command": "retry", "task_id": "{failed_task}" })),
        command(InProject("task:cancel"), Logs("task.cancelled"), json!({ "command": "cancel", "task_id": "{task}" })),
        command(operate, LogsEach(&["task.cancelled", "queue.purged"]), json!({ "command": "purge", "expected": 1 })),
        command(operate, Logs("queue.restarted"), json!({ "command": "restart", "member_id": "{bound_agent}" })),
        rest("GET /projects/{project}/retention", 200, update, Reads),

        rest("GET /projects/{project}/rate-limits", 200, read, Reads),
        rest("POST /projects/{project}/rate-limits", 201, update, Logs("rate_limit.created")).with(rule.clone()),
        rest("GET /projects/{project}/rate-limits/{rule}", 200, read, Reads),
        rest("PATCH /projects/{project}/rate-limits/{rule}", 200, update, Logs("rate_limit.updated")).with(rule.clone()),
        rest("DELETE /projects/{project}/rate-limits/{rule}", 204, update, Logs("rate_limit.deleted")),

        function("queue/read", read, Reads, json!({ "project": "{project}" })),
        function("tasks/pickup", read, Reads, json!({ "task": "{task}" })),
        function("queue/command", operate, LogsEach(&["task.retried", "queue.retried"]), json!({ "project": "{project}", "input": { "command": "bulk-retry" } })),
        function("rate_limits/list", read, Reads, json!({ "project": "{project}" })),
        function("rate_limits/save", update, Logs("rate_limit.updated"), json!({ "project": "{project}", "rule": "{rule}", "input": rule })),
        function("rate_limits/delete", update, Logs("rate_limit.deleted"), json!({ "project": "{project}", "rule": "{rule}" })),
        function("retention/preview", update, Reads, retention.clone()),
        function("retention/save", update, Logs("project.updated"), retention),
    ]
}
