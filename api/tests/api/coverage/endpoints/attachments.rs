use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (read, write) = (InProject("project:read"), InProject("comment:write"));
    let (added, deleted) = (Logs("attachment.added"), Logs("attachment.deleted"));
    // Undoing a deletion brings back no bytes, so `{attachment}` is only ever read.
    vec![
        rest("GET /tasks/{task}/attachments", 200, read, Reads),
        rest("POST /tasks/{task}/attachments", 201, write, added).asking("name=notes.txt").uploading("all is well"),
        rest("GET /attachments/{attachment}", 200, read, Reads),
        rest("DELETE /attachments/{attachment}", 204, write, deleted).on("{own_attachment}"),
        rest("DELETE /attachments/{attachment}", 204, InProject("project:update"), deleted).on("{others_attachment}"),

        function("attachments/delete", write, deleted, json!({ "attachment": "{own_attachment}" })),
        function("attachments/delete", InProject("project:update"), deleted, json!({ "attachment": "{others_attachment}" })),

        tool("attachments_read", read, Reads, json!({ "task": "{task}", "cursor": null })),
        tool("attachments_read", read, Reads, json!({ "attachment": "{attachment}" })),
        // A file may hold any character, and the brace keeps this one from being tried as typed text.
        tool("attachments_add", write, added, json!({ "task": "{task}", "name": "result.json", "text": "{\"passed\": 12}" })),
    ]
}
