//! How a client finds Muster, and how Muster comes to know the client.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use axum::extract::Path;
use axum::response::{IntoResponse, Redirect};
use axum::routing::get;
use axum::{Json, Router};
use muster_model::oauth::Consent;
use muster_model::time::{DAY, HOUR};
use serde_json::json;
use tokio::net::TcpListener;

use super::{assistant_behind, expect_refusal};
use crate::support::{CALLBACK, OauthHost, Options, TestApp, everything_in, text};

const ORIGIN: &str = "http://muster.example.com";

#[tokio::test]
async fn a_refusal_at_mcp_leads_to_every_endpoint_and_any_site_may_read_those_but_not_mcp() {
    let app = TestApp::new().await;
    let metadata = format!(r#"resource_metadata="{ORIGIN}/.well-known/oauth-protected-resource/mcp""#);
    for (client, error) in [(app.anonymous(), ""), (app.bearer("mst_forged"), r#"error="invalid_token", "#)] {
        let answer = client.rpc("ping", json!({})).send().await.expect_error(401, "unauthenticated");
        assert_eq!(answer.header("www-authenticate"), Some(format!("Bearer {error}{metadata}").as_str()));
    }
    for suffix in ["", "/mcp"] {
        let resource = app.anonymous().get(&format!("/.well-known/oauth-protected-resource{suffix}")).expect(200).await;
        assert_eq!(resource["resource"], format!("{ORIGIN}/mcp"));
        assert_eq!(resource["authorization_servers"], json!([ORIGIN]));
        let server = app.anonymous().get(&format!("/.well-known/oauth-authorization-server{suffix}")).expect(200).await;
        for (field, value) in [
            ("issuer", json!(ORIGIN)),
            ("token_endpoint", json!(format!("{ORIGIN}/oauth/token"))),
            ("code_challenge_methods_supported", json!(["S256"])),
            ("token_endpoint_auth_methods_supported", json!(["none"])),
            ("authorization_response_iss_parameter_supported", json!(true)),
            ("client_id_metadata_document_supported", json!(true)),
        ] {
            assert_eq!(server[field], value, "{field}");
        }
    }

    let foreign = app.anonymous().with_header("origin", "https://host.example.com");
    let preflight = foreign.request("OPTIONS", "/oauth/register").send().await.expect(204);
    assert!(preflight.header("access-control-allow-headers").is_some_and(|names| names.contains("content-type")));
    assert_eq!(preflight.header("access-control-allow-origin"), Some("*"));
    assert_eq!(preflight.header("access-control-allow-credentials"), None);
    for path in ["/mcp", "/api/v1/workspaces", "/api/v1/oauth/token"] {
        let answer = foreign.post(path, json!({})).send().await.expect_error(403, "cross_origin");
        assert_eq!(answer.header("access-control-allow-origin"), None);
    }
}

#[tokio::test]
async fn registration_is_checked_limited_bounded_and_pruned() {
    let app = TestApp::with(Options { limits: "registrations=4,unused_clients=2", ..Options::default() }).await;
    let ada = app.found("Acme", "Ada").await;
    let register = |client| app.anonymous().post("/oauth/register", client);
    for uris in [json!([]), json!([CALLBACK, "javascript:alert(1)"]), json!(["data:,x"]), json!(vec![CALLBACK; 11])] {
        expect_refusal(register(json!({ "redirect_uris": uris })), "invalid_redirect_uri").await;
    }
    for client in [json!([]), json!({ "redirect_uris": CALLBACK })] {
        expect_refusal(register(client), "invalid_client_metadata").await;
    }
    register(json!({ "client_name": "x".repeat(20_000) })).send_in_vain().await.expect(413);

    let used = app.oauth_host().await;
    let tokens = used.connect(&ada, everything_in("acme")).await;
    let assistant = assistant_behind(&app, &tokens).await;
    let (oldest, later) = (app.oauth_host().await, app.oauth_host().await);
    // As Cursor registers, and with a method and a name that it does not get.
    let uris = json!(["cursor://anysphere.cursor-mcp/oauth/callback", CALLBACK, "http://localhost:8787/callback"]);
    let cursor = json!({
        "client_name": " Cur\u{202e}sor\n\0app", "redirect_uris": uris, "token_endpoint_auth_method": "client_secret_post",
    });
    let known = register(cursor.clone()).expect(201).await;
    let kept = json!([known["client_name"], known["redirect_uris"], known["token_endpoint_auth_method"]]);
    assert_eq!((kept, known.get("client_secret")), (json!(["Cursor app", uris, "none"]), None));
    assert!(register(cursor.clone()).send_in_vain().await.expect(429).header("retry-after").is_some());

    let is_known = async |host: &OauthHost| matches!(ada.read_consent(&host.query(&[])).await, Consent::Offer(_));
    assert_eq!([is_known(&used).await, is_known(&oldest).await, is_known(&later).await], [true, false, true]);
    expect_refusal(oldest.refresh(&json!({ "refresh_token": "old" }), &[]), "invalid_client").await;
    app.anonymous().at_address("192.0.2.2").post("/oauth/register", cursor).expect(201).await;

    let clients = async || app.database.run("SELECT id FROM oauth_clients").await;
    ada.delete(&format!("workspaces/acme/members/{}", text(&assistant["id"]))).expect(204).await;
    let lasting = app.anonymous().at_address("192.0.2.3");
    let lasting = lasting.post("/oauth/register", json!({ "redirect_uris": [CALLBACK] })).expect(201).await;
    let lasting = OauthHost { client_id: text(&lasting["client_id"]).to_owned(), ..later };
    lasting.connect(&ada, everything_in("acme")).await;
    app.run_jobs_after(DAY * 7 + HOUR).await;
    assert_eq!(clients().await.len(), 2);
    app.run_jobs_after(DAY * 90).await;
    assert_eq!(clients().await, [lasting.client_id]);
    let left = "SELECT token_id FROM oauth_connections UNION ALL SELECT token_id FROM oauth_access_tokens";
    assert_eq!(app.database.run(left).await, [""; 0]);
}

/// Serves clients' documents on loopback. Returns its origin, and how often it was asked.
async fn serve_documents() -> (String, Arc<AtomicUsize>) {
    let listener = TcpListener::bind("127.0.0.1:0").await.expect("a free port");
    let (origin, fetches) =
        (format!("http://{}", listener.local_addr().expect("its address")), Arc::new(AtomicUsize::new(0)));
    let (own_origin, counter) = (origin.clone(), fetches.clone());
    let answer = move |Path(name): Path<String>| {
        counter.fetch_add(1, Ordering::Relaxed);
        // As ChatGPT's document is.
        let mut document = json!({
            "client_id": format!("{own_origin}/{name}"), "client_name": "Chat", "redirect_uris": [CALLBACK],
            "token_endpoint_auth_method": "private_key_jwt",
            "token_endpoint_auth_methods_supported": ["private_key_jwt", "none"],
        });
        match name.as_str() {
            "borrowed" => document["client_id"] = json!(format!("{own_origin}/good")),
            "confidential" => document["token_endpoint_auth_methods_supported"] = json!(["private_key_jwt"]),
            "scripted" => document["redirect_uris"] = json!(["javascript:alert(1)"]),
            "large" => document["padding"] = json!("x".repeat(100_000)),
            _ => {}
        }
        let response =
            if name == "moved" { Redirect::to("/good").into_response() } else { Json(document).into_response() };
        std::future::ready(response)
    };
    tokio::spawn(axum::serve(listener, Router::new().route("/{name}", get(answer))).into_future());
    (origin, fetches)
}

#[tokio::test]
async fn a_clients_document_is_fetched_for_a_signed_in_person_only_and_through_the_guard() {
    let (origin, fetches) = serve_documents().await;
    let (guarded, ada) = TestApp::acme().await;
    let app = guarded.another_server_with(Options { outbound_allow: "127.0.0.1", ..Options::default() }).await;
    let host_at = |name: &str| OauthHost { anyone: app.anonymous(), client_id: format!("{origin}/{name}") };
    let (host, allowed) = (host_at("good"), ada.on_server(&app));
    let expect_problem = |consent: Consent, part: &str| {
        let is_told = matches!(&consent, Consent::Refused { problem, way_back: None } if problem.contains(part));
        assert!(is_told, "{consent:?}");
    };

    expect_problem(ada.read_consent(&host.query(&[])).await, "MUSTER_OUTBOUND_ALLOW");
    assert!(matches!(app.anonymous().read_consent(&host.query(&[])).await, Consent::SignInFirst { .. }));
    expect_refusal(host.exchange("forged", &[]), "invalid_grant").await;
    expect_problem(allowed.read_consent(&host_at("x/../good").query(&[])).await, "plain https address");
    assert_eq!(fetches.load(Ordering::Relaxed), 0);

    let Consent::Offer(offer) = allowed.read_consent(&host.query(&[])).await else { panic!("no offer") };
    assert_eq!((offer.client_name.as_str(), offer.publisher.as_deref()), ("Chat", Some("127.0.0.1")));
    let tokens = host.connect(&allowed, everything_in("acme")).await;
    let tokens = host.refresh(&tokens, &[]).expect(200).await;
    assert_eq!(assistant_behind(&app, &tokens).await["display_name"], "Chat");
    assert_eq!(fetches.load(Ordering::Relaxed), 1);

    for (name, problem) in [
        ("borrowed", "another client_id"),
        ("confidential", "authentication method"),
        ("scripted", "redirects that Muster accepts"),
        ("large", "larger than"),
        ("moved", "not followed"),
    ] {
        expect_problem(allowed.read_consent(&host_at(name).query(&[])).await, problem);
    }
}
