use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let question = json!({ "text": "Which one?", "options": ["This"], "kind": "question" });
    vec![
        rest("POST /runs/{run}/questions", 201, ItsAgent, Logs("decision.asked")).on("{own_run}").with(question),
        rest("GET /workspaces/{ws}/decisions", 200, Members, Reads),
        rest("GET /decisions/{decision}", 200, InProject("run:read"), Reads),
        rest("POST /decisions/{decision}/answer", 200, Asked, Logs("decision.answered")).with(json!({ "option": "This" })),
        rest("POST /projects/{project}/access-requests", 201, BelowOwners, Logs("access_request.made")).with(json!({ "role": "owner", "reason": "To help", "hours": 2 })),
        rest("DELETE /projects/{project}/access-requests/{decision}", 204, Requester, Logs("access_request.cancelled")).on("{access_request}"),

        function("decisions/of_run", InProject("project:read"), Reads, json!({ "run": "{run}" })),
        function("decisions/read", InProject("run:read"), Reads, json!({ "decision": "{decision}" })),
        function("decisions/answer", Asked, Logs("decision.answered"), json!({ "decision": "{decision}", "answer": { "option": "This" } })),
    ]
}
