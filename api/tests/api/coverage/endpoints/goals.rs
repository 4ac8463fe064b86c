use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, manage) = (InProject("project:read"), InProject("goal:manage"));
    let goal = json!({ "title": "New", "description": "About it", "lead_id": "{member}", "start_date": "2030-01-14", "due_date": "2030-01-31" });
    vec![
        rest("GET /projects/{project}/goals", 200, read, Reads),
        rest("POST /projects/{project}/goals", 201, manage, Logs("goal.created")).with(goal.clone()),
        rest("GET /projects/{project}/goals/{goal}", 200, read, Reads),
        rest("PATCH /projects/{project}/goals/{goal}", 200, manage, Logs("goal.updated")).with(goal.clone()),
        rest("DELETE /projects/{project}/goals/{goal}", 204, manage, Logs("goal.deleted")),
        rest("GET /projects/{project}/goals/{goal}/report", 200, read, Reads),
        rest("POST /projects/{project}/goals/{goal}/end", 200, manage, Logs("goal.ended")).with(json!({})),

        function("goals/list", read, Reads, json!({ "project": "{project}", "cursor": null })),
        function("goals/save", manage, Logs("goal.created"), json!({ "project": "{project}", "input": goal })),
        function("goals/save", manage, Logs("goal.updated"), json!({ "project": "{project}", "goal": "{goal}", "input": goal })),
        function("goals/read", read, Reads, json!({ "project": "{project}", "goal": "{goal}" })),
        function("goals/end", manage, Logs("goal.ended"), json!({ "project": "{project}", "goal": "{goal}", "input": {} })),
        function("goals/delete", manage, Logs("goal.deleted"), json!({ "project": "{project}", "goal": "{goal}" })),
    ]
}
