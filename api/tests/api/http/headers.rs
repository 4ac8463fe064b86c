//! The security headers, and the cookie's attributes.

use crate::support::{Options, PASSWORD, TestApp};

#[tokio::test]
async fn every_answer_carries_the_security_headers() {
    let (app, ada) = TestApp::acme().await;
    let requests = [
        ada.get("me"),
        ada.get("/healthz"),
        ada.get("no-such-route"),
        app.anonymous().get("me"),
        ada.with_header("origin", "null").delete("workspaces/acme"),
    ];
    for request in requests {
        request.send().await.expect_security_headers();
    }
}

#[tokio::test]
async fn the_cookie_is_hidden_from_scripts_and_secure_exactly_when_the_public_url_is() {
    for (public_url, is_secure) in [("http://office-box:3000", false), ("https://muster.example.com", true)] {
        let app = TestApp::with(Options { public_url, ..Options::default() }).await;
        app.found("Acme", "Ada").await;
        let answer = app.anonymous().sign_in("Ada", PASSWORD).send().await;

        let attributes: Vec<_> = answer.header("set-cookie").unwrap().split("; ").collect();
        assert!(["HttpOnly", "SameSite=Lax", "Path=/"].iter().all(|attribute| attributes.contains(attribute)));
        assert_eq!(attributes.contains(&"Secure"), is_secure);
        assert_eq!(answer.header("strict-transport-security").is_some(), is_secure);
        assert!(!answer.body.contains(answer.cookie().unwrap()));
    }
}
