//! Something changes between the asking and the approval, so that nothing is done.

use serde_json::json;

use super::{Night, TASKS, bulk, deletion};
use crate::support::{Person, Request, task_path, text};

/// Holds `write`, makes the `changes`, and approves. That must end the decision, and do nothing else.
async fn expect_nothing_done(ada: &Person, write: Request, changes: Vec<Request>) {
    let (database, held) = (&ada.app.database, write.expect_held().await);
    let mut case = text(&held.seen_by(ada).await["summary"]).to_owned();
    for change in changes {
        let answer = change.send().await;
        assert!(answer.status < 300, "{answer:?}");
        case = format!("{case}, then {}", answer.request);
    }
    let answer = database.nothing_done_by(&case, held.approval_by(ada).send()).await;
    let decision = held.seen_by(ada).await;
    let outcome = (answer.status, text(&decision["status"]));
    assert!([(200, "failed"), (409, "withdrawn")].contains(&outcome), "{case}: {answer:?}");
    assert!(decision["reason"].is_string(), "{case}: {decision}");
    database.restore().await;
}

#[tokio::test]
async fn a_right_that_is_gone_is_not_lent_by_the_approver() {
    let Night { app, ada, bo, robin, .. } = Night::under(&["task:delete", "member:invite"]).await;
    let task = ada.add_task("Paint").await;
    let cutter = ada.define_role("Cutter", &["project:read", "task:delete"]).await;
    let narrow = bo.sponsor_with(json!({ "display_name": "Wren", "role": cutter })).await;
    app.database.save().await;
    let losses = [
        ada.set_role(&bo, "viewer"),
        ada.set_status(&bo, "suspended"),
        ada.remove(&bo),
        ada.set_role(&robin, "agent"),
        ada.set_status(&robin, "suspended"),
        bo.revoke_token(&robin),
    ];
    for loss in losses {
        expect_nothing_done(&ada, deletion(&robin, &task), vec![loss]).await;
    }
    expect_nothing_done(&ada, deletion(&narrow, &task), vec![ada.edit_role(&cutter, &["project:read"])]).await;
    expect_nothing_done(&ada, deletion(&narrow, &task), vec![ada.configure(json!({ "access": "private" }))]).await;
    let invitation = robin.invite(json!({ "email": "di@example.com" }));
    expect_nothing_done(&ada, invitation, vec![ada.set_role(&bo, "member")]).await;

    // While agents are paused, an approval may be refused or fail, but does not act for one.
    let held = deletion(&robin, &task).expect_held().await;
    ada.patch("workspaces/acme", json!({ "agents_paused": true })).expect(200).await;
    app.database.nothing_done_by("an approval in a pause", held.approval_by(&ada).send()).await;
}

#[tokio::test]
async fn a_target_that_has_changed_since_it_was_shown_is_left_alone() {
    let rules = ["task:delete", "task:update", "task:cancel", "knowledge:write", "knowledge:delete", "project:update"];
    let Night { app, ada, cy, robin, .. } = Night::under(&rules).await;
    for key in ["member:manage", "role:assign", "role:manage", "label:manage", "goal:manage", "project:members"] {
        ada.rule_on(key).await;
    }
    let (task, entry) = (ada.add_task("Paint").await, |content: &str| json!({ "title": "Guide", "content": content }));
    let (path, guide) = (task_path(&task), "projects/site/knowledge/guide");
    ada.write_knowledge("guide", entry("Old")).expect(200).await;
    let create = async |list: &str, body| format!("{list}/{}", text(&ada.post(list, body).expect(201).await["id"]));
    let comment = create(&format!("{path}/comments"), json!({ "body": "Spam" })).await;
    let label = create("projects/site/labels", json!({ "name": "old" })).await;
    let goal = create("projects/site/goals", json!({ "title": "Old" })).await;
    let clerk = ada.define_role("Clerk", &["member:read"]).await;
    let edit = || ada.patch(&path, json!({ "description": "Worth keeping" }));
    let object = || ada.post(&format!("{path}/comments"), json!({ "body": "We still need this" }));
    let another = || ada.post(TASKS, json!({ "title": "Urgent" }));
    app.database.save().await;

    let cases = [
        (deletion(&robin, &task), vec![edit()]),
        (deletion(&robin, &task), vec![object()]),
        (bulk(&robin, json!({ "task_ids": ["#1"], "delete": true })), vec![object()]),
        (deletion(&robin, &task), vec![ada.act(&task, "claim")]),
        (deletion(&robin, &task), vec![deletion(&ada, &task)]),
        (robin.patch(&path, json!({ "description": "Mine" })), vec![edit()]),
        (bulk(&robin, json!({ "task_ids": ["#1"], "delete": true })), vec![edit()]),
        // As many tasks wait as before, but not the one that was shown.
        (robin.purge(1), vec![ada.act(&task, "claim"), another()]),
        (
            bulk(&robin, json!({ "filter": { "status": "todo" }, "delete": true })),
            vec![ada.act(&task, "claim"), another()],
        ),
        (robin.delete(guide), vec![ada.write_knowledge("guide", entry("Rewritten"))]),
        (robin.delete(guide), vec![ada.delete(guide), ada.write_knowledge("guide", entry("Another"))]),
        (robin.write_knowledge("notes", entry("Mine")), vec![ada.write_knowledge("notes", entry("First"))]),
        (robin.delete(&comment), vec![ada.patch(&comment, json!({ "body": "Worth keeping" }))]),
        (robin.delete(&label), vec![ada.patch(&label, json!({ "name": "kept" }))]),
        (robin.delete(&goal), vec![ada.patch(&goal, json!({ "title": "Kept" }))]),
        (robin.configure(json!({ "name": "Mine" })), vec![ada.configure(json!({ "name": "Ours" }))]),
        (robin.remove(&cy), vec![ada.set_role(&cy, "admin")]),
        (robin.set_role(&cy, "viewer"), vec![ada.set_role(&cy, "guest")]),
        (robin.grant(&cy, "viewer"), vec![ada.grant(&cy, "owner")]),
        (robin.edit_role(&clerk, &[]), vec![ada.edit_role(&clerk, &["member:read", "audit:read"])]),
        (robin.grant(&cy, "owner"), vec![ada.remove(&cy)]),
    ];
    for (write, changes) in cases {
        expect_nothing_done(&ada, write, changes).await;
    }

    // The request named the project by a slug, which now belongs to another.
    let held = robin.delete(guide).expect_held().await;
    ada.configure(json!({ "slug": "former" })).expect(200).await;
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    ada.write_knowledge("guide", entry("Old")).expect(200).await;
    held.approval_by(&ada).expect(200).await;
    ada.get(guide).expect(200).await;
}
