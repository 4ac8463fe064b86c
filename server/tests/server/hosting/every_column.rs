//! Adds to the scene of `scene.rs` until every column has a value in some row, as a release's fixture needs.

use muster_model::time::DAY;
use serde_json::{Value, json};

use super::TASKS;
use super::scene::Secrets;
use crate::support::{Client, MailServer, Mood, Options, PASSWORD, Security, TestApp, task_path, text};

pub async fn fill(app: &TestApp, secrets: &mut Secrets) {
    let ada = app.cookie(&secrets.cookie);
    let next_month = json!(app.clock.now() + DAY * 30);
    app.anonymous().with_header("user-agent", "Example/1.0").sign_in("Ada", PASSWORD).expect(200).await;
    ada.configure(json!({ "retention_days": 365 })).expect(200).await;
    people(&ada, &next_month).await;
    work(&ada, &next_month).await;
    run(&ada).await;
    // Only an upload to a bucket that is under way has such a row.
    let unfinished =
        "INSERT INTO blobs (id, workspace_id, size, upload_id, expires_at) SELECT 'blb_1', id, 1, 'parts',";
    app.database.run(&format!("{unfinished} {} FROM workspaces WHERE slug = 'acme'", i64::MAX)).await;

    // Only an import that has failed has an error.
    app.database.run("UPDATE imports SET status = 'failed', error = 'No room.' WHERE status = 'cancelled'").await;

    let hook = app.anonymous().with_header("x-webhook-secret", &secrets.hook_secret);
    hook.with_header("idempotency-key", "once").post(&secrets.hook, json!({})).expect(201).await;
    let schedule = json!({ "name": "Resting", "cron": "0 9 * * *", "task": { "title": "Rest" }, "paused": true });
    ada.post("projects/site/schedules", schedule).expect(201).await;

    let mail = MailServer::start(Security::Plain).await;
    mail.set(Mood::Refusing("451 Try again later"));
    let mailing = app.another_server_with(Options { mailer: Some(mail.mailer()), ..Options::default() }).await;
    let invitation = json!({ "email": "fay@example.com", "role": "viewer", "access_expires_at": next_month });
    ada.on_server(&mailing).post("projects/site/invitations", invitation).expect(201).await;
    mailing.muster.send_mail().await.expect("each letter is tried, and put off");
    secrets.written_at_micros = app.clock.now().micros();
}

async fn people(ada: &Client, next_month: &Value) {
    let members = ada.get("workspaces/acme/members?q=cy").expect(200).await;
    let cy = text(&members["items"][0]["id"]);
    ada.patch(&format!("workspaces/acme/members/{cy}"), json!({ "expires_at": next_month })).expect(200).await;
    ada.post("workspaces/acme/teams", json!({ "name": "Print", "lead_id": cy })).expect(201).await;
    let role = json!({ "name": "Planner", "permissions": ["project:read", "task:create", "comment:write"] });
    ada.post("workspaces/acme/roles", role).expect(201).await;

    let former = ada.post("workspaces/acme/agents", json!({ "display_name": "Former" })).expect(201).await;
    ada.delete(&format!("workspaces/acme/members/{}", text(&former["id"]))).expect(204).await;
}

async fn work(ada: &Client, next_month: &Value) {
    let me = ada.get("workspaces/acme/members/me").expect(200).await;
    let goal = json!({ "title": "Grow", "lead_id": me["id"], "due_date": "2030-01-31" });
    let goal = ada.post("projects/site/goals", goal).expect(201).await;
    let task = ada
        .add_task_with(
            json!({ "title": "Sow", "description": "With @Bo", "goal_id": goal["id"], "due_date": "2030-01-15" }),
        )
        .await;
    let comment = ada.comment_on(&task, "First try").expect(201).await;
    let comment = format!("{}/comments/{}", task_path(&task), text(&comment["id"]));
    ada.patch(&comment, json!({ "body": "Second try, @Bo" })).expect(200).await;

    let made = ada.post("projects/site/agents", json!({ "display_name": "Resident" })).expect(201).await;
    let (id, agent) = (text(&made["id"]), ada.app.bearer(text(&made["token"])));
    let limits = json!({ "permissions": ["project:read", "task:claim", "task:cancel"], "expires_at": next_month });
    ada.post(&format!("workspaces/acme/agents/{id}/tokens"), limits).expect(201).await;
    agent.drive(&task, &["claim", "submit-review"]).await;
    ada.drive(&task, &["start-review"]).await;
    agent.drive(&ada.add_task("Water").await, &["claim"]).await;

    let rule = json!({ "member_id": id, "requests": 1, "per_seconds": 86_400 });
    ada.post("projects/site/rate-limits", rule).expect(201).await;
    agent.get(TASKS).expect(200).await;
    agent.get(TASKS).expect(429).await;
}

/// A run that has failed and one that goes on, both of an agent that asked for them itself with a limited token.
async fn run(ada: &Client) {
    let keys = ["project:read", "task:create", "task:assign", "task:claim"];
    let agent = json!({ "display_name": "Picky", "role": "member", "permissions": keys, "takes": "labelled", "takes_label": "rare" });
    let agent = ada.app.bearer(text(&ada.post("workspaces/acme/agents", agent).expect(201).await["token"]));
    let task = agent.add_task_with(json!({ "title": "Weed", "assignee_id": "me" })).await;
    let next = || agent.post("workspaces/acme/runs/next", json!({})).expect(200);
    let run = format!("runs/{}", text(&next().await["run"]["id"]));
    let comment = ada.comment_on(&task, "Gently").expect(201).await;
    agent.post(&format!("{run}/steps"), json!({ "read_comment_id": comment["id"] })).expect(200).await;
    agent.drive(&task, &["fail"]).await;
    ada.request("POST", &format!("{run}/retry")).expect(200).await;
    next().await;
}
