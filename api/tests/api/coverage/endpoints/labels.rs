use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, manage) = (InProject("project:read"), InProject("label:manage"));
    let label = json!({ "name": "New", "color": "#4f52d9" });
    vec![
        rest("GET /projects/{project}/labels", 200, read, Reads),
        rest("POST /projects/{project}/labels", 201, manage, Logs("label.created")).with(label.clone()),
        rest("GET /projects/{project}/labels/{label}", 200, read, Reads),
        rest("PATCH /projects/{project}/labels/{label}", 200, manage, Logs("label.updated")).with(label.clone()),
        rest("DELETE /projects/{project}/labels/{label}", 204, manage, Logs("label.deleted")),

        function("labels/save", manage, Logs("label.created"), json!({ "project": "{project}", "input": label })),
        function("labels/save", manage, Logs("label.updated"), json!({ "project": "{project}", "label": "{label}", "input": label })),
        function("labels/delete", manage, Logs("label.deleted"), json!({ "project": "{project}", "label": "{label}" })),
    ]
}
