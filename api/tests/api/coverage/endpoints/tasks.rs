use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, link) = (InProject("project:read"), InProject("task:link"));
    let edit = json!({
        "title": "New", "description": "About it", "priority": "high", "status": "backlog",
        "labels": ["bug"], "due_date": "2030-01-31", "estimate": 0.5, "goal_id": "{goal}", "reviewer_id": "{member}",
    });
    let mut task = edit.clone();
    task["assignee_id"] = json!("{member}");
    task["parent_id"] = json!("{dependency}");
    let (moves, away) = (LogsEach(&["task.moved", "task.arrived"]), json!({ "project_id": "{destination}" }));
    let needs = json!({ "depends_on": ["{dependency}"] });
    let filter = json!({ "q": "ready", "status": "todo", "priority": "medium", "order": "queue" });
    let mut rows = vec![
        rest("GET /projects/{project}/tasks", 200, read, Reads),
        rest("GET /projects/{project}/tasks/export", 200, read, Reads),
        rest("POST /projects/{project}/tasks", 201, InProject("task:create"), Logs("task.created")).with(task.clone()),
        rest("GET /tasks/{task}", 200, read, Reads),
        rest("PATCH /tasks/{task}", 200, InProject("task:update"), Logs("task.updated")).with(edit.clone()),
        rest("POST /tasks/{task}/reorder", 200, InProject("task:update"), Logs("task.reordered")).on("{failed_task}").with(json!({ "before": "#1" })),
        rest("DELETE /tasks/{task}", 204, InProject("task:delete"), Logs("task.deleted")),
        rest("POST /tasks/{task}/restore", 200, InProject("task:delete"), Logs("task.restored")).on("{deleted_task}"),
        rest("POST /tasks/{task}/move", 200, InProject("task:delete"), moves).with(away.clone()),
        rest("GET /projects/{project}/tasks/deleted", 200, InProject("task:delete"), Reads),
        rest("POST /projects/{project}/tasks/bulk", 200, InProject("task:update"), Logs("task.updated"))
            .with(json!({ "task_ids": ["#1"], "change": { "priority": "high", "add_labels": ["bug"], "goal_id": "{goal}", "due_date": "2030-01-31" } })),
        rest("POST /projects/{project}/tasks/bulk", 200, InProject("task:complete"), Logs("task.closed"))
            .with(json!({ "task_ids": ["#1"], "action": "close", "comment": "Because" })),
        rest("GET /tasks/{task}/dependents", 200, read, Reads),
        rest("POST /projects/{project}/tasks/claim-next", 200, InProject("task:claim"), Logs("task.claimed")).with(json!({ "wait": 0 })),
        rest("POST /tasks/{task}/renew", 200, InProject("task:claim"), Renews).on("{own_task}"),
        rest("GET /tasks/{task}/events", 200, read, Reads),
        rest("GET /tasks/{task}/dependencies", 200, read, Reads),
        rest("POST /tasks/{task}/dependencies", 201, link, Logs("task.linked")).on("{failed_task}").with(needs),
        rest("DELETE /tasks/{task}/dependencies/{dependency}", 204, link, Logs("task.unlinked")),
        rest("DELETE /tasks/{task}/pull-requests/{pull_request}", 204, InProject("task:update"), Logs("task.pull_request_unlinked")),

        function("tasks/mine", Members, Reads, json!({ "ws": "{ws}" })),
        function("tasks/board", read, Reads, json!({ "project": "{project}", "filter": filter, "only": [], "more": [] })),
        function("tasks/list", read, Reads, json!({ "project": "{project}", "filter": filter, "cursor": null })),
        function("tasks/read", read, Reads, json!({ "project": "{project}", "number": "{number}", "cursor": null, "history_cursor": null })),
        function("tasks/create_for_files", InProject("task:create"), Logs("task.created"), json!({ "project": "{project}", "task": task })),
        function("tasks/create", InProject("task:create"), Logs("task.created"), json!({ "project": "{project}", "task": task })),
        function("tasks/update", InProject("task:update"), Logs("task.updated"), json!({ "task": "{task}", "change": edit })),
        function("tasks/reorder", InProject("task:update"), Logs("task.reordered"), json!({ "task": "{failed_task}", "input": { "before": "#1" } })),
        function("tasks/delete", InProject("task:delete"), Logs("task.deleted"), json!({ "task": "{task}" })),
        function("tasks/move", InProject("task:delete"), moves, json!({ "task": "{task}", "input": away })),
        function("tasks/card", read, Reads, json!({ "task": "{task}" })),
        function("tasks/reviews", Members, Reads, json!({ "ws": "{ws}" })),
        function("tasks/deleted", InProject("task:delete"), Reads, json!({ "project": "{project}", "cursor": null })),
        function("tasks/restore", InProject("task:delete"), Logs("task.restored"), json!({ "task": "{deleted_task}" })),
        function("tasks/label", InProject("task:update"), Logs("task.updated"), json!({ "project": "{project}", "task": "{task}", "add_labels": ["bug"] })),
        function("tasks/bulk", InProject("task:update"), Logs("task.updated"), json!({ "project": "{project}", "request": { "task_ids": ["#1"], "change": { "priority": "high" } } })),
        function("tasks/link", link, Logs("task.linked"), json!({ "task": "{failed_task}", "depends_on": ["{dependency}"] })),
        function("tasks/unlink", link, Logs("task.unlinked"), json!({ "task": "{task}", "dependency": "{dependency}" })),
        function("tasks/unlink_pull_request", InProject("task:update"), Logs("task.pull_request_unlinked"), json!({ "task": "{task}", "pull_request": "{pull_request}" })),
    ];
    for (action, key, logged, task) in ACTIONS {
        let input = input_of(action);
        rows.push(function("tasks/act", InProject(key), Logs(logged), json!({ "task": task, "action": action, "input": input })));
        rows.push(rest(&format!("POST /tasks/{{task}}/{action}"), 200, InProject(key), Logs(logged)).on(task).with(input));
    }
    rows
}

pub fn input_of(action: &str) -> Value {
    let mut input = json!({ "comment": "Because" });
    if matches!(action, "assign" | "handoff") {
        input["member_id"] = json!("{member}");
    }
    input
}

/// Each action, the key that it needs, its entry, and a task that is ready for it.
pub const ACTIONS: [(&str, &str, &str, &str); 16] = [
    ("assign", "task:assign", "task.assigned", "{task}"),
    ("claim", "task:claim", "task.claimed", "{task}"),
    ("release", "task:claim", "task.released", "{own_task}"),
    ("fail", "task:claim", "task.failed", "{own_task}"),
    ("submit-review", "task:submit", "task.submitted", "{own_task}"),
    ("start-review", "task:review", "task.review_started", "{submitted_task}"),
    ("approve", "task:approve", "task.approved", "{submitted_task}"),
    ("request-changes", "task:approve", "task.changes_requested", "{submitted_task}"),
    ("complete", "task:complete", "task.completed", "{submitted_task}"),
    ("block", "task:approve", "task.blocked", "{task}"),
    ("handoff", "task:handoff", "task.handed_off", "{submitted_task}"),
    ("cancel", "task:cancel", "task.cancelled", "{task}"),
    ("retry", "queue:operate", "task.retried", "{failed_task}"),
    ("reopen", "task:complete", "task.reopened", "{done_task}"),
    ("start", "task:assign", "task.started", "{assigned_task}"),
    ("close", "task:complete", "task.closed", "{task}"),
];
