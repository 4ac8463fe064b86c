//! Whose word is taken for the client's address.

use serde_json::json;

use crate::support::{Options, PASSWORD, TestApp};

const PROXY: &str = "198.51.100.1";

async fn behind_proxies() -> TestApp {
    TestApp::with(Options { trusted_proxies: "198.51.100.0/24, 2001:db8::1", ..Options::default() }).await
}

#[tokio::test]
async fn a_forwarded_address_is_believed_only_as_far_as_trusted_proxies_wrote_it() {
    let ada = behind_proxies().await.found("Acme", "Ada").await;
    let cases = [
        ("192.0.2.1", "203.0.113.5", "192.0.2.1"),
        (PROXY, "203.0.113.5", "203.0.113.5"),
        (PROXY, "203.0.113.5:4711", "203.0.113.5"),
        (PROXY, "192.0.2.66, 203.0.113.5, 198.51.100.2", "203.0.113.5"),
        (PROXY, "192.0.2.66, unknown", PROXY),
        ("::ffff:198.51.100.1", "203.0.113.5", "203.0.113.5"),
        (PROXY, "[2001:db8::2]", "2001:db8::2"),
        (PROXY, "[2001:db8::2]:4711, [2001:db8::1]", "2001:db8::2"),
        ("2001:db8::1", "2001:db8::2", "2001:db8::2"),
    ];
    for (peer, forwarded, client) in cases {
        let via = ada.at_address(peer).with_header("x-forwarded-for", forwarded);
        via.post("workspaces/acme/invitations", json!({})).expect(201).await;
        assert_eq!(ada.read("audit").await["items"][0]["address"], client, "{forwarded} from {peer}");
    }
}

#[tokio::test]
async fn clients_have_limits_of_their_own_behind_a_proxy_only_if_it_is_trusted() {
    for (app, neighbours_status) in [(behind_proxies().await, 200), (TestApp::new().await, 429)] {
        app.found("Acme", "Ada").await;
        let client = |address| app.anonymous().at_address(PROXY).with_header("x-forwarded-for", address);
        for _ in 0..10 {
            client("203.0.113.5").sign_in("Ada", "not the password").expect(401).await;
        }
        client("203.0.113.5").sign_in("Ada", PASSWORD).expect_error(429, "rate_limited").await;
        client("203.0.113.6").sign_in("Ada", PASSWORD).expect(neighbours_status).await;
    }
}
