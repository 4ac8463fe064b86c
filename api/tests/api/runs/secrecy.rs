//! Those who cannot read a task find no trace of its runs.

use serde_json::json;

use super::{Crew, DECISIONS, RUNS, Run, answer, messages};
use crate::support::{Client, text};

#[tokio::test]
async fn a_run_in_a_private_project_is_to_others_as_if_it_were_not_there() {
    let Crew { app, ada, cy, robin, .. } = Crew::new().await;
    ada.configure(json!({ "access": "private", "is_public": true })).expect(200).await;
    let (agent, eve) = (ada.sponsor("admin").await, app.found("Elsewhere", "Eve").await);
    let mut socket = cy.listen("workspaces/acme/live").await;
    let run = Run::asked_by(&ada, &agent).await;
    run.send(messages(1..=1)).expect(200).await;
    let decision = run.ask("question").await;
    let secrets = [run.id.as_str(), decision.trim_start_matches("decisions/"), "Step 1", "May I"];
    let expect_no_trace = |body: String| assert!(!secrets.iter().any(|secret| body.contains(secret)), "{body}");

    expect_no_trace(app.anonymous().get("projects/site/public").send().await.expect(200).body);
    ada.configure(json!({ "is_public": false })).expect(200).await;
    let requests = |client: &Client, run: &str, decision: &str| {
        [
            client.get(run),
            client.get(&format!("{run}/steps")),
            client.post(&format!("{run}/steps"), json!({ "steps": [] })),
            client.post(&format!("{run}/questions"), json!({ "text": "Anyone?" })),
            client.request("POST", &format!("{run}/stop")),
            client.request("POST", &format!("{run}/retry")),
            client.get(decision),
            answer(client, decision, json!({ "option": "Yes" })),
        ]
    };
    for stranger in [&cy, &robin, &eve] {
        let absent = requests(stranger, "runs/run_absent", "decisions/dec_absent");
        for (hidden, absent) in requests(stranger, &run.path, &decision).into_iter().zip(absent) {
            assert_eq!(hidden.expect_error(404, "not_found").await, absent.expect(404).await);
        }
        assert_eq!(stranger.try_listen(&run.at("live")).await.err(), Some(404));
    }
    for member in [&cy, &robin] {
        let (of_the_agent, of_the_run) = (format!("{RUNS}?agent={}", agent.id), format!("{DECISIONS}?run={}", run.id));
        for list in [RUNS, DECISIONS, &of_the_agent, &of_the_run, "me/inbox"] {
            assert_eq!(member.get(list).expect(200).await["items"], json!([]), "{list}");
        }
        for path in ["workspaces/acme/agents", &agent.profile(), "workspaces/acme/search?q=step"] {
            let body = member.get(path).send().await.expect(200).body;
            assert!(!body.contains(text(&run.task["id"])), "{body}");
            expect_no_trace(body);
        }
    }
    ada.patch("workspaces/acme", json!({ "name": "Apex" })).expect(200).await;
    expect_no_trace(json!(socket.frames_until("workspace.updated").await).to_string());
}
