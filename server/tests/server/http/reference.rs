//! The OpenAPI description, and the page that is made from it.

use serde_json::Value;

use crate::support::{TestApp, text};

/// Each one's method, path and description.
fn operations(document: &Value) -> Vec<(String, &String, &Value)> {
    let mut all = Vec::new();
    for (path, item) in document["paths"].as_object().expect("paths") {
        let methods = item.as_object().expect("a path's item").iter().filter(|(key, _)| *key != "parameters");
        all.extend(methods.map(|(method, operation)| (method.to_uppercase(), path, operation)));
    }
    assert!(!all.is_empty());
    all
}

/// What stands between each `opening` and the next quotation mark.
fn quoted_after<'a>(source: &'a str, opening: &str) -> Vec<&'a str> {
    let found: Vec<_> = source.split(opening).skip(1).filter_map(|rest| rest.split('"').next()).collect();
    assert!(!found.is_empty(), "there is no {opening}");
    found
}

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

#[tokio::test]
async fn the_reference_page_lists_every_operation() {
    let visitor = TestApp::new().await.anonymous();
    let page = visitor.get("docs").send().await.expect(200).body;
    let entries: Vec<_> = page.split("<summary>").skip(1).filter_map(|rest| rest.split("</summary>").next()).collect();
    let document = visitor.get("openapi.json").expect(200).await;
    assert_eq!(entries.len(), operations(&document).len());
    for (method, path, operation) in operations(&document) {
        // What the summary has in backticks is an element of its own.
        let summary = text(&operation["summary"]).split('`').filter(|part| !part.is_empty());
        let parts: Vec<_> =
            [method.as_str(), path].into_iter().chain(summary).map(|part| format!(">{part}<")).collect();
        assert!(entries.iter().any(|entry| parts.iter().all(|part| entry.contains(part))), "{parts:?}");
    }
}

#[tokio::test]
async fn the_reference_page_has_no_script_and_every_link_stays_on_this_server() {
    let visitor = TestApp::new().await.anonymous();
    let answer = visitor.get("docs").send().await.expect(200);
    let (page, policy) = (&answer.body, answer.header("content-security-policy").unwrap());
    assert!(policy.starts_with("default-src 'none'") && !policy.contains("script"), "{policy}");
    for foreign in ["<script", " src=", "://", "\"//"] {
        assert!(!page.contains(foreign), "{foreign}");
    }
    for link in quoted_after(page, "href=\"") {
        match link.strip_prefix('#') {
            Some(anchor) => assert!(page.contains(&format!("id=\"{anchor}\"")), "{link}"),
            None if link == "/" => drop(visitor.get(link).send().await.expect_redirect("/login")),
            None => drop(visitor.get(link).send().await.expect(200)),
        }
    }
}
