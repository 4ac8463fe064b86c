//! Knowledge entries.

use serde_json::json;

use crate::support::{TestApp, column};

#[tokio::test]
async fn entries_are_kept_by_key_and_found_by_a_whole_tag_or_by_their_words() {
    let (_, ada) = TestApp::acme_with_site().await;
    for (key, tag, content) in [("guides/release", "Ops", "Tag it"), ("faq", "devops", "Ask"), ("Zoo", "ops", "Feed")] {
        ada.write_knowledge(key, json!({ "title": "Notes", "content": content, "tags": [tag] })).expect(200).await;
    }
    assert_eq!(ada.get("projects/site/knowledge/guides/release").expect(200).await["content"], "Tag it");
    let pages = ada.pages("projects/site/knowledge?limit=1").await;
    assert_eq!(pages.iter().flat_map(|page| column(page, "key")).collect::<Vec<_>>(), ["Zoo", "faq", "guides/release"]);
    assert_eq!(ada.listed("projects/site/knowledge?tag=OPS", "key").await, ["Zoo", "guides/release"]);
    assert_eq!(ada.listed("projects/site/knowledge?q=ask", "key").await, ["faq"]);

    ada.delete("projects/site/knowledge/faq").expect(204).await;
    ada.get("projects/site/knowledge/faq").expect_error(404, "not_found").await;
}

#[tokio::test]
async fn a_write_replaces_the_whole_entry_unless_its_version_is_stale() {
    let (_, ada) = TestApp::acme_with_site().await;
    let first = json!({ "title": "Notes", "content": "One", "tags": ["ops"], "public": true });
    let seen = ada.write_knowledge("notes", first).expect(200).await;
    let based_on =
        |version| ada.write_knowledge("notes", json!({ "title": "Notes", "content": "Two", "version": version }));

    let second = based_on(seen["version"].clone()).expect(200).await;
    assert_eq!(json!([second["content"], second["tags"], second["public"]]), json!(["Two", [], false]));
    for stale in [seen["version"].clone(), json!(0)] {
        based_on(stale).expect_error(409, "stale_version").await;
    }
}

#[tokio::test]
async fn a_key_that_an_address_would_rewrite_is_refused() {
    let (_, ada) = TestApp::acme_with_site().await;
    for key in ["a/../b", "a//b", "a/", "a%20b", "a%3Fb", &"k".repeat(201)] {
        ada.write_knowledge(key, json!({ "title": "Notes", "content": "" })).expect_invalid(&["key"]).await;
    }
}
