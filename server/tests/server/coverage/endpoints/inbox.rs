use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    vec![
        rest("GET /me/inbox", 200, SignedIn, Reads),
        rest("POST /me/inbox/read", 200, SignedIn, Unlogged),
        rest("POST /me/inbox/read", 200, Members, Unlogged).with(json!({ "workspace": "{ws}" })),
    ]
}
