use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    vec![
        rest("GET /me/inbox", 200, SignedIn, Reads),
        rest("POST /me/inbox/read", 200, SignedIn, Unlogged),
        rest("POST /me/inbox/read", 200, Members, Unlogged).with(json!({ "workspace": "{ws}" })),

        function("inbox/list", Members, Reads, json!({ "ws": "{ws}", "cursor": null })),
        function("inbox/mark_read", Members, Unlogged, json!({ "marks": { "workspace": "{ws}" } })),
    ]
}
