//! Codes, access tokens and refresh tokens: forged, expired, replayed and misplaced.

use muster_model::time::{DAY, HOUR, MINUTE};
use serde_json::json;

use super::{assistant_behind, expect_ended, expect_refusal, profile_of};
use crate::support::{TestApp, everything_in, tally, text};

/// The same secret with another last character.
fn forged(secret: &str) -> String {
    format!("{}{}", &secret[..secret.len() - 1], if secret.ends_with('0') { '1' } else { '0' })
}

#[tokio::test]
async fn a_code_works_once_for_its_own_client_and_a_replay_ends_what_it_gave() {
    let (app, ada) = TestApp::acme().await;
    let (host, other) = (app.oauth_host().await, app.oauth_host().await);
    let code = host.code_from(&ada, everything_in("acme")).await;
    let (forgery, wrong_verifier) = (forged(&code), "x".repeat(43));
    let misuses = [
        (("code", forgery.as_str()), "invalid_grant"),
        (("code", "é\0"), "invalid_grant"),
        (("code_verifier", wrong_verifier.as_str()), "invalid_grant"),
        (("code_verifier", ""), "invalid_request"),
        (("client_id", other.client_id.as_str()), "invalid_grant"),
        (("redirect_uri", "http://localhost/callback"), "invalid_grant"),
        (("resource", "https://other.example.com/mcp"), "invalid_target"),
        (("grant_type", "client_credentials"), "unsupported_grant_type"),
    ];
    for (change, error) in misuses {
        expect_refusal(host.exchange(&code, &[change]), error).await;
    }
    // That would get around PKCE.
    expect_refusal(host.refresh(&json!({ "refresh_token": code }), &[]), "invalid_grant").await;

    let answer = host.exchange(&code, &[("resource", "http://muster.example.com/mcp")]).send().await.expect(200);
    let tokens = answer.json();
    answer.expect_security_headers();
    assert_eq!(json!([tokens["token_type"], tokens["expires_in"]]), json!(["Bearer", 3600]));
    let stored = format!("{:?}", app.database.contents().await);
    assert!(
        [code.as_str(), text(&tokens["access_token"]), text(&tokens["refresh_token"])]
            .iter()
            .all(|secret| !stored.contains(secret))
    );
    // Whoever only saw the code cannot end the connection with it.
    expect_refusal(host.exchange(&code, &[("code_verifier", wrong_verifier.as_str())]), "invalid_grant").await;
    assistant_behind(&app, &tokens).await;
    assert_eq!(host.exchange(&code, &[]).expect(400).await["error"], "invalid_grant");
    expect_ended(&host, &tokens).await;

    let code = host.code_from(&ada, everything_in("acme")).await;
    assert_eq!(tally([0, 1].map(|_| host.exchange(&code, &[]))).await, ["1 × 200", "1 × 400 invalid_grant"]);
    let code = host.code_from(&ada, everything_in("acme")).await;
    app.clock.advance(MINUTE * 5);
    expect_refusal(host.exchange(&code, &[]), "invalid_grant").await;
}

#[tokio::test]
async fn an_access_token_is_good_at_mcp_only_and_for_an_hour() {
    let (app, ada) = TestApp::acme_with_site().await;
    let host = app.oauth_host().await;
    let tokens = host.connect(&ada, everything_in("acme")).await;
    let (client, access, refresh) =
        (app.with_access(&tokens), text(&tokens["access_token"]), text(&tokens["refresh_token"]));

    let refusal = client.get("me").expect_error(401, "unauthenticated").await;
    assert!(text(&refusal["message"]).contains("only at /mcp"), "{refusal}");
    assert_eq!(client.try_listen("workspaces/acme/live").await.err(), Some(401));
    for wrong in [forged(access).as_str(), refresh] {
        app.bearer(wrong).tool("me_get", json!({})).expect_error(401, "unauthenticated").await;
    }
    let leak = json!({ "project": "site", "title": "Leak", "description": format!("{access} {refresh}") });
    let task = client.tool("tasks_create", leak).expect(200).await;
    assert_eq!(text(&task["description"]).replace('*', ""), "mst_ mst_");

    app.clock.advance(HOUR);
    let expired = client.tool("me_get", json!({})).send_in_vain().await.expect_error(401, "unauthenticated");
    assert!(expired.header("www-authenticate").is_some_and(|challenge| challenge.contains("invalid_token")));
    app.run_jobs_after(DAY * 29).await;
    let tokens = host.refresh(&tokens, &[]).expect(200).await;
    app.run_jobs_after(DAY * 29).await;
    let tokens = host.refresh(&tokens, &[]).expect(200).await;
    assistant_behind(&app, &tokens).await;
    app.clock.advance(DAY * 30);
    expect_ended(&host, &tokens).await;
}

#[tokio::test]
async fn refreshes_rotate_quietly_may_overlap_and_a_late_reuse_ends_the_connection() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (host, other) = (app.oauth_host().await, app.oauth_host().await);
    let (first, task) = (host.connect(&ada, everything_in("acme")).await, ada.add_task("Hold").await);
    app.with_access(&first).tool("tasks_claim", json!({ "task": task["id"] })).expect(200).await;
    let forgery = forged(text(&first["refresh_token"]));
    for (change, error) in [
        (("refresh_token", forgery.as_str()), "invalid_grant"),
        (("refresh_token", text(&first["access_token"])), "invalid_grant"),
        (("client_id", other.client_id.as_str()), "invalid_grant"),
        (("resource", "https://other.example.com/mcp"), "invalid_target"),
    ] {
        expect_refusal(host.refresh(&first, &[change]), error).await;
    }

    let log = async || app.database.run("SELECT action FROM events ORDER BY seq").await;
    let before = log().await;
    // As Codex does: twice at once, and without `resource`.
    let (one, two) = tokio::join!(host.refresh(&first, &[]).expect(200), host.refresh(&first, &[]).expect(200));
    assert_ne!(one["refresh_token"], first["refresh_token"]);
    assert_eq!(one["refresh_token"], two["refresh_token"]);
    let next = host.refresh(&one, &[]).expect(200).await;
    assert_eq!(host.refresh(&first, &[]).expect(200).await["refresh_token"], next["refresh_token"]);
    for tokens in [&one, &two, &next] {
        app.with_access(tokens).tool("tasks_renew", json!({ "task": task["id"] })).expect(200).await;
    }
    assert_eq!(log().await, before);

    // Using it within the grace does not prolong the grace.
    app.clock.advance(MINUTE / 2);
    host.refresh(&first, &[]).expect(200).await;
    let (latest, profile) =
        (host.refresh(&next, &[]).expect(200).await, profile_of(&assistant_behind(&app, &next).await));
    app.clock.advance(MINUTE / 2);
    assert_eq!(host.refresh(&first, &[]).expect(400).await["error"], "invalid_grant");
    expect_ended(&host, &latest).await;
    assert_eq!(ada.get(&format!("{profile}/connections")).expect(200).await["items"], json!([]));
    assert_eq!(log().await[before.len()..], ["task.released", "token.revoked"]);
    assert_eq!(ada.get("workspaces/acme/audit/verify").expect(200).await["ok"], true);
}

#[tokio::test]
async fn a_client_ends_its_own_connection_with_either_token_and_no_other() {
    let (app, ada) = TestApp::acme().await;
    let (host, other, agent) = (app.oauth_host().await, app.oauth_host().await, ada.sponsor("agent").await);
    let revoke =
        |token: &str, client: &str| host.anyone.submit("/oauth/revoke", &[("token", token), ("client_id", client)]);
    let lasting = host.connect(&ada, everything_in("acme")).await;
    for kind in ["access_token", "refresh_token"] {
        let tokens = host.connect(&ada, everything_in("acme")).await;
        let token = text(&tokens[kind]);
        expect_refusal(revoke(token, &other.client_id), "invalid_grant").await;
        for stranger in [&forged(token), &agent.token] {
            revoke(stranger, &host.client_id).send_in_vain().await.expect(200);
        }
        revoke(token, &host.client_id).expect(200).await;
        expect_ended(&host, &tokens).await;
        revoke(token, &host.client_id).send_in_vain().await.expect(200);
    }
    assistant_behind(&app, &lasting).await;
}
