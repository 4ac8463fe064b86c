use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let (manage, rule) = (Holders("agent:manage"), json!({ "permission": "task:delete" }));
    let (created, deleted) = (Logs("approval_rule.created"), Logs("approval_rule.deleted"));
    vec![
        rest("GET /workspaces/{ws}/approval-rules", 200, Members, Reads),
        rest("POST /workspaces/{ws}/approval-rules", 201, manage, created).with(rule.clone()),
        rest("DELETE /workspaces/{ws}/approval-rules/{rule}", 204, manage, deleted).on("{approval_rule}"),

        function("approval_rules/list", Members, Reads, json!({ "ws": "{ws}", "filter": { "member": null }, "cursor": null })),
        function("approval_rules/set", manage, created, json!({ "ws": "{ws}", "rules": [rule] })),
        function("approval_rules/delete", manage, deleted, json!({ "ws": "{ws}", "rule": "{approval_rule}" })),
        function("approvals/mine", Members, Reads, json!({ "ws": "{ws}" })),
        function("approvals/list", Members, Reads, json!({ "ws": "{ws}", "agent": null, "cursor": null })),
        function("approvals/read", Holders("team:manage"), Reads, json!({ "decision": "{held_action}" })),
        function("approvals/answer", Holders("team:manage"), Logs("approval.answered"), json!({ "decision": "{held_action}", "answer": { "option": "reject", "text": "Not now" } })),
    ]
}
