//! What is held while an account cannot meet the demands, and resumes once it can.

use muster_model::Timestamp;
use muster_model::live::ACCESS_LOST;
use muster_model::time::{DAY, MINUTE};
use serde_json::{Value, json};

use super::{ACME, LIVE, demand, demand_a_factor, expect_held};
use crate::support::{Office, PASSWORD, TestApp, column, start_until, statements_of, task_path, text};

#[tokio::test]
async fn an_agent_is_paused_with_all_that_it_had_running_and_history_says_so() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "admin").await;
    let (robin, idle) = (bo.sponsor("admin").await, bo.sponsor("agent").await);
    let (running, own) = (ada.add_task("Paint").await, bo.add_task("Sand").await);
    bo.drive(&own, &["claim"]).await;
    let started = robin.post("workspaces/acme/runs/next", json!({})).expect(200).await;
    let waiting = ada.add_task_with(json!({ "title": "Sweep", "assignee_id": robin.id })).await;
    let schedule = json!({ "name": "Rounds", "cron": "0 9 * * *", "timezone": "UTC", "task": { "title": "Rounds" } });
    robin.post("projects/site/schedules", schedule).expect(201).await;
    robin.post("projects/site/triggers", json!({ "name": "Alerts", "task": { "title": "Look" } })).expect(201).await;
    robin.invite(json!({ "email": "cy@example.com" })).expect(201).await;
    let pauses = async || {
        let mut pauses = Vec::new();
        for kind in ["schedules", "triggers"] {
            pauses
                .push(ada.get(&format!("projects/site/{kind}")).expect(200).await["items"][0]["paused_reason"].clone());
        }
        pauses
    };
    let access = format!("{}/access?project=site", robin.path);
    let mut notes: Vec<(Timestamp, Value)> = Vec::new();
    let mut note = async || notes.push((app.clock.now(), ada.get(&access).expect(200).await));
    note().await;
    ada.enrol_authenticator().await;
    let (mut socket, poll) = (robin.listen(LIVE).await, start_until(idle.claim_next(60), "task_dependencies").await);

    demand(&ada, json!({ "require_second_factor": true })).expect(200).await;
    poll.await.expect_error(403, "suspended");
    assert_eq!(socket.close_code_after_frames().await, ACCESS_LOST);
    expect_held(&robin, "no_second_factor").await;
    app.bearer(text(&started["token"])).get("projects/site").expect_error(401, "unauthenticated").await;
    assert_eq!(ada.reload(&running).await["status"], "todo");
    assert_eq!(ada.reload(&own).await["status"], "in_progress", "the person's own work stays theirs");
    assert_eq!(ada.get(&format!("{}/pickup", task_path(&waiting))).expect(200).await["reason"], "sponsor_falls_short");
    assert_eq!(pauses().await, ["author_held", "author_held"]);
    assert_eq!(ada.listed("workspaces/acme/invitations", "status").await, ["paused"]);
    assert!(!ada.listed("workspaces/acme/members?assignable=true", "id").await.contains(&robin.id));
    note().await;

    bo.enrol_authenticator().await;
    robin.get(ACME).expect(200).await;
    assert_eq!(pauses().await, [Value::Null, Value::Null]);
    assert_eq!(ada.reload(&waiting).await["assignee_id"], robin.id);
    assert_eq!(ada.listed("workspaces/acme/invitations", "status").await, ["pending"]);
    note().await;

    assert_eq!(notes[1].1["shortfall"], "no_second_factor");
    assert!(notes[1].1.to_string().contains("The agent is held, because its sponsor has no second factor."));
    for (at, noted) in notes {
        assert_eq!(ada.get(&format!("{access}&at={at}")).expect(200).await, noted);
    }
    let changes = ada.get(&format!("{}/access-changes?limit=4", robin.path)).expect(200).await;
    assert_eq!(column(&changes, "change"), ["gained", "gained", "lost", "lost"]);
    assert_eq!(changes["items"][0]["action"], "membership.met_demands");
}

#[tokio::test]
async fn mail_about_the_workspace_waits_until_its_reader_meets_the_demands() {
    let office = Office::new().await;
    let (app, ada) = (&office.app, &office.ada);
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    let (bo, verification) = office.admit("Bo", "member").await;
    bo.verify_by(&verification).expect(200).await;
    bo.choose_mail("waiting").expect(200).await;
    ada.comment_on(&ada.add_task("Paint").await, "@Bo").expect(201).await;
    demand_a_factor(ada).await;
    let about_the_task = || office.smtp.take().iter().filter(|mail| mail.text().contains("Paint")).count();

    for _ in 0..2 {
        app.run_jobs_after(DAY).await;
        assert_eq!(about_the_task(), 0);
    }
    bo.enrol_authenticator().await;
    for expected in [1, 0] {
        app.run_jobs_after(MINUTE * 2).await;
        assert_eq!(about_the_task(), expected);
    }
}

#[tokio::test]
async fn only_those_who_manage_members_are_told_who_falls_short() {
    const LIST: &str = "workspaces/acme/members";
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    let robin = bo.sponsor("agent").await;
    bo.enrol_authenticator().await;
    cy.enrol_authenticator().await;
    demand_a_factor(&ada).await;
    assert_eq!(ada.get(LIST).expect(200).await.get("shortfalls"), None);
    let (mut managers_socket, mut members_socket) = (ada.listen(LIVE).await, cy.listen(LIVE).await);

    bo.post("me/totp/remove", json!({ "password": PASSWORD })).expect(200).await;
    ada.add_task("Paint").await;
    managers_socket.frames_until("membership.fell_short").await;
    assert!(!json!(members_socket.frames_until("task.created").await).to_string().contains("fell_short"));

    let shortfalls = ada.get(LIST).expect(200).await["shortfalls"].clone();
    assert_eq!(shortfalls, json!({ &bo.id: "no_second_factor", &robin.id: "no_second_factor" }));
    assert_eq!(statements_of(ada.get(LIST)).await.len(), 1, "the managers' copy is reused too");
    for path in [LIST.to_owned(), format!("{}/access", bo.path), format!("{}/access", robin.path), robin.profile()] {
        for (reader, is_told) in [(&ada, true), (&cy, false)] {
            let answer = reader.get(&path).expect(200).await.to_string();
            assert_eq!(answer.replace('_', " ").contains("no second factor"), is_told, "{path}: {answer}");
        }
    }

    robin.get("projects/site").expect_error(403, "suspended").await;
    assert_eq!(ada.logged("access.denied", "shortfall").await, ["no_second_factor"]);
    assert_eq!(column(&ada.read("audit?action=access.denied").await, "project_id"), [&Value::Null]);
}
