//! Prefixes, unknown routes and health checks.

use serde_json::json;

use crate::support::TestApp;

#[tokio::test]
async fn the_api_answers_under_both_prefixes_and_always_in_json() {
    let (_, ada) = TestApp::acme().await;
    let me = ada.get("me").expect(200).await;
    for prefix in ["/api", "/api/v1"] {
        assert_eq!(ada.get(&format!("{prefix}/me")).expect(200).await, me);
        ada.get(&format!("{prefix}/nothing")).expect_error(404, "not_found").await;
        ada.get(&format!("{prefix}/workspaces/%ff")).expect_error(404, "not_found").await;
        ada.delete(&format!("{prefix}/me")).expect_error(405, "method_not_allowed").await;
    }
}

#[tokio::test]
async fn without_its_database_the_server_is_alive_but_not_ready() {
    let (app, ada) = TestApp::acme().await;
    ada.get("/readyz").expect(200).await;
    app.muster.close().await;

    ada.get("/healthz").expect(200).await;
    ada.get("/readyz").expect_error(503, "unavailable").await;
    let answer = ada.invite(json!({})).send_in_vain().await.expect_error(503, "unavailable");
    assert_eq!(answer.cookie(), None, "an outage must not sign anyone out");
}
