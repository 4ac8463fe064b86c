//! Which origins may write. That every endpoint is guarded is in `coverage`.

use serde_json::json;

use crate::support::{Client, Options, TestApp};

#[tokio::test]
async fn a_write_is_taken_only_from_musters_own_pages_or_from_no_browser() {
    let app = TestApp::with(Options { public_url: "https://muster.example.com", ..Options::default() }).await;
    let ada = app.found("Acme", "Ada").await;
    let cases: [(&[(&str, &str)], bool); 11] = [
        (&[], true),
        (&[("sec-fetch-site", "same-origin")], true),
        (&[("origin", "https://muster.example.com"), ("host", "backend:3000")], true),
        (&[("origin", "https://alias.example.com"), ("host", "alias.example.com")], true),
        (&[("sec-fetch-site", "cross-site")], false),
        (&[("sec-fetch-site", "same-site"), ("origin", "https://blog.example.com")], false),
        (&[("origin", "https://other.example.com"), ("host", "muster.example.com")], false),
        (&[("origin", "https://muster.example.com.example.org")], false),
        (&[("origin", "https://muster.example.com:8443"), ("host", "muster.example.com")], false),
        (&[("origin", "http://muster.example.com"), ("host", "muster.example.com")], false),
        (&[("origin", "null")], false),
    ];
    for (headers, is_taken) in cases {
        let client = headers.iter().fold(Client::clone(&ada), |client, (name, value)| client.with_header(name, value));
        let write = client.post("workspaces/acme/invitations", json!({}));
        let answer = if is_taken { write.send().await } else { write.send_in_vain().await };
        assert_eq!(answer.outcome(), if is_taken { "201" } else { "403 cross_origin" }, "{headers:?}");
    }
}

#[tokio::test]
async fn plain_http_works_under_whatever_name_the_server_was_reached_by() {
    let (_, ada) = TestApp::acme().await;
    let on_a_lan = ada.with_header("host", "office-box:3000").with_header("origin", "http://office-box:3000");
    on_a_lan.post("workspaces/acme/invitations", json!({})).expect(201).await;
}

#[tokio::test]
async fn another_site_may_link_to_muster_but_is_never_allowed_to_read_the_answer() {
    let (_, ada) = TestApp::acme().await;
    let linked = ada.with_header("sec-fetch-site", "cross-site").with_header("origin", "http://other.example.com");
    assert_eq!(linked.get("me").send().await.expect(200).header("access-control-allow-origin"), None);
}
