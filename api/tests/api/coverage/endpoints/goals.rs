use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, manage) = (InProject("project:read"), InProject("goal:manage"));
    let goal = json!({ "title": "New", "description": "About it", "lead_id": "{member}", "due_date": "2030-01-31" });
    vec![
        rest("GET /projects/{project}/goals", 200, read, Reads),
        rest("POST /projects/{project}/goals", 201, manage, Logs("goal.created")).with(goal.clone()),
        rest("GET /projects/{project}/goals/{goal}", 200, read, Reads),
        rest("PATCH /projects/{project}/goals/{goal}", 200, manage, Logs("goal.updated")).with(goal.clone()),
        rest("DELETE /projects/{project}/goals/{goal}", 204, manage, Logs("goal.deleted")),

        function("goals/list", read, Reads, json!({ "project": "{project}", "cursor": null })),
        function("goals/save", manage, Logs("goal.created"), json!({ "project": "{project}", "input": goal })),
        function("goals/save", manage, Logs("goal.updated"), json!({ "project": "{project}", "goal": "{goal}", "input": goal })),
        function("goals/delete", manage, Logs("goal.deleted"), json!({ "project": "{project}", "goal": "{goal}" })),
    ]
}
