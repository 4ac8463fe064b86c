use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let manage = Holders("budget:manage");
    vec![
        rest("GET /workspaces/{ws}/budgets", 200, Members, Reads),
        rest("POST /workspaces/{ws}/budgets", 201, manage, Logs("budget.created")).with(json!({ "limit_micros": 20_000_000, "period": "day" })),
        rest("GET /workspaces/{ws}/budgets/{budget}", 200, manage, Reads),
        rest("PATCH /workspaces/{ws}/budgets/{budget}", 200, manage, Logs("budget.updated")).with(json!({ "limit_micros": 30_000_000, "period": "week" })),
        rest("DELETE /workspaces/{ws}/budgets/{budget}", 204, manage, Logs("budget.deleted")),
    ]
}
