//! Whatever takes away access or work says so first, and tells those whom it affects.

use muster_model::time::{DAY, MINUTE};
use serde_json::{Value, json};

use crate::support::{Client, NEW_PASSWORD, Office, Person, TestApp, task_path, text};

/// The lists of an impact that are not empty, each with its names.
async fn preview(person: &Person, path: &str) -> Value {
    let impact = person.read(path).await;
    let names = |(field, list): (&String, &Value)| {
        let names: Vec<_> = list.as_array()?.iter().map(|item| item["name"].clone()).collect();
        (!names.is_empty()).then(|| (field.clone(), Value::from(names)))
    };
    impact.as_object().expect("an object").iter().filter_map(names).collect()
}

async fn inbox(client: &Client) -> Vec<String> {
    client.listed("me/inbox?subjects=all", "kind").await
}

/// Bo holds "Held" and is assigned "Waiting".
async fn give_work(ada: &Person, bo: &Person) -> [Value; 2] {
    let (held, waiting) = (ada.add_task("Held").await, ada.add_task("Waiting").await);
    bo.drive(&held, &["claim"]).await;
    ada.assign(&waiting, bo).expect(200).await;
    [held, waiting]
}

#[tokio::test]
async fn each_way_of_losing_a_project_is_previewed_as_it_then_happens() {
    for way in ["make_private", "clear", "remove", "leave_team", "delete_team", "team_role"] {
        let (app, ada) = TestApp::acme_with_site().await;
        let bo = ada.admit("Bo", if way == "make_private" { "member" } else { "guest" }).await;
        let team = ada.team_in_site("Print", "editor", &[&bo][..usize::from(way.contains("team"))]).await;
        if matches!(way, "clear" | "remove") {
            ada.grant(&bo, "editor").expect(200).await;
        }
        let work = give_work(&ada, &bo).await;
        let (member, of_team) = (format!("member={}", bo.id), format!("team={}", team.id));
        let (question, change) = match way {
            "make_private" => ("make_private&project=site".to_owned(), ada.configure(json!({ "access": "private" }))),
            "clear" => (format!("project_role&project=site&{member}"), ada.grant(&bo, Value::Null)),
            "remove" => (format!("project_role&project=site&{member}&role=none"), ada.dismiss(&bo)),
            "leave_team" => (format!("leave_team&{of_team}&{member}"), ada.take_off(&team, &bo)),
            "delete_team" => (format!("delete_team&{of_team}"), ada.delete(&team.path)),
            _ => (
                format!("project_role&project=site&{of_team}"),
                ada.delete(&format!("projects/site/members/{}", team.id)),
            ),
        };
        let question = format!("impact?change={question}");
        let expected = json!({ "tasks": ["Site #1 Held"], "assigned_tasks": ["Site #2 Waiting"], "losing_access": ["Bo in Site"] });
        assert_eq!(app.database.unchanged_by(way, preview(&ada, &question)).await, expected, "{way}");

        assert!(change.send().await.status < 300, "{way}");
        bo.get("projects/site").expect_error(404, "not_found").await;
        for task in &work {
            let task = ada.reload(task).await;
            assert_eq!((&task["status"], &task["assignee_id"]), (&json!("todo"), &Value::Null), "{way}");
        }
    }
}

#[tokio::test]
async fn becoming_a_viewer_takes_only_the_claimed_task_and_both_are_told() {
    let (_app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    give_work(&ada, &bo).await;
    let question = format!("impact?change=project_role&project=site&member={}&role=viewer", bo.id);
    assert_eq!(preview(&ada, &question).await, json!({ "tasks": ["Site #1 Held"] }));
    let cy = ada.admit("Cy", "member").await;
    cy.get(&format!("workspaces/acme/{question}")).expect_lacking("project:members").await;

    ada.grant(&bo, "viewer").expect(200).await;
    assert_eq!(inbox(&bo).await, ["access_reduced", "taken_away", "assignment"]);
    assert_eq!(bo.listed("me/inbox", "task_title").await, ["Held", "Waiting"]);
    ada.dismiss(&bo).expect(204).await;
    let told = bo.get("me/inbox?subjects=all").expect(200).await;
    assert_eq!((&told["unread"], &told["items"][0]["subject"]["title"]), (&json!(1), &json!("Acme")));
}

#[tokio::test]
async fn editing_a_role_and_revoking_a_token_are_previewed() {
    let (_app, ada) = TestApp::acme_with_site().await;
    let role = ada.define_role("Helper", &["project:read", "task:claim"]).await;
    let agent = ada.sponsor(&role).await;
    give_work(&ada, &agent).await;
    let held = json!({ "tasks": ["Site #1 Held"], "runs": ["Robin on SITE-1"] });
    assert_eq!(
        preview(&ada, &format!("impact?change=role_permissions&role={role}&permissions=project:read")).await,
        held
    );
    assert_eq!(
        preview(&ada, &format!("impact?change=revoke_token&member={}&token={}", agent.id, agent.token_id)).await,
        held
    );
    ada.get("workspaces/acme/impact?change=revoke_token").expect_invalid(&["member"]).await;
}

#[tokio::test]
async fn the_assigned_tasks_of_a_removed_agent_are_previewed_and_another_takes_them() {
    let (_app, ada) = TestApp::acme_with_site().await;
    let (gone, other) = (ada.sponsor("agent").await, ada.sponsor("agent").await);
    let task = ada.add_task("Waiting").await;
    ada.assign(&task, &gone).expect(200).await;
    assert_eq!(preview(&ada, &format!("members/{}/impact?status=suspended", gone.id)).await, json!({}));
    assert_eq!(
        preview(&ada, &format!("members/{}/impact", gone.id)).await,
        json!({ "assigned_tasks": ["Site #1 Waiting"] })
    );
    ada.remove(&gone).expect(204).await;
    assert_eq!(other.claim_next(0).expect(200).await["title"], "Waiting");
}

#[tokio::test]
async fn ending_a_task_names_those_that_wait_for_it_alone_to_its_readers_only() {
    let (_app, ada) = TestApp::acme_with_site().await;
    let tasks = [
        ada.add_task("Ending").await,
        ada.add_task("Other").await,
        ada.add_task("Freed").await,
        ada.add_task("Still").await,
    ];
    for (task, needs) in [(&tasks[2], json!(["#1"])), (&tasks[3], json!(["#1", "#2"]))] {
        ada.post(&format!("{}/dependencies", task_path(task)), json!({ "depends_on": needs })).expect(201).await;
    }
    let question = format!("impact?change=end_task&task={}", text(&tasks[0]["id"]));
    assert_eq!(preview(&ada, &question).await, json!({ "freed_tasks": ["Site #3 Freed"] }));
    ada.admit("Bo", "guest").await.get(&format!("workspaces/acme/{question}")).expect_error(404, "not_found").await;
}

#[tokio::test]
async fn whoever_has_a_task_is_told_when_someone_else_ends_or_takes_it() {
    let (_app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    for action in ["cancel", "block", "assign"] {
        let task = bo.drive(&ada.add_task(action).await, &["claim"]).await;
        ada.act_with(&task, action, json!({ "comment": "Sorry", "member_id": "me" })).expect(200).await;
    }
    let purged = ada.add_task("purge").await;
    ada.assign(&purged, &bo).expect(200).await;
    ada.purge(1).expect(200).await;
    assert_eq!(inbox(&bo).await, ["cancelled", "assignment", "taken_away", "blocked", "cancelled"]);
    assert_eq!(bo.post("me/inbox/read", json!({ "task_id": purged["id"] })).expect(200).await["marked"], 2);
    assert_eq!(bo.post("me/inbox/read", json!({})).expect(200).await["marked"], 3);
}

#[tokio::test]
async fn an_item_goes_with_its_comment_or_its_assignment() {
    let (_app, ada) = TestApp::acme_with_site().await;
    let (bo, task) = (ada.admit("Bo", "member").await, ada.add_task("Plan").await);
    let mut comments = Vec::new();
    for _ in 0..2 {
        let comment = ada.comment_on(&task, "@Bo").expect(201).await;
        comments.push(format!("{}/comments/{}", task_path(&task), text(&comment["id"])));
    }
    ada.assign(&task, &bo).expect(200).await;
    ada.act_with(&task, "assign", json!({})).expect(200).await;
    ada.delete(&comments[1]).expect(204).await;
    assert_eq!(inbox(&bo).await, ["mention"]);
    ada.patch(&comments[0], json!({ "body": "Never mind" })).expect(200).await;
    assert_eq!(inbox(&bo).await, [""; 0]);
}

#[tokio::test]
async fn the_third_lapse_in_a_row_fails_a_task_and_tells_its_creator_and_the_sponsor() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let (agent, task) = (bo.sponsor("agent").await, ada.add_task("Crashes").await);
    let lapse = async || {
        agent.claim_next(0).expect(200).await;
        app.run_jobs_after(16 * MINUTE).await;
        ada.reload(&task).await["status"].clone()
    };
    assert_eq!([lapse().await, lapse().await], ["todo", "todo"]);
    agent.drive(&task, &["claim", "release"]).await;
    assert_eq!([lapse().await, lapse().await, lapse().await], ["todo", "todo", "failed"]);

    for person in [&ada, &bo] {
        assert_eq!(person.listed("me/inbox", "kind").await, ["failed"]);
    }
    let reasons = ada.get("projects/site/queue").expect(200).await["failure_reasons"].clone();
    assert!(text(&reasons[text(&task["id"])]).starts_with("The lease ran out 3 times"), "{reasons}");
    ada.drive(&task, &["retry"]).await;
    assert_eq!(lapse().await, "todo");
}

#[tokio::test]
async fn a_chosen_assignee_outlasts_a_lapse_and_a_stop_but_not_a_release() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (agent, chosen, taken) =
        (ada.sponsor("agent").await, ada.add_task("Chosen").await, ada.add_task("Taken").await);
    ada.assign(&chosen, &agent).expect(200).await;
    for (task, kept) in [(&chosen, json!(agent.id)), (&taken, Value::Null)] {
        agent.drive(task, &["claim"]).await;
        app.run_jobs_after(16 * MINUTE).await;
        assert_eq!(ada.reload(task).await["assignee_id"], kept);
        agent.drive(task, &["claim"]).await;
        assert_eq!(
            agent.act_with(task, "release", json!({ "keep_assignment": true })).expect(200).await["assignee_id"],
            kept
        );
        assert_eq!(agent.drive(task, &["claim", "release"]).await["assignee_id"], Value::Null);
    }
}

#[tokio::test]
async fn looking_for_work_and_keeping_a_lease_spend_no_rate_limit_and_each_project_shows_its_own() {
    let (_app, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    let agent = ada.sponsor("agent").await;
    for project in ["site", "shop"] {
        ada.post(&format!("projects/{project}/rate-limits"), json!({ "requests": 1, "per_seconds": 600 }))
            .expect(201)
            .await;
    }
    for _ in 0..3 {
        agent.claim_next(0).expect(204).await;
    }
    ada.add_task("Plan").await;
    let task = agent.claim_next(0).expect(200).await;
    agent.get("projects/shop").expect(200).await;
    for project in ["site", "shop"] {
        agent.get(&format!("projects/{project}")).send().await.expect_error(429, "rate_limited");
    }
    agent.act(&task, "renew").expect(200).await;
    for project in ["site", "shop"] {
        let queue = ada.get(&format!("projects/{project}/queue")).expect(200).await;
        assert!(queue["agents"][0]["held_back_until"].is_string(), "{project}: {queue}");
    }
}

#[tokio::test]
async fn secrets_are_masked_in_what_an_agent_posts_and_the_queue_shows_the_line_with_the_error() {
    let (_app, ada) = TestApp::acme_with_site().await;
    let agent = ada.sponsor("member").await;
    let trigger =
        ada.post("projects/site/triggers", json!({ "name": "T", "task": { "title": "T" } })).expect(201).await;
    let task = agent.add_task(&format!("x{}y {}", agent.token, text(&trigger["secret"]))).await;
    assert_eq!(task["title"], format!("xmst_{}y whs_{}", "*".repeat(43), "*".repeat(64)));

    agent.drive(&task, &["claim"]).await;
    let output =
        format!("Exit 1.\n+ test -n {}\nTypeError: x is null\n    at Error.run (a.js:1)\nNode.js v20", agent.token);
    agent.act_with(&task, "fail", json!({ "comment": output })).expect(200).await;
    assert!(!ada.get(&format!("{}/comments", task_path(&task))).send().await.body.contains(&agent.token));
    let reasons = ada.get("projects/site/queue").expect(200).await["failure_reasons"].clone();
    assert_eq!(reasons[text(&task["id"])], "Exit 1. … TypeError: x is null");
}

#[tokio::test]
async fn retention_leaves_a_goals_progress_as_it_was_and_a_schedule_follows_its_label() {
    let (app, ada) = TestApp::acme_with_site().await;
    let goal = ada.post("projects/site/goals", json!({ "title": "Launch" })).expect(201).await;
    for actions in [&["claim", "complete"][..], &["claim", "complete"], &["cancel"], &[]] {
        ada.drive(&ada.add_task_with(json!({ "title": "Step", "goal_id": goal["id"] })).await, actions).await;
    }
    let label = ada.post("projects/site/labels", json!({ "name": "wood" })).expect(201).await;
    let schedule = json!({ "name": "S", "cron": "0 9 29 2 *", "task": { "title": "Sweep", "labels": ["Wood"] } });
    let schedule = ada.post("projects/site/schedules", schedule).expect(201).await;
    ada.patch(&format!("projects/site/labels/{}", text(&label["id"])), json!({ "name": "timber" })).expect(200).await;
    ada.configure(json!({ "retention_days": 1 })).expect(200).await;
    app.run_jobs_after(2 * DAY).await;

    assert_eq!(ada.task_titles().await, ["Step"]);
    assert_eq!(
        ada.get("projects/site/goals").expect(200).await["items"][0]["progress"],
        json!({ "done": 2, "total": 3 })
    );
    let run = ada.post(&format!("projects/site/schedules/{}/run", text(&schedule["id"])), json!({}));
    assert_eq!(run.expect(201).await["labels"], json!(["timber"]));
}

#[tokio::test]
async fn a_mailed_reset_says_what_it_revokes_and_the_hosts_link_revokes_nothing() {
    let office = Office::new().await;
    let (bo, _) = office.admit("Bo", "admin").await;
    let (agent, anyone) = (bo.sponsor("agent").await, office.app.anonymous());
    bo.invite(json!({})).expect(201).await;

    let by_host = json!({ "token": office.app.reset_token("Bo").await, "password": NEW_PASSWORD });
    assert_eq!(
        anyone.post("auth/reset", by_host).expect(200).await["revoked"],
        json!({ "tokens": 0, "invitations": 0 })
    );
    agent.get("me").expect(200).await;

    let mail = office.reset_mail("Bo").await;
    assert!(mail.text().contains("revokes the invitations"), "{}", mail.text());
    assert_eq!(anyone.reset_by(&mail).expect(200).await["revoked"], json!({ "tokens": 1, "invitations": 1 }));
    agent.get("me").expect_error(401, "unauthenticated").await;
}

#[tokio::test]
async fn a_reset_ends_the_lockout_that_led_to_it() {
    let (app, _) = TestApp::acme().await;
    let anyone = app.anonymous();
    for _ in 0..10 {
        anyone.sign_in("Ada", "not the password").send().await.expect(401);
    }
    anyone.sign_in("Ada", NEW_PASSWORD).send().await.expect(429);
    anyone
        .post("auth/reset", json!({ "token": app.reset_token("Ada").await, "password": NEW_PASSWORD }))
        .expect(200)
        .await;
    anyone.sign_in("Ada", NEW_PASSWORD).expect(200).await;
}

#[tokio::test]
async fn a_loss_through_a_team_or_a_private_project_is_told_and_no_older_invitation_undoes_it() {
    for change in ["private", "lowered", "taken off", "deleted"] {
        let (_app, ada) = TestApp::acme_with_site().await;
        let (bo, cy) = (ada.admit("Bo", "viewer").await, ada.admit("Cy", "admin").await);
        let offer = json!({ "email": "bo@example.com", "role": "owner" });
        let invitation = ada.post("projects/site/invitations", offer).expect(201).await;
        let team = ada.post("workspaces/acme/teams", json!({ "name": "Design" })).expect(201).await;
        let (id, grant) = (text(&team["id"]), json!({ "team_id": team["id"], "role": "editor" }));
        let place_of = |member: &Person| format!("workspaces/acme/teams/{id}/members/{}", member.id);
        if change != "private" {
            ada.post("projects/site/members", grant).expect(201).await;
            for member in [&bo, &cy] {
                ada.request("PUT", &place_of(member)).expect(200).await;
            }
        }
        match change {
            "private" => ada.configure(json!({ "access": "private" })).expect(200).await,
            "lowered" => {
                ada.patch(&format!("projects/site/members/{id}"), json!({ "role": "viewer" })).expect(200).await
            }
            "taken off" => ada.request("DELETE", &place_of(&bo)).expect(204).await,
            _ => ada.request("DELETE", &format!("workspaces/acme/teams/{id}")).expect(204).await,
        };
        assert_eq!(inbox(&bo).await, ["access_reduced"], "{change}");
        assert!(inbox(&cy).await.is_empty(), "an admin loses nothing when {change}");
        assert!(ada.listed("projects/site/invitations", "id").await.is_empty(), "{change}");
        bo.request("POST", &format!("invitations/{}/accept", text(&invitation["token"]))).expect(410).await;
    }
}

#[tokio::test]
async fn deleting_a_task_tells_its_holder() {
    let (_app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let task = bo.drive(&ada.add_task("Held").await, &["claim"]).await;
    ada.request("DELETE", &task_path(&task)).expect(204).await;
    assert_eq!(inbox(&bo).await, ["taken_away"]);
}
