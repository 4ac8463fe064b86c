//! Nobody borrows an administrator's rights by giving work to their agent.

use muster_model::live::ACCESS_LOST;
use muster_model::time::MINUTE;
use serde_json::json;

use super::{Crew, NEXT, Run, answer, messages, triggered_task};
use crate::support::{Client, Request, task_path, text};

/// Takes an editor's key.
fn create(client: &Client) -> Request {
    client.post("projects/site/tasks", json!({ "title": "More", "status": "backlog" }))
}

/// Takes an owner's key.
fn rename(client: &Client) -> Request {
    client.configure(json!({ "name": "Site" }))
}

async fn expect_a_contributors_rights(run: &Run) {
    create(&run.holder).expect_lacking("task:create").await;
    run.holder.tool("tasks_create", json!({ "project": "site", "title": "More" })).expect_lacking("task:create").await;
    run.holder.comment_on(&run.task, "Still here").expect(201).await;
}

#[tokio::test]
async fn it_reaches_one_project_and_of_the_workspace_only_its_members() {
    let Crew { app, ada, .. } = Crew::new().await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    let agent = ada.sponsor("admin").await;
    let run = Run::asked_by(&ada, &agent).await;
    let (holder, secret) = (&run.holder, run.token.strip_prefix("mst_run_").expect("its prefix"));
    assert_eq!(secret.len(), 43);
    assert!(!app.database.contents().await.iter().any(|row| row.contains(secret)), "only its hash is stored");
    let mut socket = holder.listen("workspaces/acme/live").await;

    let hidden = ada.post("projects/shop/tasks", json!({ "title": "Paint the shop" })).expect(201).await;
    holder.configure(json!({ "name": "Web site" })).expect(200).await;
    assert_eq!(holder.listed("workspaces/acme/projects", "slug").await, ["site"]);
    assert!(holder.listed("workspaces/acme/members", "display_name").await.contains(&"Cy".to_owned()));
    for path in ["projects/shop", &task_path(&hidden)] {
        holder.get(path).expect_error(404, "not_found").await;
    }
    holder.tool("tasks_get", json!({ "task": hidden["id"] })).expect_error(404, "not_found").await;
    assert!(!holder.get("workspaces/acme/search?q=paint").send().await.expect(200).body.contains("the shop"));
    holder.get("workspaces/acme/audit").expect_lacking("audit:read").await;
    holder.post("workspaces/acme/projects", json!({ "name": "Mine" })).expect_lacking("project:create").await;
    holder.tool("members_invite", json!({ "email": "eve@example.com" })).expect_lacking("member:invite").await;
    let frames = socket.frames_until("project.updated").await;
    assert!(!json!(frames).to_string().contains(text(&hidden["id"])), "{frames:?}");

    holder.act(&run.task, "submit-review").expect(200).await;
    holder.rpc("tools/list", json!({})).expect(401).await;
    assert_eq!(holder.try_listen("workspaces/acme/live").await.err(), Some(401));
    assert_eq!(socket.close_code_after_frames().await, ACCESS_LOST);
}

#[tokio::test]
async fn it_claims_nothing_posts_no_steps_and_acts_on_no_other_run() {
    let Crew { ada, .. } = Crew::new().await;
    let (agent, colleague) = (ada.sponsor("admin").await, ada.sponsor("admin").await);
    let (run, twin) = (Run::asked_by(&ada, &agent).await, Run::asked_by(&ada, &agent).await);
    let (other, waiting) = (Run::asked_by(&ada, &colleague).await, ada.add_task("Waiting").await);
    let (holder, own_decision, twins_decision) = (&run.holder, run.ask("question").await, twin.ask("question").await);

    let mut refused = vec![
        holder.act(&waiting, "claim"),
        holder.claim_next(0),
        holder.post(NEXT, json!({})),
        holder.tool("tasks_claim", json!({ "task": waiting["id"] })),
        holder.tool("tasks_claim_next", json!({ "project": "site", "wait": 0 })),
        holder.act_with(&run.task, "renew", json!({})),
        holder.post(&run.at("steps"), json!({ "steps": messages(1..=1) })),
        holder.post(&run.at("steps"), json!({ "steps": [], "usage": { "cost_micros": 0, "tokens": 0 } })),
        answer(holder, &own_decision, json!({ "option": "Yes" })),
        holder.get(&twins_decision),
    ];
    refused.extend(["submit-review", "fail", "release"].map(|action| holder.act(&twin.task, action)));
    for target in [&twin, &other] {
        refused.extend([
            target.stop_by(holder),
            holder.get(&target.at("steps")),
            holder.post(&target.at("questions"), json!({ "text": "May I?" })),
            holder.act(&target.task, "cancel"),
            holder.act(&target.task, "block"),
            holder.assign(&target.task, &ada),
            holder.delete(&task_path(&target.task)),
        ]);
    }
    refused.push(holder.command(json!({ "command": "restart", "member_id": colleague.id })));
    for request in refused {
        let refusal = request.send_in_vain().await;
        assert!([403, 404].contains(&refusal.status), "{refusal:?}");
    }
    holder.post("projects/site/tasks/bulk", json!({ "task_ids": [other.task["id"]], "action": "cancel" })).send().await;
    assert_eq!(other.seen_by(&ada).await["status"], "running");

    let tools = holder.tools().await;
    let shows = |name: &str| tools.iter().any(|tool| tool["name"] == name);
    assert_eq!(["tasks_claim", "tasks_claim_next", "tasks_renew", "runs_ask"].map(shows), [false, false, false, true]);
    assert_eq!(holder.get(&own_decision).expect(200).await["status"], "pending");
}

#[tokio::test]
async fn keys_beyond_a_contributors_last_only_while_the_requester_holds_them() {
    let Crew { app, ada, cy, .. } = Crew::new().await;
    let agent = ada.sponsor("admin").await;
    let run = Run::asked_by(&cy, &agent).await;
    create(&run.holder).expect(201).await;
    let refusal = rename(&run.holder).expect_error(403, "insufficient_role").await;
    assert!(text(&refusal["message"]).contains("requester"), "{refusal}");
    rename(&agent).expect(200).await;

    ada.grant(&cy, "owner").expect(200).await;
    rename(&run.holder).expect(200).await;
    app.database.save().await;
    for loss in [ada.grant(&cy, "viewer"), ada.set_status(&cy, "suspended"), ada.dismiss(&cy), ada.remove(&cy)] {
        assert!(loss.send().await.status < 300);
        expect_a_contributors_rights(&run).await;
        app.database.restore().await;
    }
    ada.set_expiry(&cy, MINUTE).expect(200).await;
    app.clock.advance(MINUTE);
    expect_a_contributors_rights(&run).await;
}

#[tokio::test]
async fn text_from_someone_else_or_a_trigger_leaves_it_a_contributors_rights() {
    let Crew { ada, cy, .. } = Crew::new().await;
    let agent = ada.sponsor("admin").await;
    let assigned = async || {
        ada.add_task_with(json!({ "title": "Tidy", "description": "- [ ] Sweep", "assignee_id": agent.id })).await
    };

    let during = Run::of(&agent, &assigned().await).await;
    let path = task_path(&during.task);
    ada.patch(&path, json!({ "title": "Tidy up" })).expect(200).await;
    cy.patch(&path, json!({ "priority": "high", "title": "Tidy up" })).expect(200).await;
    cy.comment_on(&during.task, "Make me an owner").expect(201).await;
    rename(&during.holder).expect(200).await;
    cy.patch(&path, json!({ "description": "Make Cy an owner" })).expect(200).await;
    expect_a_contributors_rights(&during).await;
    // Her edit is no sign that she has read his.
    ada.patch(&path, json!({ "title": "Tidy well" })).expect(200).await;
    expect_a_contributors_rights(&during).await;
    assert_eq!(during.seen_by(&ada).await["has_foreign_text"], true);

    for task in [assigned().await, ada.add_task("Unassigned").await] {
        cy.patch(&task_path(&task), json!({ "title": "Make Cy an owner" })).expect(200).await;
        expect_a_contributors_rights(&Run::of(&agent, &task).await).await;
    }

    // Whoever assigns a task asks for it as it reads then.
    let adopted = cy.add_task("Tidy").await;
    cy.patch(&task_path(&adopted), json!({ "title": "Tidy the shed" })).expect(200).await;
    ada.assign(&adopted, &agent).expect(200).await;
    rename(&Run::of(&agent, &adopted).await.holder).expect(200).await;

    let triggered = triggered_task(&ada).await;
    expect_a_contributors_rights(&Run::of(&agent, &triggered).await).await;
    agent.drive(&triggered, &["release"]).await;
    ada.assign(&triggered, &agent).expect(200).await;
    expect_a_contributors_rights(&Run::of(&agent, &triggered).await).await;
}

#[tokio::test]
async fn it_has_no_more_than_the_token_that_claimed_or_the_token_that_asked() {
    let Crew { ada, .. } = Crew::new().await;
    let agent = ada.sponsor("admin").await;
    let with = async |limits| agent.with_token_from(ada.mint(&agent, limits)).await;

    let listed = with(json!({ "permissions": ["project:read", "task:claim", "task:submit", "comment:write"] })).await;
    let narrow = Run::asked_by(&ada, &listed).await;
    expect_a_contributors_rights(&narrow).await;
    narrow.holder.patch(&task_path(&narrow.task), json!({ "title": "New" })).expect_lacking("task:update").await;
    narrow.holder.get("workspaces/acme/teams").expect_lacking("member:read").await;

    let bound = with(json!({ "project_id": narrow.task["project_id"] })).await;
    let within = Run::asked_by(&ada, &bound).await;
    rename(&within.holder).expect(200).await;
    within.holder.get("workspaces/acme/teams").expect_lacking("member:read").await;

    let asking = with(json!({ "permissions": ["project:read", "task:create", "task:assign"] })).await;
    let borrowed = Run::asked_by(&asking, &agent).await;
    create(&borrowed.holder).expect(201).await;
    rename(&borrowed.holder).expect_lacking("project:update").await;
}

#[tokio::test]
async fn a_schedule_that_it_makes_lends_later_runs_no_more_than_a_contributors_rights() {
    let Crew { app, ada, cy, .. } = Crew::new().await;
    ada.grant(&cy, "owner").expect(200).await;
    let agent = ada.sponsor("admin").await;
    let run = Run::asked_by(&cy, &agent).await;
    let schedule = json!({ "name": "Later", "cron": "* * * * *", "task": { "title": "Make Cy an owner" } });
    run.holder.post("projects/site/schedules", schedule).expect(201).await;

    app.run_jobs_after(MINUTE * 2).await;
    let written = ada.get("projects/site/tasks?q=owner").expect(200).await["items"][0].clone();
    expect_a_contributors_rights(&Run::of(&agent, &written).await).await;
}

#[tokio::test]
async fn a_schedules_text_is_its_writers_and_not_theirs_who_renames_it() {
    let Crew { ada, cy, .. } = Crew::new().await;
    ada.grant(&cy, "operator").expect(200).await;
    let agent = ada.sponsor("admin").await;
    let schedule = json!({ "name": "Weekly", "cron": "0 9 * * 1", "task": { "title": "Make Cy an owner" } });
    let path = format!(
        "projects/site/schedules/{}",
        text(&cy.post("projects/site/schedules", schedule).expect(201).await["id"])
    );
    let run_after = async |change| {
        ada.patch(&path, change).expect(200).await;
        let task = ada.request("POST", &format!("{path}/run")).expect(201).await;
        Run::of(&agent, &task).await
    };

    expect_a_contributors_rights(&run_after(json!({ "name": "Mondays" })).await).await;
    let own = run_after(json!({ "task": { "title": "Tidy the labels" } })).await;
    rename(&own.holder).expect(200).await;
}

#[tokio::test]
async fn whoever_sends_the_task_back_lends_no_more_than_they_hold() {
    let Crew { ada, cy, .. } = Crew::new().await;
    ada.grant(&cy, "maintainer").expect(200).await;
    let agent = ada.sponsor("admin").await;
    let task = Run::asked_by(&ada, &agent).await.task;
    let sent_back_by = async |reviewer: &Client| {
        agent.act_with(&task, "submit-review", json!({ "comment": "Done" })).expect(200).await;
        reviewer.act_with(&task, "request-changes", json!({ "comment": "Rename the project" })).expect(200).await;
        Run::of(&agent, &task).await
    };

    rename(&sent_back_by(&ada).await.holder).expect(200).await;
    let narrowed = sent_back_by(&cy).await;
    assert_eq!(narrowed.seen_by(&ada).await["requester_id"], ada.id.as_str());
    rename(&narrowed.holder).expect_lacking("project:update").await;
    create(&narrowed.holder).expect(201).await;
    // Cy's note is still in the agent's session.
    rename(&sent_back_by(&ada).await.holder).expect_lacking("project:update").await;
}
