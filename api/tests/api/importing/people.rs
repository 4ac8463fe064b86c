use serde_json::{Value, json};

use super::{mapping, notes, only};
use crate::support::{TestApp, task_path, text};

const CREW: &str = "Key,Title,Status,Assignee,Labels
P-1,Steer,In Progress,BO@example.com,deck
P-2,Watch,In Progress,cy@example.com,
P-3,Cook,Todo,stranger@example.com,
P-4,Chart,Todo,Dee Example,
P-5,Log,Todo,gil@example.com,
";

fn matched(preview: &Value) -> Vec<&str> {
    let people = preview["people"].as_array().expect("people").iter();
    people.filter_map(|person| person["member"]["display_name"].as_str()).collect()
}

#[tokio::test]
async fn people_are_matched_by_address_within_the_importers_rights_and_nobody_is_told() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "viewer").await);
    let (gil, agent) = (ada.bring_in("Gil", "owner").await, ada.sponsor("agent").await);

    // A guest sees no addresses, so a member's and a stranger's must look the same to them.
    let as_guest = gil.send_import("dry_run=true", CREW).expect(200).await;
    assert_eq!(matched(&as_guest), ["Gil"]);
    let of_a_stranger = gil.send_import("dry_run=true", &CREW.replace("cy@", "cz@")).expect(200).await;
    assert_eq!(as_guest.to_string().replace("cy@", "cz@"), of_a_stranger.to_string());

    let narrow = ada.admit_holding("Nia", &["member:read", "project:read", "project:update", "task:create"]).await;
    let preview = narrow.send_import("dry_run=true", CREW).expect(200).await;
    assert!(matched(&preview).is_empty() && preview["rows"][0]["labels"] == json!([]), "{preview}");
    assert!(notes(&preview).contains("may not assign") && notes(&preview).contains("may not manage labels"));
    narrow.import_whole("", "Title,Assignee,Labels\nRow,bo@example.com,oars").await;
    let row = only(&ada, "Row").await;
    assert_eq!((&row["assignee_id"], &row["labels"]), (&Value::Null, &json!([])));
    let to = |id: &str| mapping(json!({ "people": { "dee example": id, "gil@example.com": "none" } }));
    narrow.send_import(&to(&bo.id), CREW).expect_lacking("task:assign").await;
    ada.admit_holding("Oda", &["project:read", "project:update"])
        .await
        .send_import("", CREW)
        .expect_lacking("task:create")
        .await;
    ada.send_import(&to(&agent.id), CREW).expect_invalid(&["mapping"]).await;

    let told = "SELECT id FROM inbox UNION ALL SELECT id FROM invitations ORDER BY 1";
    let before = app.database.run(told).await;
    ada.import_whole(&to("me"), CREW).await;
    for (key, status, assignee) in [
        ("P-1", "in_progress", json!(bo.id)),
        ("P-2", "todo", json!(cy.id)),
        ("P-3", "todo", Value::Null),
        ("P-4", "todo", json!(ada.id)),
        ("P-5", "todo", Value::Null),
    ] {
        let task = only(&ada, key).await;
        assert_eq!(
            (text(&task["status"]), &task["assignee_id"], &task["lease_expires_at"]),
            (status, &assignee, &Value::Null)
        );
    }
    assert_eq!(app.database.run(told).await, before);
    bo.drive(&only(&ada, "P-1").await, &["submit-review"]).await;
}

#[tokio::test]
async fn an_imported_comment_is_no_members_and_mentions_nobody() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, agent) = (ada.admit("Bo", "member").await, ada.sponsor("agent").await);
    let comments = json!([
        { "author": { "login": "Ada" }, "body": "Über the bowsprit, @Bo", "createdAt": "2020-01-02T10:00:00Z" },
        { "author": { "login": "kim" }, "body": "Agreed", "createdAt": "2020-01-03T10:00:00Z" },
    ]);
    let issues = json!([{ "number": 12, "title": "Rig", "body": "Ask @Bo", "state": "OPEN", "comments": comments }]);
    let import = ada.import_whole("", &issues.to_string()).await;
    let task = only(&ada, "%2312").await;
    let path = format!("{}/comments", task_path(&task));
    let listed = bo.get(&path).expect(200).await;
    let first = &listed["items"][0];
    assert_eq!((&first["author_id"], text(&first["imported_author"])), (&import["id"], "Ada"));
    assert_eq!(
        (text(&first["author"]["display_name"]), text(&listed["items"][1]["body"])),
        ("Imported: Ada", "Agreed")
    );
    assert!(text(&first["created_at"]).starts_with("2020-01-02T10") && !listed.to_string().contains(&ada.id));
    let by_tool = agent.tool("comments_list", json!({ "task": task["id"] })).expect(200).await.to_string();
    assert!(by_tool.contains("Imported: Ada") && !by_tool.contains(&ada.id), "{by_tool}");
    app.run_jobs().await;
    assert_eq!(bo.read("search?q=uber").await["items"][0]["kind"], "comment");
    assert_eq!(bo.get("me/inbox").expect(200).await["items"], json!([]));

    // Whoever brought a thousand tasks does not want to hear of each.
    let remark = bo.post(&path, json!({ "body": "Still true" })).expect(201).await;
    assert_eq!(ada.get("me/inbox").expect(200).await["items"], json!([]));
    bo.delete(&format!("{path}/{}", text(&remark["id"]))).expect(204).await;

    // It comes back with its task, and is then still nobody's to edit.
    ada.delete(&task_path(&task)).expect(204).await;
    ada.post(&format!("{}/restore", task_path(&task)), json!({})).expect(200).await;
    assert_eq!(
        (bo.get(&path).expect(200).await, &ada.reload(&task).await["imported"]),
        (listed.clone(), &task["imported"])
    );
    let comment = format!("{path}/{}", text(&first["id"]));
    ada.patch(&comment, json!({ "body": "Mine now" })).expect_error(403, "insufficient_role").await;
    bo.delete(&comment).expect_lacking("project:update").await;
    ada.delete(&comment).expect(204).await;
}
