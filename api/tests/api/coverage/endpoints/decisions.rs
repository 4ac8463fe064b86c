use super::*;

#[rustfmt::skip]
pub fn rows() -> Vec<Endpoint> {
    let question = json!({ "text": "Which one?", "options": ["This"], "kind": "question" });
    vec![
        rest("POST /runs/{run}/questions", 201, ItsAgent, Logs("decision.asked")).on("{own_run}").with(question),
        rest("GET /workspaces/{ws}/decisions", 200, Members, Reads),
        rest("GET /decisions/{decision}", 200, InProject("run:read"), Reads),
        rest("POST /decisions/{decision}/answer", 200, Asked, Logs("decision.answered")).with(json!({ "option": "This" })),
    ]
}
