use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, claim) = (InProject("project:read"), InProject("task:claim"));
    let (list, task, held) = (json!({ "project": "{project}", "cursor": null }), json!({ "task": "{task}" }), json!({ "task": "{own_task}" }));
    let (entry, remark) = (json!({ "project": "{project}", "key": "{key}" }), json!({ "task": "{own_task}", "comment": "Because" }));
    let (schedules, schedule) = (InProject("schedule:manage"), json!({ "project": "{project}", "schedule": "{schedule}" }));
    let mut rows = vec![
        tool("me_get", Members, Reads, json!({})),
        tool("members_list", Holders("member:read"), Reads, json!({ "q": "ada", "cursor": null })),
        tool("members_list_in_project", read, Reads, list.clone()),
        tool("members_invite", Holders("member:invite"), Logs("membership.invited"), json!({ "email": "new@example.com", "role": "viewer", "ttl_days": 3 })),
        tool("members_invite", InProject("project:members"), Logs("membership.invited"), json!({ "project": "{project}", "email": "new@example.com" })),
        tool("workspace_search", Members, Reads, json!({ "q": "ready" })),
        tool("inbox_list", Members, Reads, json!({ "cursor": null })),
        tool("inbox_mark_read", Members, Unlogged, json!({})),
        tool("inbox_follow", InProject("project:read"), Unlogged, json!({ "task": "{task}", "following": true })),

        tool("projects_list", Members, Reads, json!({ "cursor": null })),
        tool("projects_get", read, Reads, json!({ "project": "{project}" })),
        tool("projects_create", Holders("project:create"), Logs("project.created"), json!({ "name": "New", "description": "About it" })),
        tool("labels_list", read, Reads, list.clone()),
        tool("labels_create", InProject("label:manage"), Logs("label.created"), json!({ "project": "{project}", "name": "New", "color": "#4f52d9" })),
        tool("goals_list", read, Reads, list.clone()),
        tool("goals_list", read, Reads, json!({ "project": "{project}", "report": "{goal}" })),
        tool("goals_write", InProject("goal:manage"), Logs("goal.ended"), json!({ "project": "{project}", "goal": "{goal}", "end": true })),
        tool("goals_write", InProject("goal:manage"), Logs("goal.created"), json!({ "project": "{project}", "title": "New", "lead_id": "{member}" })),
        tool("goals_write", InProject("goal:manage"), Logs("goal.updated"), json!({ "project": "{project}", "goal": "{goal}", "title": "New" })),

        tool("tasks_list", read, Reads, json!({ "project": "{project}", "q": "ready", "status": "todo", "cursor": null })),
        tool("tasks_get", read, Reads, task.clone()),
        tool("tasks_create", InProject("task:create"), Logs("task.created"), json!({ "project": "{project}", "title": "New", "labels": ["bug"], "assignee_id": "{member}" })),
        tool("tasks_update", InProject("task:update"), Logs("task.updated"), json!({ "task": "{task}", "title": "New", "goal_id": "{goal}" })),
        tool("tasks_update", InProject("task:update"), Logs("task.reordered"), json!({ "task": "{failed_task}", "before": "#1" })),
        tool("tasks_link", InProject("task:link"), Logs("task.linked"), json!({ "task": "{failed_task}", "depends_on": ["{dependency}"] })),
        tool("tasks_delete", InProject("task:delete"), Logs("task.deleted"), task.clone()),
        tool("tasks_update", InProject("task:update"), Logs("task.updated"), json!({ "task": "{task}", "parent_id": "{dependency}" })),
        tool("tasks_move", InProject("task:delete"), LogsEach(&["task.moved", "task.arrived"]), json!({ "task": "{task}", "project_id": "{destination}" })),
        tool("tasks_bulk", InProject("task:assign"), Logs("task.assigned"), json!({ "project": "{project}", "task_ids": ["#1"], "assignee_id": "{member}" })),
        tool("tasks_claim_next", claim, Logs("task.claimed"), json!({ "project": "{project}", "wait": 0 })),
        tool("tasks_claim", claim, Logs("task.claimed"), task),
        tool("tasks_renew", claim, Renews, held.clone()),
        tool("tasks_submit_review", InProject("task:submit"), Logs("task.submitted"), remark.clone()),
        tool("tasks_fail", claim, Logs("task.failed"), remark),
        tool("tasks_release", claim, Logs("task.released"), held),
        tool("tasks_act", InProject("task:update"), Logs("task.updated"), json!({ "task": "{task}", "action": "shelve" })),
        tool("runs_ask", ItsAgent, Logs("decision.asked"), json!({ "task": "{own_task}", "text": "Which one?", "options": ["This"], "wait": 0 })),
        tool("decisions_get", ItsAgent, Reads, json!({ "decision": "{own_decision}", "wait": 0 })),
        tool("comments_list", read, Reads, json!({ "task": "{task}", "cursor": null })),
        tool("comments_add", InProject("comment:write"), Logs("comment.added"), json!({ "task": "{task}", "body": "Well said" })),

        tool("queue_get", read, Reads, json!({ "project": "{project}" })),
        tool("queue_command", InProject("queue:operate"), LogsEach(&["task.retried", "queue.retried"]), json!({ "project": "{project}", "command": "bulk-retry" })),
        tool("schedules_list", read, Reads, json!({ "project": "{project}" })),
        tool("schedules_write", schedules, Logs("schedule.created"), json!({ "project": "{project}", "name": "New", "cron": "15 9 * * *", "task": { "title": "New" } })),
        tool("schedules_write", schedules, Logs("schedule.paused"), json!({ "project": "{project}", "schedule": "{schedule}", "paused": true })),
        tool("schedules_run", schedules, LogsEach(&["task.created", "schedule.ran"]), schedule.clone()),
        tool("schedules_delete", schedules, Logs("schedule.deleted"), schedule),

        tool("knowledge_list", read, Reads, list),
        tool("knowledge_get", read, Reads, entry.clone()),
        tool("knowledge_write", InProject("knowledge:write"), Logs("knowledge.written"), json!({ "project": "{project}", "key": "guides/new", "title": "New", "content": "How to" })),
        tool("knowledge_delete", InProject("knowledge:delete"), Logs("knowledge.deleted"), entry),
    ];
    for (action, key, logged, task) in tasks::ACTIONS {
        let mut arguments = tasks::input_of(action);
        (arguments["task"], arguments["action"]) = (json!(task), json!(action));
        rows.push(tool("tasks_act", InProject(key), Logs(logged), arguments));
    }
    rows
}
