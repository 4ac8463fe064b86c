//! The reference page, which is made from the OpenAPI description.

use crate::support::{TestApp, operations, quoted_after, text};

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
