//! Removing a member with an heir.

use serde_json::{Value, json};

use crate::support::{Person, Request, TestApp, task_path, text};

fn remove(by: &Person, member: &Person, heir: &str) -> Request {
    by.delete(&format!("{}?reassign_to={heir}", member.path))
}

/// The names of what would pass, and of what would not with the reason, and the whole preview.
async fn preview(by: &Person, member: &Person, heir: &str) -> ([Vec<String>; 2], Value) {
    let impact = by.get(&format!("{}/impact?reassign_to={heir}", member.path)).expect(200).await;
    let line = |one: &Value| {
        format!("{} {}", text(&one["name"]), one["reason"].as_str().unwrap_or_default()).trim().to_owned()
    };
    let lines = |list: &str| impact["handover"][list].as_array().expect("a list").iter().map(line).collect();
    ([lines("passing"), lines("not_passing")], impact)
}

async fn give(by: &Person, project: &str, title: &str, to: &Person) -> Value {
    by.post(&format!("projects/{project}/tasks"), json!({ "title": title, "assignee_id": to.id })).expect(201).await
}

async fn expect_with(reader: &Person, task: &Value, status: &str, assignee: Option<&Person>) {
    let task = reader.reload(task).await;
    assert_eq!((text(&task["status"]), task["assignee_id"].as_str()), (status, assignee.map(|one| &*one.id)), "{task}");
}

#[tokio::test]
async fn the_heir_gets_what_the_preview_said_and_agents_pass_only_to_the_caller() {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    let (bo, cy) = (ada.admit("Bo", "admin").await, ada.admit("Cy", "member").await);
    ada.grant(&cy, "owner").expect(200).await;
    let robin = bo.sponsor("agent").await;
    let (held, waiting, done) = (
        give(&ada, "site", "Held", &bo).await,
        give(&ada, "site", "Waiting", &bo).await,
        give(&ada, "site", "Done", &bo).await,
    );
    let (secret, robins) = (give(&ada, "vault", "Secret", &bo).await, give(&ada, "site", "Robin's", &robin).await);
    bo.drive(&held, &["claim"]).await;
    bo.drive(&done, &["claim", "complete"]).await;
    ada.post("projects/site/goals", json!({ "title": "Launch", "lead_id": bo.id })).expect(201).await;
    let reached = ada.post("projects/site/goals", json!({ "title": "Reached", "lead_id": bo.id })).expect(201).await;
    ada.patch(&task_path(&done), json!({ "goal_id": reached["id"] })).expect(200).await;
    let template = json!({ "title": "Report" });
    bo.post("projects/site/schedules", json!({ "name": "Weekly", "cron": "0 9 * * 1", "task": template }))
        .expect(201)
        .await;
    bo.post("projects/site/triggers", json!({ "name": "Alerts", "task": template })).expect(201).await;
    app.database.save().await;

    let ([passing, not_passing], impact) = app.database.unchanged_by("a preview", preview(&ada, &bo, &cy.id)).await;
    assert_eq!(passing, ["Site: Weekly", "Site: Alerts", "Site: Launch", "Site #1 Held", "Site #2 Waiting"]);
    assert_eq!(
        not_passing,
        ["Robin An agent passes only to you, if you name yourself.", "Vault #1 Secret Cy cannot read this project."]
    );
    let count = |impact: &Value| {
        ["tasks", "assigned_tasks", "automations", "agents"].map(|list| impact[list].as_array().map(Vec::len))
    };
    assert_eq!(count(&impact), [0, 2, 0, 1].map(Some));

    remove(&ada, &bo, &cy.id).expect(204).await;
    for (task, status, assignee) in [
        (&held, "in_progress", Some(&cy)),
        (&waiting, "todo", Some(&cy)),
        (&done, "done", Some(&bo)),
        (&secret, "todo", None),
        (&robins, "todo", None),
    ] {
        expect_with(&ada, task, status, assignee).await;
    }
    assert_eq!(ada.listed("projects/site/goals", "lead_id").await, [&*cy.id, &*bo.id]);
    for kind in ["schedules", "triggers"] {
        let passed = &ada.get(&format!("projects/site/{kind}")).expect(200).await["items"][0];
        assert_eq!((text(&passed["author"]["id"]), &passed["paused"]), (&*cy.id, &json!(true)), "{kind}");
    }
    assert_eq!(cy.listed("me/inbox?subjects=all", "kind").await, ["assignment"]);
    assert_eq!(ada.get(&robin.path).expect(200).await["sponsor_id"], *bo.id);
    assert_eq!(ada.logged("membership.removed", "heir").await, ["Cy"]);

    app.database.restore().await;
    let ([passing, not_passing], impact) = preview(&ada, &bo, "me").await;
    assert_eq!((passing.len(), not_passing.len(), count(&impact)), (7, 0, [Some(0); 4]));
    remove(&ada, &bo, "me").expect(204).await;
    assert_eq!(ada.get(&robin.path).expect(200).await["sponsor_id"], *ada.id);
    robin.get("projects/site").expect(401).await;
    expect_with(&ada, &robins, "todo", Some(&robin)).await;
    expect_with(&ada, &secret, "todo", Some(&ada)).await;
}

#[tokio::test]
async fn it_takes_member_manage_and_an_heir_who_stays_and_shows_no_hidden_project() {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    let bo = ada.admit_holding("Bo", &["project:read", "agent:create"]).await;
    ada.post("projects/vault/members", json!({ "member_id": bo.id, "role": "contributor" })).expect(201).await;
    let max = ada.admit_holding("Max", &["member:read", "member:manage", "project:read", "agent:create"]).await;
    let (cy, robin, scout) = (ada.admit("Cy", "member").await, bo.sponsor("agent").await, ada.sponsor("admin").await);
    let (open, secret) = (give(&ada, "site", "Open", &bo).await, give(&ada, "vault", "Secret", &bo).await);
    let stranger = app.found("Other", "Olga").await;
    ada.set_status(&cy, "suspended").expect(200).await;

    for heir in [&*bo.id, &*robin.id, &*cy.id, &*stranger.id, "nobody"] {
        remove(&ada, &bo, heir).expect_invalid(&["reassign_to"]).await;
        ada.get(&format!("{}/impact?reassign_to={heir}", bo.path)).expect_invalid(&["reassign_to"]).await;
    }
    ada.get(&format!("{}/impact?status=suspended&reassign_to=me", bo.path)).expect_invalid(&["reassign_to"]).await;
    for member in [&bo, &*robin] {
        remove(&bo, member, &ada.id).expect_lacking("member:manage").await;
        bo.get(&format!("{}/impact?reassign_to={}", member.path, ada.id)).expect_lacking("member:manage").await;
    }
    let ([passing, not_passing], _) = preview(&max, &bo, "me").await;
    assert!(passing.is_empty());
    assert!(
        not_passing[0].ends_with("You may not take this agent over.") && not_passing[1].contains("Max lacks"),
        "{not_passing:?}"
    );
    let ([passing, not_passing], _) = preview(&max, &bo, &scout.id).await;
    assert!(passing.is_empty() && not_passing[1].contains("who may assign it"), "{not_passing:?}");
    let ([passing, _], impact) = preview(&max, &bo, &ada.id).await;
    assert_eq!(passing, ["Site #1 Open"]);
    assert!(!impact.to_string().contains("Vault") && !impact.to_string().contains(text(&secret["id"])));

    app.database.save().await;
    remove(&max, &bo, &ada.id).expect(204).await;
    expect_with(&ada, &secret, "todo", Some(&ada)).await;
    app.database.restore().await;
    remove(&max, &bo, &scout.id).expect(204).await;
    expect_with(&ada, &open, "todo", None).await;

    // Whoever hands a task to an agent asks for its run, but does not vouch for its text.
    app.database.restore().await;
    let al = ada.admit("Al", "admin").await;
    remove(&al, &bo, &scout.id).expect(204).await;
    let run = ada.get(&format!("runs/{}", text(&scout.drive(&open, &["claim"]).await["run_id"]))).expect(200).await;
    assert_eq!((text(&run["requester_id"]), &run["has_foreign_text"]), (&*al.id, &json!(true)));
}

#[tokio::test]
async fn a_job_hands_over_what_the_removal_has_no_room_for_and_nothing_returns_to_the_queue_meanwhile() {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    let (bo, cy) = (ada.admit("Bo", "admin").await, ada.admit("Cy", "member").await);
    let unrelated = ada.form_team("Unrelated", &[]).await;
    for _ in 0..103 {
        give(&ada, "site", "One of many", &bo).await;
    }
    let secret = give(&ada, "vault", "Secret", &bo).await;
    let with = async |member: &Person| {
        ada.listed(&format!("projects/site/tasks?limit=200&assignee={}", member.id), "id").await.len()
    };

    remove(&ada, &bo, &cy.id).expect(204).await;
    ada.delete(&unrelated.path).expect(204).await;
    assert_eq!((with(&bo).await, with(&cy).await), (3, 100));
    app.database.save().await;
    ada.configure(json!({ "access": "private" })).expect(200).await;
    app.run_jobs().await;
    assert_eq!((with(&bo).await, with(&cy).await), (0, 0), "an heir who lost the project meanwhile gets no more");

    app.database.restore().await;
    app.run_jobs().await;
    assert_eq!((with(&bo).await, with(&cy).await), (0, 103));
    assert_eq!(cy.listed("me/inbox?subjects=all", "kind").await, ["assignment"]);
    expect_with(&ada, &secret, "todo", None).await;
    assert!(app.database.run("SELECT kind FROM jobs").await.is_empty());
}
