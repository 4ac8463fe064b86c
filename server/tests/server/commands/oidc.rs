//! The settings for single sign-on, and `muster oidc test`.

use tokio::process::Command;

use super::host::{Host, fails, start, succeeds};
use crate::support::IdentityProvider;

fn with_provider(host: &Host, arguments: &str, issuer: &str, secret: &str) -> Command {
    let mut command = host.muster(arguments);
    command.env("MUSTER_OIDC_ISSUER", issuer).env("MUSTER_OIDC_CLIENT_ID", "muster");
    command.env("MUSTER_OIDC_CLIENT_SECRET", secret).env("MUSTER_OIDC_NAME", "Acme ID");
    command
}

#[tokio::test]
async fn the_test_names_what_is_wrong_and_only_a_bad_setting_stops_the_start() {
    let (host, provider) = (Host::new().await, IdentityProvider::start().await);
    let (issuer, secret) = (provider.issuer.as_str(), IdentityProvider::CLIENT_SECRET);
    let report = succeeds(&mut with_provider(&host, "oidc test", issuer, secret)).await;
    assert!(report.contains("/auth/oidc/callback") && !report.contains(secret), "{report}");

    for (command, issuer, words) in [
        ("oidc test", issuer.to_owned(), "MUSTER_OIDC_CLIENT_SECRET"),
        ("oidc test", format!("{issuer}/"), "must be exactly that"),
        ("oidc test", format!("{issuer}/realms/acme"), "404"),
        ("serve", String::new(), "also set MUSTER_OIDC_ISSUER"),
        ("serve", "login.example.com".to_owned(), "MUSTER_OIDC_ISSUER takes a URL"),
    ] {
        let complaint = fails(&mut with_provider(&host, command, &issuer, "hush")).await;
        assert!(complaint.contains(words) && !complaint.contains("hush"), "{command} {issuer}: {complaint}");
    }

    provider.hang();
    let asked = provider.discoveries();
    start(&mut with_provider(&host, "serve", issuer, secret)).await.stop().await;
    assert_eq!(provider.discoveries(), asked);
}
