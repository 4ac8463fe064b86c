//! Asking for a role in a project, and deciding on it.

use muster_model::Timestamp;
use muster_model::time::{DAY, HOUR};
use serde_json::{Value, json};

use crate::support::{Client, Person, Request, TestApp, tally, text};

const REQUESTS: &str = "projects/site/access-requests";

fn ask(member: &Client, role: &str) -> Request {
    member.post(REQUESTS, json!({ "role": role }))
}

fn path(request: &Value) -> String {
    format!("decisions/{}", text(&request["id"]))
}

fn answer(member: &Client, request: &Value, option: &str) -> Request {
    member.post(&format!("{}/answer", path(request)), json!({ "option": option }))
}

async fn status(reader: &Client, request: &Value) -> Value {
    reader.get(&path(request)).expect(200).await["status"].take()
}

/// The items about requests, as `access_requested Bo waiting`.
async fn inbox(reader: &Person) -> Vec<String> {
    let inbox = reader.get("me/inbox?subjects=all").expect(200).await;
    let line = |item: &Value| {
        let waiting = if item["waiting"] == true { " waiting" } else { "" };
        format!("{} {}{waiting}", text(&item["kind"]), text(&item["actor"]["display_name"]))
    };
    let lines = inbox["items"].as_array().expect("a list").iter().map(line);
    lines.filter(|line| line.starts_with("access_") && !line.starts_with("access_reduced")).collect()
}

#[tokio::test]
async fn a_request_reaches_those_who_could_grant_it_and_its_hours_count_from_the_approval() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, olga) = (ada.admit("Bo", "viewer").await, ada.bring_in("Olga", "owner").await);
    let (cy, eve) = (ada.admit("Cy", "member").await, app.found("Rival", "Eve").await);
    let pia = ada.admit_holding("Pia", &["project:read", "project:members"]).await;
    let mut socket = olga.listen("workspaces/acme/live").await;
    let wish = json!({ "role": "editor", "reason": "For the launch", "hours": 2 });
    let request = bo.post(REQUESTS, wish.clone()).expect(201).await;
    assert_eq!(bo.post(REQUESTS, wish).send_in_vain().await.expect(201).json()["id"], request["id"]);
    assert_eq!((&request["kind"], &request["options"]), (&json!("access"), &json!(["approve", "reject"])));
    assert_eq!(socket.frames_until("access_request.made").await.pop().unwrap()["data"]["decision_id"], request["id"]);

    assert_eq!(inbox(&olga).await, ["access_requested Bo waiting"]);
    for (member, listed, answerable) in [(&olga, 1, 1), (&bo, 1, 0), (&pia, 1, 0), (&cy, 0, 0)] {
        assert_eq!(member.listed("workspaces/acme/decisions", "id").await.len(), listed);
        assert_eq!(member.listed("workspaces/acme/decisions?answerable=true", "id").await.len(), answerable);
        assert_eq!(inbox(member).await.len(), answerable);
    }
    for (stranger, status, error) in [(&cy, 403, "insufficient_role"), (&eve, 404, "not_found")] {
        stranger.get(&path(&request)).expect_error(status, error).await;
        answer(stranger, &request, "approve").expect_error(status, error).await;
    }
    answer(&pia, &request, "approve").expect_error(403, "insufficient_role").await;
    answer(&olga, &request, "perhaps").expect_invalid(&["option"]).await;

    app.clock.advance(DAY);
    let (earliest, waiting) = (app.clock.now() + 2 * HOUR, bo.get(&format!("{}?wait=20", path(&request))));
    let (heard, approved) = tokio::join!(waiting.expect(200), answer(&olga, &request, "approve").expect(200));
    assert_eq!((&heard["answer"], &heard["answered_by"]["id"]), (&json!("approve"), &json!(olga.id)));
    let end = Timestamp::parse(text(&approved["expires_at"])).unwrap();
    assert!((earliest..=app.clock.now() + 2 * HOUR).contains(&end), "{approved}");
    assert_eq!(ada.read("audit?action=project_role.granted").await["items"][0]["actor"]["id"], *olga.id);
    assert!(!ada.read("audit").await.to_string().contains("For the launch"));
    assert_eq!(inbox(&bo).await, ["access_approved Olga"]);
    assert!(!inbox(&ada).await.concat().contains("waiting"));
    bo.add_task("Launch").await;
    app.clock.advance(2 * HOUR);
    assert_eq!(ada.standing_of(&bo).await["role"], "viewer");

    let again = ask(&bo, "editor").expect(201).await;
    assert_eq!(answer(&ada, &again, "reject").expect(200).await["answer"], "reject");
    answer(&olga, &again, "approve").expect_error(409, "invalid_transition").await;
    assert_eq!(inbox(&bo).await[0], "access_rejected Ada");
    assert_eq!(ada.standing_of(&bo).await["role"], "viewer");
}

#[tokio::test]
async fn only_a_fit_request_for_more_in_a_visible_project_is_taken_and_twenty_in_an_hour() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, gus) = (ada.admit("Bo", "member").await, ada.admit("Gus", "guest").await);
    let hidden = ask(&gus, "viewer").expect_error(404, "not_found").await;
    let missing = gus.post("projects/nothing/access-requests", json!({ "role": "viewer" }));
    assert_eq!(missing.expect_error(404, "not_found").await, hidden);
    for (wish, field) in [
        (json!({ "role": "none" }), "role"),
        (json!({ "role": "owner", "hours": 0 }), "hours"),
        (json!({ "role": "owner", "hours": 8761 }), "hours"),
        (json!({ "role": "owner", "reason": "a".repeat(2001) }), "reason"),
    ] {
        bo.post(REQUESTS, wish).expect_invalid(&[field]).await;
    }
    for role in ["editor", "viewer"] {
        ask(&bo, role).expect_error(409, "already_member").await;
    }

    let sideways = ask(&bo, "operator").expect(201).await;
    let seen = ada.get(&format!("decisions/{}", text(&sideways["id"]))).expect(200).await;
    assert_eq!([&seen["effect"]["present_role"], &seen["requester_email"]], ["editor", "bo@example.com"]);
    assert_eq!(seen["effect"]["gained"], json!(["queue:operate", "schedule:manage"]));
    assert!(seen["effect"]["lost"].to_string().contains("task:claim"), "{seen}");

    // Someone who holds more for longer than they ask is left as they are.
    let end = app.clock.now() + 2 * HOUR;
    ada.grant_until(&bo, "owner", end).expect(200).await;
    let lesser = bo.post(REQUESTS, json!({ "role": "maintainer", "hours": 1 })).expect(201).await;
    assert_eq!(lesser["effect"], json!({ "present_role": "owner", "gained": [], "lost": [] }));
    let approval = ada.post(&format!("decisions/{}/answer", text(&lesser["id"])), json!({ "option": "approve" }));
    assert_eq!(approval.expect(200).await["expires_at"], json!(end));
    assert_eq!(ada.standing_of(&bo).await["role"], "owner");

    app.clock.advance(2 * HOUR);
    let wish = |hours| bo.post(REQUESTS, json!({ "role": "owner", "hours": hours }));
    assert_eq!(tally((1..=22).map(wish)).await, ["20 × 201", "2 × 429 rate_limited"]);
    assert_eq!(ada.listed("workspaces/acme/decisions?status=pending", "id").await.len(), 1);
    assert_eq!(inbox(&ada).await, ["access_requested Bo waiting"]);
}

#[tokio::test]
async fn nobody_approves_their_own_or_their_agents_request_no_agent_answers_and_one_of_two_answers_wins() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "admin").await);
    let (robin, assistant) = (bo.sponsor("viewer").await, ada.sponsor("inherit").await);
    let (own, agents) = (ask(&bo, "maintainer").expect(201).await, ask(&robin, "editor").expect(201).await);
    ada.set_role(&bo, "admin").expect(200).await;
    for request in [&own, &agents] {
        assert_eq!(bo.get(&path(request)).expect(200).await["can_answer"], false);
        answer(&bo, request, "approve").expect_error(403, "insufficient_role").await;
        answer(&assistant, request, "approve").expect_error(403, "person_required").await;
    }

    let elsewhere = cy.on_server(&app.another_server().await);
    let answers =
        [answer(&ada, &agents, "approve"), answer(&elsewhere, &agents, "reject"), answer(&cy, &agents, "approve")];
    assert_eq!(tally(answers).await, ["1 × 200", "2 × 409 invalid_transition"]);
    let is_approved = robin.get(&path(&agents)).expect(200).await["answer"] == "approve";
    assert_eq!(ada.standing_of(&robin).await["role"], if is_approved { "editor" } else { "viewer" });
    assert_eq!(ada.logged("access_request.answered", "").await.len(), 1);
}

#[tokio::test]
async fn a_request_ends_when_it_is_withdrawn_or_replaced_or_its_requester_loses_the_project_and_is_deleted_later() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let crew = ada.form_team("Crew", &[]).await;
    let request = ask(&bo, "maintainer").expect(201).await;
    let withdrawal = format!("{REQUESTS}/{}", text(&request["id"]));
    ada.delete(&withdrawal).expect_error(404, "not_found").await;
    app.database.save().await;

    for ending in [
        bo.delete(&withdrawal),
        ada.dismiss(&bo),
        ada.configure(json!({ "access": "private" })),
        ada.set_role(&bo, "guest"),
        ada.remove(&bo),
    ] {
        let ending = ending.send().await;
        assert!(ending.status < 300, "{ending:?}");
        assert_eq!(status(&ada, &request).await, "cancelled", "{}", ending.request);
        answer(&ada, &request, "approve").expect_error(409, "invalid_transition").await;
        assert_eq!(ada.logged("access_request.cancelled", "").await.len(), 1, "{}", ending.request);
        assert!(!inbox(&ada).await.concat().contains("waiting"), "{}", ending.request);
        app.database.restore().await;
    }

    ada.put_on(&crew, &bo).expect(200).await;
    ada.take_off(&crew, &bo).expect(204).await;
    assert_eq!(status(&bo, &request).await, "pending", "a loss that leaves the project in sight ends nothing");
    let other = ask(&bo, "owner").expect(201).await;
    assert_eq!([status(&bo, &request).await, status(&bo, &other).await], ["cancelled", "pending"]);
    answer(&ada, &other, "reject").expect(200).await;
    for (days, kept) in [(89, "2"), (2, "0")] {
        app.run_jobs_after(days * DAY).await;
        assert_eq!(app.database.run("SELECT COUNT(*) FROM access_requests").await, [kept]);
    }
}
