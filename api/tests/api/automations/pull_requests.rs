//! Pull requests are linked to the tasks that they name, and a merge completes those of the trigger's project.

use muster_model::time::MINUTE;
use serde_json::{Value, json};

use crate::support::{Client, CodeHost, Person, TestApp, pull_request, task_path, text};

async fn scene() -> (TestApp, Person, CodeHost) {
    let (app, ada) = TestApp::acme_with_site().await;
    let host = ada.connect_repository("site", "github").await;
    (app, ada, host)
}

async fn states(reader: &Client, task: &Value) -> Vec<String> {
    let task = reader.reload(task).await;
    task["pull_requests"].as_array().expect("a list").iter().map(|one| text(&one["state"]).to_owned()).collect()
}

/// An event about the pull request that has the task's number, on the worker's branch for it.
fn about(task: &Value, state: &str, minute: u32) -> Value {
    let branch = format!("muster/{}", text(&task["key"]).to_lowercase());
    pull_request(task["number"].as_i64().expect("a number"), &branch, "Mend it", state, minute)
}

fn with(mut event: Value, pointer: &str, value: impl Into<Value>) -> Value {
    *event.pointer_mut(pointer).expect("a field of the event") = value.into();
    event
}

#[tokio::test]
async fn a_pull_request_is_linked_by_a_key_and_no_late_delivery_turns_it_back() {
    let (app, ada, host) = scene().await;
    let (door, roof) = (ada.add_task("Door").await, ada.add_task("Roof").await);
    let bare =
        host.send(pull_request(9, "1-offsite-1", "Fix #1 and SITE-11, not SITE-1a", "open", 0)).expect(200).await;
    assert_eq!((&bare["outcome"], &bare["task_id"]), (&json!("skipped"), &Value::Null));

    let title = "<b>Oil</b>\tthe\nhinge";
    let receipt = host.send(pull_request(42, "muster/site-1-2", title, "draft", 1)).expect(200).await;
    assert_eq!((&receipt["outcome"], &receipt["task_id"]), (&json!("linked"), &door["id"]));
    let linked = ada.reload(&door).await;
    let expected = json!([{
        "id": linked["pull_requests"][0]["id"], "provider": "github", "repository": "acme/site", "number": 42,
        "url": "https://github.example.com/acme/site/pull/42", "title": "<b>Oil</b> the hinge",
        "branch": "muster/site-1-2", "state": "draft", "updated_at": linked["pull_requests"][0]["updated_at"],
    }]);
    assert_eq!((&linked["pull_requests"], &linked["version"]), (&expected, &door["version"]));
    let by_tool = ada.sponsor("agent").await.tool("tasks_get", json!({ "task": door["id"] })).expect(200).await;
    assert_eq!(by_tool["pull_requests"], expected);
    let listed = ada.get("projects/site/tasks?order=oldest").expect(200).await;
    assert_eq!(crate::support::column(&listed, "pull_requests"), [&expected, &json!([])]);
    ada.configure(json!({ "is_public": true })).expect(200).await;
    let public = app.anonymous().get(&format!("projects/{}/public/tasks", text(&door["project_id"])));
    assert!(!public.expect(200).await.to_string().contains("hinge"));

    // Each is the state that is sent, its minute, and the state that the task shows afterwards.
    for (sent, minute, shown) in [
        ("open", 2, "open"),
        ("draft", 1, "open"),
        ("closed", 4, "closed"),
        ("open", 4, "closed"),
        ("open", 5, "open"),
        ("closed", 4, "open"),
        ("merged", 7, "merged"),
        ("open", 9, "merged"),
    ] {
        host.send(pull_request(42, "muster/site-1-2", title, sent, minute)).expect(200).await;
        assert_eq!(states(&ada, &door).await, [shown], "{sent} at {minute}");
    }
    assert_eq!(ada.logged("task.pull_request_updated", "pull_request_state").await.len(), 4);
    assert_eq!(ada.reload(&door).await["status"], "done");

    // A late delivery that names another task brings no old state with it.
    host.send(pull_request(42, "muster/site-1-2", "Also site-2", "open", 3)).expect(200).await;
    assert_eq!(
        (states(&ada, &roof).await, &ada.reload(&roof).await["status"]),
        (vec!["merged".into()], &json!("todo"))
    );
    for url in ["javascript:alert(1)", "https://wren:secret@example.com/1", ""] {
        let event = with(pull_request(50, "site-2", "Bad", "open", 0), "/pull_request/html_url", url);
        host.send(event).send().await.expect_error(422, "invalid");
    }
    assert_eq!((states(&ada, &roof).await.len(), ada.task_titles().await.len()), (1, 2));
}

#[tokio::test]
async fn a_merge_request_of_gitlab_is_followed_in_each_way_that_it_writes_a_time() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (host, door) = (ada.connect_repository("site", "gitlab").await, ada.add_task("Door").await);
    for (action, state, is_draft, at, source, shown) in [
        ("open", "opened", false, "2024-03-04 08:00:00 UTC", 99, None),
        ("open", "opened", true, "2024-03-04 09:00:00 UTC", 14, Some("draft")),
        ("close", "closed", false, "2024-03-04 10:10:00 +0100", 14, Some("closed")),
        ("update", "opened", false, "2024-03-04T09:05:00.000Z", 14, Some("closed")),
        ("reopen", "opened", false, "2024-03-04T09:20:00Z", 14, Some("open")),
        ("merge", "merged", false, "2024-03-04 09:30:00 UTC", 14, Some("merged")),
    ] {
        let event = json!({
            "object_kind": "merge_request",
            "event_type": "merge_request",
            "user": { "id": 3, "username": "wren" },
            "project": { "id": 14, "path_with_namespace": "acme/site" },
            "object_attributes": {
                "id": 5120, "iid": 7, "title": "Resolve SITE-1", "source_branch": "hinge", "target_branch": "main",
                "source_project_id": source, "target_project_id": 14, "state": state, "action": action, "draft": is_draft,
                "work_in_progress": is_draft, "updated_at": at, "url": "https://gitlab.example.com/acme/site/-/merge_requests/7",
            },
        });
        host.send(event).expect(200).await;
        assert_eq!(states(&ada, &door).await, Vec::from_iter(shown), "{action} at {at}");
    }
    assert_eq!(host.note(&ada).await, "Pull request !7, merged. SITE-1 was completed.");
    assert_eq!(ada.reload(&door).await["status"], "done");
}

#[tokio::test]
async fn a_merge_completes_a_task_once_and_its_record_says_why_when_it_does_not() {
    let (app, ada, host) = scene().await;
    let expect = async |event: Value, task: &Value, status: &str, note: &str| {
        host.send(event).expect(200).await;
        let said = host.note(&ada).await;
        assert!(said.contains(note), "{said}");
        assert_eq!(ada.reload(task).await["status"], status, "{said}");
    };

    let held = ada.sponsor("agent").await.drive(&ada.add_task("Held").await, &["claim"]).await;
    host.send(pull_request(70, "docs", "Describe SITE-1", "draft", 0)).expect(200).await;
    expect(about(&held, "merged", 1), &held, "in_progress", "another of its pull requests is still open").await;
    // What happens to a merged pull request may overtake the merge.
    let last = pull_request(70, "docs", "Describe SITE-1", "merged", 2);
    let labelled = with(pull_request(70, "docs", "Describe SITE-1", "merged", 3), "/action", "labeled");
    expect(labelled, &held, "in_progress", "Only the event of the merge itself").await;
    expect(last.clone(), &held, "done", "SITE-1 was completed").await;
    let run = ada.get(&format!("runs/{}", text(&held["run_id"]))).expect(200).await;
    assert_eq!((&run["status"], &run["reason"]), (&json!("stopped"), &json!("Its task was marked as done.")));
    ada.drive(&held, &["reopen"]).await;
    expect(last, &held, "todo", "counts only once").await;

    let late = ada.add_task("Late").await;
    host.send(about(&late, "open", 0)).expect(200).await;
    app.clock.advance(MINUTE);
    ada.drive(&late, &["close", "reopen"]).await;
    expect(about(&late, "merged", 1), &late, "todo", "reopened after the merge").await;

    let retitled = ada.add_task("Retitled").await;
    host.send(pull_request(71, "fix", "SITE-3", "open", 0)).expect(200).await;
    expect(pull_request(71, "fix", "A typo", "merged", 1), &retitled, "todo", "no longer in the branch").await;
    let edited = with(pull_request(72, "fix", "SITE-3", "merged", 2), "/action", "edited");
    expect(edited, &retitled, "todo", "Only the event of the merge itself").await;

    let forked = ada.add_task("Forked").await;
    let fork = |event: Value| with(event, "/pull_request/head/repo/full_name", "stranger/site");
    expect(fork(about(&forked, "open", 0)), &forked, "todo", "only its merge is linked").await;
    assert!(states(&ada, &forked).await.is_empty());
    expect(fork(about(&forked, "merged", 1)), &forked, "todo", "comes from a fork").await;
    let members =
        with(fork(pull_request(73, "site-4", "Ours", "merged", 2)), "/pull_request/author_association", "MEMBER");
    expect(members, &forked, "done", "was completed").await;

    let blocked = ada.drive(&ada.add_task("Blocked").await, &["block"]).await;
    expect(about(&blocked, "merged", 0), &blocked, "blocked", "it is blocked").await;
    let cancelled = ada.drive(&ada.add_task("Cancelled").await, &["cancel"]).await;
    expect(about(&cancelled, "merged", 0), &cancelled, "cancelled", "finished already").await;

    let guarded = ada.add_task("Guarded").await;
    ada.patch(&host.path, json!({ "complete_on_merge": false })).expect(200).await;
    expect(about(&guarded, "merged", 0), &guarded, "todo", "this trigger only links").await;
    ada.patch(&host.path, json!({ "complete_on_merge": true })).expect(200).await;
    ada.configure(json!({ "human_approval": true })).expect(200).await;
    expect(about(&guarded, "merged", 0), &guarded, "todo", "only a person approves").await;
}

#[tokio::test]
async fn links_stay_within_the_authors_rights_and_the_sender_learns_nothing_of_other_projects() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.bring_in("Bo", "owner").await;
    let host = bo.connect_repository("site", "github").await;
    ada.start_project(json!({ "name": "Yard" })).expect(201).await;
    let fence = ada.post("projects/yard/tasks", json!({ "title": "Fence" })).expect(201).await;
    let merge = async |branch: &str| {
        let receipt = host.send(pull_request(5, branch, "Mend it", "merged", 0)).expect(200).await;
        (receipt, host.note(&bo).await)
    };
    let of_nothing = merge("none-1").await;
    ada.post("projects/yard/members", json!({ "member_id": bo.id, "role": "viewer" })).expect(201).await;
    assert_eq!((&merge("yard-1").await, states(&ada, &fence).await.len()), (&of_nothing, 0));
    ada.patch(&format!("projects/yard/members/{}", bo.id), json!({ "role": "owner" })).expect(200).await;
    assert_eq!((&merge("yard-1").await, states(&ada, &fence).await.len()), (&of_nothing, 1));
    assert_eq!(ada.reload(&fence).await["status"], "todo");
    assert!(!ada.get("projects/site/events").expect(200).await.to_string().contains("pull_request"));
    // The trigger of its own project still has its turn.
    let own = ada.connect_repository("yard", "github").await;
    own.send(pull_request(5, "yard-1", "Mend it", "merged", 0)).expect(200).await;
    assert_eq!(ada.reload(&fence).await["status"], "done");

    // A link goes along with its task, whose former key leads on.
    let gate = ada.add_task("Gate").await;
    host.send(pull_request(6, "site-1", "Hang it", "open", 0)).expect(200).await;
    ada.delete(&task_path(&gate)).expect(204).await;
    ada.drive(&gate, &["restore"]).await;
    ada.act_with(&gate, "move", json!({ "project_id": "yard" })).expect(200).await;
    host.send(pull_request(7, "site-1", "Paint it", "draft", 1)).expect(200).await;
    host.send(pull_request(6, "site-1", "Hang it", "closed", 2)).expect(200).await;
    assert_eq!(states(&ada, &gate).await, ["closed", "draft"]);

    let link = ada.reload(&gate).await["pull_requests"][1]["id"].clone();
    let path = format!("{}/pull-requests/{}", task_path(&gate), text(&link));
    ada.delete(&path).expect(204).await;
    ada.delete(&path).expect_error(404, "not_found").await;
    own.send(pull_request(7, "site-1", "Paint it", "merged", 3)).expect(200).await;
    assert!(own.note(&ada).await.contains("Its link to YARD-2 was removed by hand"));
    assert_eq!(
        (states(&ada, &gate).await, &ada.reload(&gate).await["status"]),
        (vec!["closed".into()], &json!("todo"))
    );

    // Only the first twenty keys are read.
    let (last, keys) = (ada.add_task("Last").await, Vec::from_iter((1..=20).map(|number| format!("x-{number}"))));
    host.send(pull_request(8, &keys.join("/"), text(&last["key"]), "open", 0)).expect(200).await;
    assert!(states(&ada, &last).await.is_empty());
}

#[tokio::test]
async fn a_merge_obeys_the_rights_and_approval_rules_that_its_author_has_then() {
    let (_, ada) = TestApp::acme_with_site().await;
    let agent = ada.sponsor("admin").await;
    let host = agent.connect_repository("site", "github").await;
    let mut tasks = Vec::new();
    for title in ["Door", "Roof", "Wall", "Gate"] {
        tasks.push(ada.add_task(title).await);
    }
    ada.rule_on("task:complete").await;
    for (number, title, named) in [(1, "SITE-1", &tasks[..1]), (2, "SITE-2 and SITE-3", &tasks[1..3])] {
        for note in ["needs approval to be completed", "counts only once"] {
            host.send(pull_request(number, "fix", title, "merged", 0)).expect(200).await;
            assert!(host.note(&ada).await.contains(note));
        }
        assert_eq!(states(&ada, &named[0]).await, ["merged"]);
        assert_eq!(ada.reload(&named[0]).await["status"], "todo");
        let pending = ada.listed("workspaces/acme/decisions?status=pending", "id").await;
        assert_eq!(pending.len(), 1);
        ada.post(&format!("decisions/{}/answer", pending[0]), json!({ "option": "approve" })).expect(200).await;
        for task in named {
            assert_eq!(ada.reload(task).await["status"], "done");
        }
    }
    ada.rule_on("task:update").await;
    host.send(about(&tasks[3], "open", 0)).expect(200).await;
    assert!(host.note(&ada).await.contains("an approval rule holds") && states(&ada, &tasks[3]).await.is_empty());

    let cy = ada.admit_holding("Cy", &["project:read", "trigger:manage", "task:update"]).await;
    let host = cy.connect_repository("site", "github").await;
    host.send(about(&tasks[3], "merged", 1)).expect(200).await;
    assert!(host.note(&ada).await.contains("may not complete tasks"));
    assert_eq!((states(&ada, &tasks[3]).await.len(), &ada.reload(&tasks[3]).await["status"]), (1, &json!("todo")));

    let narrow =
        agent.with_token_from(ada.mint(&agent, json!({ "permissions": ["project:read", "trigger:manage"] }))).await;
    narrow
        .post("projects/site/triggers", json!({ "name": "Wider", "preset": "github" }))
        .expect_lacking("task:update")
        .await;
}
