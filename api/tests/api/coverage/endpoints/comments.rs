use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (write, comment) = (InProject("comment:write"), json!({ "body": "Well said" }));
    let (read, edit) = (InProject("project:read"), InProject("task:update"));
    let (tick, text) = (json!({ "item": 1, "done": true }), json!({ "body": "See #1, @Ada" }));
    vec![
        rest("GET /tasks/{task}/comments", 200, InProject("project:read"), Reads),
        rest("POST /tasks/{task}/comments", 201, write, Logs("comment.added")).with(comment.clone()),
        rest("PATCH /tasks/{task}/comments/{comment}", 200, write, Logs("comment.edited")).on("{own_comment}").with(comment),
        rest("DELETE /tasks/{task}/comments/{comment}", 204, write, Logs("comment.deleted")).on("{own_comment}"),
        rest("DELETE /tasks/{task}/comments/{comment}", 204, InProject("project:update"), Logs("comment.deleted")),

        function("comments/save", write, Logs("comment.added"), json!({ "task": "{task}", "body": "Well said" })),
        function("comments/save", write, Logs("comment.edited"), json!({ "task": "{task}", "comment": "{own_comment}", "body": "Well said" })),
        function("comments/delete", write, Logs("comment.deleted"), json!({ "task": "{task}", "comment": "{own_comment}" })),
        function("comments/delete", InProject("project:update"), Logs("comment.deleted"), json!({ "task": "{task}", "comment": "{comment}" })),

        rest("PATCH /tasks/{task}/checklist", 200, edit, Logs("task.updated")).with(tick.clone()),
        rest("PATCH /tasks/{task}/comments/{comment}/checklist", 200, write, Logs("comment.edited")).on("{own_comment}").with(tick.clone()),
        rest("POST /projects/{project}/markdown/preview", 200, read, Reads).with(text.clone()),
        function("tasks/tick", edit, Logs("task.updated"), json!({ "task": "{task}", "tick": tick })),
        function("comments/tick", write, Logs("comment.edited"), json!({ "task": "{task}", "comment": "{own_comment}", "tick": tick })),
        function("markdown/preview", read, Reads, json!({ "project": "{project}", "input": text })),
        function("mentions/find", read, Reads, json!({ "project": "{project}", "q": "ada" })),
    ]
}
