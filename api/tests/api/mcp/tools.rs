//! The tools, as a model meets them.

use serde_json::{Value, json};

use crate::support::{TestApp, text};

fn names<'a>(tools: impl IntoIterator<Item = &'a Value>) -> Vec<&'a str> {
    let mut names: Vec<_> = tools.into_iter().map(|tool| text(&tool["name"])).collect();
    names.sort_unstable();
    names
}

#[tokio::test]
async fn every_tool_has_a_plain_name_a_description_and_a_schema_that_stands_alone() {
    let (_, ada) = TestApp::acme_with_site().await;
    let tools = ada.sponsor("admin").await.tools().await;
    assert!(names(&tools).is_sorted_by(|one, next| one < next) && !tools.is_empty());
    for tool in &tools {
        let (name, schema) = (text(&tool["name"]), &tool["inputSchema"]);
        assert!(name.contains('_') && name.chars().all(|sign| sign.is_ascii_lowercase() || sign == '_'), "{name}");
        assert!(text(&tool["description"]).ends_with('.'), "{tool}");
        assert!(schema["type"] == "object" && !schema.to_string().contains("$ref"), "{tool}");
        assert!(schema["properties"].get("ws").or(schema["properties"].get("workspace")).is_none(), "{tool}");
    }
}

#[tokio::test]
async fn the_tools_that_delete_or_overwrite_are_marked_destructive_and_no_others() {
    let (_, ada) = TestApp::acme_with_site().await;
    let tools = ada.sponsor("admin").await.tools().await;
    // A host takes a tool for destructive unless it says otherwise.
    assert_eq!(
        names(tools.iter().filter(|tool| tool["annotations"]["destructiveHint"] != false)),
        [
            "goals_write",
            "knowledge_delete",
            "knowledge_write",
            "queue_command",
            "schedules_delete",
            "schedules_write",
            "tasks_act",
            "tasks_bulk",
            "tasks_delete",
            "tasks_move",
            "tasks_update"
        ]
    );
}

#[tokio::test]
async fn the_list_of_tools_follows_the_tokens_rights_as_they_change() {
    let (_, ada) = TestApp::acme_with_site().await;
    let gus = ada.bring_in("Gus", "viewer").await;
    let agent =
        gus.sponsor_with(json!({ "display_name": "Robin", "role": "inherit", "permissions": ["comment:write"] })).await;
    assert_eq!(names(&agent.tools().await), ["me_get"]);
    ada.grant(&gus, "editor").expect(200).await;
    assert_eq!(names(&agent.tools().await), ["attachments_add", "comments_add", "decisions_get", "me_get"]);
    agent.tool("comments_add", json!({ "task": ada.add_task("Paint").await["id"], "body": "Blue?" })).expect(200).await;
}

#[tokio::test]
async fn a_tool_answers_as_its_route_does_also_when_its_name_has_a_dot() {
    let (_, ada) = TestApp::acme_with_site().await;
    let agent = ada.sponsor("agent").await;
    let members = agent.read("members").await;
    for name in ["members_list", "members.list"] {
        assert_eq!(agent.tool(name, json!({})).expect(200).await, members);
    }
    let none = agent.tool("tasks.claim-next", json!({ "project": "site" })).expect(200).await;
    assert_eq!(none, json!({ "task": null }));
}

#[tokio::test]
async fn an_unknown_tool_is_a_protocol_error_that_points_to_the_list() {
    let (_, ada) = TestApp::acme().await;
    let call = ada.sponsor("agent").await.rpc("tools/call", json!({ "name": "tasks_invent" }));
    let error = &call.send_in_vain().await.json()["error"];
    assert!(error["code"] == -32602 && text(&error["message"]).contains("tools/list"), "{error}");
}

#[tokio::test]
async fn wrong_arguments_give_a_tool_error_that_says_how_to_correct_them() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (agent, task) = (ada.sponsor("inherit").await, ada.add_task("Paint").await);
    let cases: [(_, _, &[&str]); 7] = [
        ("tasks_create", json!({ "project": "site", "name": "Sand" }), &["“name”", "title", "priority"]),
        ("tasks_create", json!({ "title": "Sand" }), &["missing field `project`"]),
        ("tasks_create", json!({ "project": "site", "title": 7 }), &["title", "expected a string"]),
        ("tasks_create", json!({ "project": "site", "title": "Sand", "priority": "asap" }), &["priority", "critical"]),
        ("tasks_act", json!({ "task": task["id"], "action": "finish" }), &["action", "complete"]),
        ("tasks_claim_next", json!({ "project": "site", "wait": "long" }), &["wait", "expected u32"]),
        ("me_get", json!({ "workspace": "acme" }), &["“workspace”", "none"]),
    ];
    for (name, arguments, clues) in cases {
        let call = agent.rpc("tools/call", json!({ "name": name, "arguments": arguments }));
        let result = &call.send_in_vain().await.expect(200).json()["result"];
        assert_eq!(result["isError"], true, "{result}");
        let message = text(&result["structuredContent"]["message"]);
        assert!(clues.iter().all(|clue| message.contains(clue)), "{message} lacks one of {clues:?}");
    }
}

#[tokio::test]
async fn what_a_tool_does_or_is_refused_is_logged_with_the_agent_its_sponsor_and_its_token() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (worker, task) = (ada.sponsor("agent").await, json!({ "task": ada.add_task("Paint").await["id"] }));
    worker.tool("tasks_claim", task.clone()).expect(200).await;
    worker.tool("tasks_delete", task).expect_error(403, "insufficient_role").await;
    for action in ["task.claimed", "access.denied"] {
        let actor = &ada.read(&format!("audit?action={action}")).await["items"][0]["actor"];
        let named = json!([actor["id"], actor["sponsor_id"], actor["token_id"]]);
        assert_eq!(named, json!([worker.id, ada.id, worker.token_id]), "{action}");
    }
}
