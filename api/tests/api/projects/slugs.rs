//! How a project is named in an address.

use serde_json::json;

use crate::support::{TestApp, text};

#[tokio::test]
async fn a_slug_is_made_from_the_name_and_is_unique_in_its_workspace() {
    let (_, ada) = TestApp::acme_with_site().await;
    for (name, slug) in [("Site", "site-2"), ("Café & Bar", "cafe-bar")] {
        assert_eq!(ada.start_project(json!({ "name": name })).expect(201).await["slug"], slug);
    }
    for slug in ["site-2", "a/b", "two words"] {
        ada.start_project(json!({ "name": "Shop", "slug": slug })).expect_invalid(&["slug"]).await;
        ada.configure(json!({ "slug": slug })).expect_invalid(&["slug"]).await;
    }
    ada.configure(json!({ "slug": "home" })).expect(200).await;
    ada.get("projects/site").expect_error(404, "not_found").await;
    assert_eq!(ada.get("projects/home").expect(200).await["name"], "Site");
}

#[tokio::test]
async fn a_slug_is_ambiguous_only_among_the_projects_that_the_caller_can_read() {
    let (app, ada) = TestApp::acme_with_site().await;
    let own = ada.get("projects/site").expect(200).await;
    let eve = app.found("Elsewhere", "Eve").await;
    eve.start_project(json!({ "name": "Site", "access": "private" })).expect(201).await;
    ada.accept(&eve.invite(json!({})).expect(201).await).expect(200).await;
    assert_eq!(ada.get("projects/site").expect(200).await, own);

    eve.configure(json!({ "access": "workspace" })).expect(200).await;
    ada.get("projects/site").expect_error(409, "ambiguous_slug").await;
    ada.delete("projects/site").expect_error(409, "ambiguous_slug").await;
    assert_eq!(ada.get(&format!("projects/{}", text(&own["id"]))).expect(200).await, own);
}
