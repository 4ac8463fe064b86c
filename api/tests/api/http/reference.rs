//! The OpenAPI description.

use crate::support::{TestApp, operations, quoted_after, text};

#[tokio::test]
async fn the_description_is_openapi_3_1_with_a_summary_and_a_tag_for_every_operation() {
    let document = TestApp::new().await.anonymous().get("openapi.json").expect(200).await;
    assert!(text(&document["openapi"]).starts_with("3.1."));
    for (method, path, operation) in operations(&document) {
        assert!(!text(&operation["summary"]).is_empty() && !text(&operation["tags"][0]).is_empty(), "{method} {path}");
    }
}

#[tokio::test]
async fn every_reference_in_the_description_resolves() {
    let document = TestApp::new().await.anonymous().get("openapi.json").expect(200).await;
    for reference in quoted_after(&document.to_string(), "\"$ref\":\"") {
        assert!(reference.strip_prefix('#').and_then(|pointer| document.pointer(pointer)).is_some(), "{reference}");
    }
}
