use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let manage = Holders("budget:manage");
    vec![
        rest("GET /workspaces/{ws}/spend", 200, Members, Reads),
        rest("GET /workspaces/{ws}/spend/export", 200, Members, Reads),

        function("spend/report", Members, Reads, json!({ "ws": "{ws}", "filter": {} })),
        function("budgets/list", Members, Reads, json!({ "ws": "{ws}", "subject": { "agent": "{selected}" }, "cursor": null })),
        function("budgets/create", manage, Logs("budget.created"), json!({ "ws": "{ws}", "input": { "limit_micros": 20_000_000, "period": "day" } })),
        function("budgets/update", manage, Logs("budget.updated"), json!({ "ws": "{ws}", "budget": "{budget}", "change": { "limit_micros": 30_000_000 } })),
        function("budgets/delete", manage, Logs("budget.deleted"), json!({ "ws": "{ws}", "budget": "{budget}" })),
    ]
}
