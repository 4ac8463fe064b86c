//! What an agent asks, and who answers it.

use muster_model::limits::{OPEN_QUESTIONS, OPTIONS, QUESTION};
use muster_model::time::MINUTE;
use serde_json::{Value, json};

use super::{Crew, DECISIONS, Run, answer};
use crate::support::{Client, column, start_until, tally, text};

async fn questions_in_the_inbox_of(reader: &Client) -> usize {
    reader.listed("me/inbox?view=waiting", "kind").await.iter().filter(|kind| *kind == "question").count()
}

/// The names of those whom a run or a decision waits for.
fn waits_for(waiting: &Value) -> Vec<&str> {
    let people = waiting["waits_for"].as_array().expect("a list");
    let mut names: Vec<_> = people.iter().map(|person| text(&person["display_name"])).collect();
    names.sort_unstable();
    names
}

#[tokio::test]
async fn a_question_holds_the_run_until_the_requester_or_the_sponsor_answers_it_once() {
    let crew = Crew::new().await;
    let (Crew { app, ada, bo, cy, robin }, run) = (&crew, crew.start().await);
    let question = json!({ "text": format!("Which colour?\nMy token is {}", run.token), "options": ["Red", "Blue"] });
    let asked = run.holder.post(&run.at("questions"), question).expect(201).await;
    let (first, second) = (format!("decisions/{}", text(&asked["id"])), run.ask("question").await);
    assert_eq!(
        json!([asked["kind"], asked["status"], asked["options"]]),
        json!(["question", "pending", ["Red", "Blue"]])
    );
    assert!(!cy.get(&first).send().await.expect(200).body.contains(&run.token));
    for _ in 0..2 {
        app.run_jobs_after(MINUTE * 10).await;
        assert_eq!(run.send(json!([])).expect(200).await["status"], "waiting");
    }
    assert_eq!(waits_for(&run.seen_by(ada).await), ["Bo", "Cy"]);
    for (person, is_asked) in [(bo, true), (cy, true), (ada, false)] {
        assert_eq!(questions_in_the_inbox_of(person).await, usize::from(is_asked));
        assert_eq!(person.listed(&format!("{DECISIONS}?answerable=true"), "id").await.len(), 2 * usize::from(is_asked));
        assert_eq!(person.get(&first).expect(200).await["can_answer"], is_asked);
    }

    let red = || json!({ "option": "Red" });
    answer(ada, &first, red()).expect_error(403, "insufficient_role").await;
    let assistant = cy.sponsor("inherit").await;
    for agent in [&run.holder, robin, &assistant] {
        answer(agent, &first, red()).expect_error(403, "person_required").await;
    }
    for bad in
        [json!({}), json!({ "option": "red" }), json!({ "text": " " }), json!({ "text": "Red", "option": "Red" })]
    {
        answer(cy, &first, bad).expect_error(422, "invalid").await;
    }
    assert_eq!(robin.get(&format!("{first}?wait=0")).expect(200).await["status"], "pending");

    let there = app.another_server().await;
    let waiting = start_until(run.holder.on_server(&there).get(&format!("{first}?wait=60")), "decisions").await;
    let race = (0..3)
        .flat_map(|_| [answer(cy, &first, red()), answer(&bo.on_server(&there), &first, json!({ "text": "Green" }))]);
    assert_eq!(tally(race).await, ["1 × 200", "5 × 409 invalid_transition"]);
    let answered = waiting.await.expect(200).json();
    let outcome = (text(&answered["answer"]), text(&answered["answered_by"]["display_name"]));
    assert!([("Red", "Cy"), ("Green", "Bo")].contains(&outcome) && answered["status"] == "answered", "{answered}");
    assert_eq!(run.seen_by(ada).await["status"], "waiting");
    assert_eq!(questions_in_the_inbox_of(cy).await, 1);

    assert_eq!(
        answer(bo, &second, json!({ "text": "Ask me tomorrow" })).expect(200).await["answer"],
        "Ask me tomorrow"
    );
    assert_eq!(run.seen_by(ada).await["status"], "running");
    assert_eq!([questions_in_the_inbox_of(bo).await, questions_in_the_inbox_of(cy).await], [0, 0]);
    let log = ada.read("audit?action=decision").await;
    assert_eq!(column(&log, "action"), ["decision.answered", "decision.answered", "decision.asked", "decision.asked"]);
    assert!(!["colour", "tomorrow"].iter().any(|words| log.to_string().contains(words)), "{log}");

    let third = run.ask("question").await;
    assert_eq!(questions_in_the_inbox_of(cy).await, 1);
    let waiting = start_until(robin.get(&format!("{third}?wait=60")), "decisions").await;
    run.stop_by(cy).expect(200).await;
    assert_eq!(waiting.await.expect(200).json()["status"], "cancelled");
    assert_eq!(
        ada.listed(&format!("{DECISIONS}?run={}", run.id), "status").await,
        ["cancelled", "answered", "answered"]
    );
}

#[tokio::test]
async fn a_prompt_for_permission_is_for_the_sponsor_and_their_deputies_alone() {
    let crew = Crew::new().await;
    let (Crew { ada, bo, cy, robin, .. }, run) = (&crew, crew.start().await);
    let dee = ada.admit("Dee", "viewer").await;
    let name = |deputies: Value| bo.patch(&robin.profile(), json!({ "deputy_ids": deputies }));
    let yes = || json!({ "option": "Yes" });
    name(json!([dee.id])).expect(200).await;
    let (prompt, question) = (run.ask("permission").await, run.ask("question").await);
    assert_eq!(waits_for(&dee.get(&prompt).expect(200).await), ["Bo", "Dee"]);
    assert_eq!(dee.listed(DECISIONS, "kind").await, ["permission"]);
    assert_eq!(questions_in_the_inbox_of(&dee).await, 1);
    for refused in [answer(cy, &prompt, yes()), answer(ada, &prompt, yes()), answer(&dee, &question, yes())] {
        refused.expect_error(403, "insufficient_role").await;
    }
    dee.get(&run.at("steps")).expect_lacking("run:read").await;
    answer(&dee, &prompt, yes()).expect(200).await;
    assert_eq!([questions_in_the_inbox_of(&dee).await, questions_in_the_inbox_of(bo).await], [0, 1]);

    let prompt = run.ask("permission").await;
    name(json!([])).expect(200).await;
    answer(&dee, &prompt, yes()).expect_error(403, "insufficient_role").await;
    assert_eq!(dee.listed(DECISIONS, "kind").await, [""; 0]);
    answer(bo, &prompt, yes()).expect(200).await;
    assert_eq!(questions_in_the_inbox_of(&dee).await, 0);

    ada.dismiss(cy).expect(204).await;
    answer(cy, &question, yes()).expect_error(404, "not_found").await;
    assert_eq!(waits_for(&bo.get(&question).expect(200).await), ["Bo"]);
    assert_eq!(questions_in_the_inbox_of(cy).await, 0);
}

#[tokio::test]
async fn an_agent_asks_by_mcp_too_and_within_limits() {
    let crew = Crew::with_limits("decisions=22").await;
    let (Crew { bo, cy, robin, .. }, run) = (&crew, crew.start().await);
    let ask = |question: Value| robin.post(&run.at("questions"), question);
    let too_many: Vec<_> = (0..=OPTIONS).map(|n| n.to_string()).collect();
    ask(json!({ "text": " " })).expect_invalid(&["text"]).await;
    ask(json!({ "text": "Which?", "options": too_many })).expect_invalid(&["options"]).await;
    ask(json!({ "text": "Which?", "kind": "riddle" })).expect_invalid(&["kind"]).await;
    let sibling = bo.sponsor("agent").await;
    let of_a_sibling = Run::asked_by(cy, &sibling).await;
    for stranger in [&**sibling, &of_a_sibling.holder, bo] {
        stranger.post(&run.at("questions"), json!({ "text": "Which?" })).expect_error(403, "insufficient_role").await;
        stranger.post(&run.at("steps"), json!({ "steps": [] })).expect_error(403, "insufficient_role").await;
    }

    let asked = run.holder.tool("runs_ask", json!({ "text": "é".repeat(QUESTION), "wait": 0 })).expect(200).await;
    assert_eq!([&asked["status"], &asked["run_id"]], ["pending", &run.id]);
    let waiting =
        start_until(run.holder.tool("decisions_get", json!({ "decision": asked["id"], "wait": 60 })), "decisions")
            .await;
    answer(cy, &format!("decisions/{}", text(&asked["id"])), json!({ "text": "Blue" })).expect(200).await;
    assert_eq!(waiting.await.expect(200).json()["answer"], "Blue");

    let numbered = |n: i64| ask(json!({ "text": format!("Question {n}") }));
    for n in 0..OPEN_QUESTIONS {
        numbered(n).expect(201).await;
    }
    let refusal = numbered(-1).send_in_vain().await;
    assert!([409, 422].contains(&refusal.status), "{refusal:?}");
    for id in &cy.listed(&format!("{DECISIONS}?status=pending"), "id").await[..2] {
        answer(cy, &format!("decisions/{id}"), json!({ "text": "Yes" })).expect(200).await;
    }
    numbered(-2).expect(201).await;
    let refusal = numbered(-3).send_in_vain().await;
    assert!(refusal.status == 422 && refusal.body.contains("22"), "{refusal:?}");
}
