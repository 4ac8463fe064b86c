//! The versions of a knowledge entry.

use serde_json::{Value, json};

use crate::support::{Options, TestApp, column};

const VERSIONS: &str = "projects/site/knowledge-versions/guides/release";
const DIFF: &str = "projects/site/knowledge-diff/guides/release";
const KEY: &str = "guides/release";

#[tokio::test]
async fn an_old_version_is_compared_and_restored_but_never_found_or_public() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    ada.configure(json!({ "is_public": true })).expect(200).await;
    let first = json!({ "title": "Draft", "content": "Tag it\nAsk the heron first\nShip", "tags": ["ops"] });
    ada.write_knowledge(KEY, first).expect(200).await;
    let second = json!({ "title": "Guide", "content": "Tag it\nAsk the team first\nShip\nRest", "public": true });
    bo.write_knowledge(KEY, second).expect(200).await;

    let pages = ada.pages(&format!("{VERSIONS}?limit=1")).await;
    let told = |page: &Value| json!([page["items"][0]["version"], page["items"][0]["updated_by"]["display_name"]]);
    assert_eq!(pages.iter().map(told).collect::<Vec<_>>(), [json!([2, "Bo"]), json!([1, "Ada"])]);
    let diff = ada.get(DIFF).expect(200).await;
    let expected = json!([[
        { "kind": "same", "pieces": ["Tag it"] },
        { "kind": "removed", "pieces": ["Ask the ", "heron", " first"] },
        { "kind": "added", "pieces": ["Ask the ", "team", " first"] },
        { "kind": "same", "pieces": ["Ship"] },
        { "kind": "added", "pieces": ["Rest"] },
    ]]);
    assert_eq!((&diff["hunks"], &diff["from"]["title"]), (&expected, &json!("Draft")));
    assert!(ada.get(&format!("{DIFF}?to=1")).expect(200).await["from"].is_null());
    ada.get(&format!("{DIFF}?from=9")).expect_error(404, "not_found").await;

    assert!(ada.listed("projects/site/knowledge?q=heron", "key").await.is_empty());
    assert_eq!(app.database.run("SELECT title FROM knowledge_versions").await, ["Draft"]);
    for path in [VERSIONS, DIFF] {
        app.anonymous().get(path).expect_error(401, "unauthenticated").await;
    }

    let restore = |restore: i64, version: i64| ada.post(VERSIONS, json!({ "restore": restore, "version": version }));
    restore(1, 1).expect_error(409, "stale_version").await;
    restore(9, 2).expect_invalid(&["restore"]).await;
    let third = restore(1, 2).expect(200).await;
    assert_eq!(
        json!([third["version"], third["title"], third["tags"], third["public"]]),
        json!([3, "Draft", ["ops"], true])
    );
    restore(1, 2).expect_error(409, "stale_version").await;
    assert_eq!(ada.get(&format!("{DIFF}?from=1")).expect(200).await["hunks"], json!([]));
    let agent = ada.sponsor("agent").await;
    let read = agent.tool("knowledge_get", json!({ "project": "site", "key": KEY, "version": 2 })).expect(200).await;
    assert_eq!(read["title"], "Guide");
}

#[tokio::test]
async fn only_the_latest_versions_are_kept_and_they_go_with_their_entry() {
    let app = TestApp::with(Options { limits: "knowledge_versions=2", ..Options::default() }).await;
    let ada = app.found("Acme", "Ada").await;
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    let write = |title: &str| ada.write_knowledge(KEY, json!({ "title": title, "content": "" }));
    for title in ["One", "Two", "Three", "Four"] {
        write(title).expect(200).await;
    }
    assert_eq!(column(&ada.get(VERSIONS).expect(200).await, "title"), ["Four", "Three", "Two"]);

    ada.delete("projects/site/knowledge/guides/release").expect(204).await;
    ada.get(VERSIONS).expect_error(404, "not_found").await;
    write("Anew").expect(200).await;
    assert_eq!(ada.listed(VERSIONS, "title").await, ["Anew"]);
}
