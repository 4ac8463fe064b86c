use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    vec![
        rest("GET /workspaces/{ws}/spend", 200, Members, Reads),
        rest("GET /workspaces/{ws}/spend/export", 200, Members, Reads),

        function("spend/report", Members, Reads, json!({ "ws": "{ws}", "filter": {} })),
    ]
}
