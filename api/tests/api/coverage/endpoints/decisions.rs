use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let question = json!({ "text": "Which one?", "options": ["This"], "kind": "question" });
    vec![
        rest("POST /runs/{run}/questions", 201, ItsAgent, Logs("decision.asked")).on("{own_run}").with(question),
        rest("GET /workspaces/{ws}/decisions", 200, Members, Reads),
        rest("GET /decisions/{decision}", 200, InProject("run:read"), Reads),
        rest("POST /decisions/{decision}/answer", 200, Asked, Logs("decision.answered")).with(json!({ "option": "This" })),
        rest("POST /decisions/{decision}/withdraw", 200, Agents, Logs("approval.ended")).on("{own_held_action}"),
        rest("POST /projects/{project}/access-requests", 201, BelowOwners, Logs("access_request.made")).with(json!({ "role": "owner", "reason": "To help", "hours": 2 })),
        rest("DELETE /projects/{project}/access-requests/{decision}", 204, Requester, Logs("access_request.cancelled")).on("{access_request}"),

        function("decisions/of_run", InProject("project:read"), Reads, json!({ "run": "{run}" })),
        function("decisions/read", InProject("run:read"), Reads, json!({ "decision": "{decision}" })),
        function("decisions/answer", Asked, Logs("decision.answered"), json!({ "decision": "{decision}", "answer": { "option": "This" } })),
        function("access_requests/list", InProject("project:read"), Reads, json!({ "project": "{project}", "only_pending": true })),
        function("access_requests/make", BelowOwners, Logs("access_request.made"), json!({ "project": "{project}", "request": { "role": "owner", "hours": 2 } })),
        function("access_requests/withdraw", Requester, Logs("access_request.cancelled"), json!({ "project": "{project}", "decision": "{access_request}" })),
        function("access_requests/answer", InProject("project:members"), Logs("access_request.answered"), json!({ "decision": "{access_request}", "answer": { "option": "reject" } })),
    ]
}
