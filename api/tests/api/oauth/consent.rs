//! What a person is asked, and what their yes makes.

use muster_model::ErrorCode;
use muster_model::oauth::{Consent, ConsentChoice};
use serde_json::json;

use super::{assistant_behind, profile_of};
use crate::support::{CALLBACK, Client, Options, TestApp, column, everything_in, parameter_of, text};

#[tokio::test]
async fn a_faulty_request_gets_no_code_and_a_way_back_only_to_a_registered_redirect() {
    let (app, ada) = TestApp::acme().await;
    let host = app.oauth_host().await;
    let repeated = format!("{}&redirect_uri=https://other.example.com/", host.query(&[]));
    let cases = [
        (("redirect_uri", "https://other.example.com/callback"), None),
        (("redirect_uri", "https://host.example.com/callback/more"), None),
        (("redirect_uri", "https://host.example.com:8443/callback"), None),
        (("redirect_uri", "http://localhost:5000/other"), None),
        (("redirect_uri", ""), None),
        (("client_id", "cli_unknown\0"), None),
        (("code_challenge", ""), Some("invalid_request")),
        (("code_challenge_method", "plain"), Some("invalid_request")),
        (("code_challenge_method", ""), Some("invalid_request")),
        (("response_type", "token"), Some("unsupported_response_type")),
        (("resource", "https://other.example.com/mcp"), Some("invalid_target")),
        (("resource", "http://muster.example.com/api/v1"), Some("invalid_target")),
    ];
    let cases = cases.map(|(change, error)| (host.query(&[change]), error)).into_iter().chain([(repeated, None)]);
    let refusals = async {
        for (query, error) in cases {
            let Consent::Refused { way_back, .. } = ada.read_consent(&query).await else { panic!("{query} passed") };
            assert!(way_back.iter().all(|(_, href)| href.starts_with(CALLBACK)), "{query}");
            assert_eq!(way_back.and_then(|(_, href)| parameter_of(&href, "error")).as_deref(), error, "{query}");
            assert_eq!(ada.grant_consent(&query, everything_in("acme")).await.unwrap_err().code, ErrorCode::Malformed);
        }
    };
    app.database.unchanged_by("a faulty request", refusals).await;

    // As Claude Code asks: on another port than it registered.
    let (redirect, state) = ("http://localhost:5000/callback", "a&b=%41 +é");
    let query =
        host.query(&[("redirect_uri", redirect), ("state", state), ("resource", "http://MUSTER.example.com/mcp/")]);
    let answer = ada.grant_consent(&query, everything_in("acme")).await.unwrap();
    assert!(answer.starts_with(&format!("{redirect}?code=")), "{answer}");
    assert_eq!(parameter_of(&answer, "state").as_deref(), Some(state));
    assert_eq!(parameter_of(&answer, "iss").as_deref(), Some("http://muster.example.com"));
    let again = app.database.unchanged_by("a second click", ada.grant_consent(&query, everything_in("acme"))).await;
    assert_eq!(again.unwrap(), answer);
    host.exchange(&parameter_of(&answer, "code").unwrap(), &[("redirect_uri", redirect)]).expect(200).await;
}

#[tokio::test]
async fn one_assistant_serves_each_person_and_client_and_each_connection_has_its_own_limits() {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Other" })).expect(201).await;
    let (host, bo) = (app.oauth_host().await, ada.admit("Bo", "member").await);
    let choices = [(None, "full"), (Some("site"), "full"), (None, "read_only")].map(|(project, access)| {
        ConsentChoice { project_id: project.map(str::to_owned), access: access.to_owned(), ..everything_in("acme") }
    });
    let mut connections = Vec::new();
    for choice in choices {
        connections.push(host.refresh(&host.connect(&bo, choice).await, &[]).expect(200).await);
    }
    let assistant = assistant_behind(&app, &connections[0]).await;
    let facts = ["kind", "display_name", "role", "sponsor_id"].map(|field| text(&assistant[field]));
    assert_eq!(facts, ["agent", "Quill", "inherit", bo.id.as_str()]);

    for (tokens, expected) in connections.iter().zip([[200, 200, 200], [200, 404, 404], [403, 403, 200]]) {
        assert_eq!(assistant_behind(&app, tokens).await["id"], assistant["id"]);
        let client = app.with_access(tokens);
        let create = |project: &str| client.tool("tasks_create", json!({ "project": project, "title": "New" }));
        let read = client.tool("tasks_list", json!({ "project": "other" }));
        let found = [create("site").send().await, create("other").send().await, read.send().await];
        assert_eq!(found.map(|answer| answer.status), expected);
    }
    let tools = app.with_access(&connections[2]).tools().await;
    let writers = tools.iter().filter(|tool| tool["annotations"]["readOnlyHint"] != true);
    assert_eq!(writers.map(|tool| text(&tool["name"])).collect::<Vec<_>>(), ["inbox_mark_read", "inbox_follow"]);

    let profile = profile_of(&assistant);
    let listed = bo.get(&format!("{profile}/connections")).expect(200).await;
    assert_eq!(column(&listed, "read_only"), [true, false, false]);
    assert_eq!(listed["items"][1]["project_id"], bo.get("projects/site").expect(200).await["id"]);
    assert_eq!(bo.get(&format!("{profile}/tokens")).expect(200).await["items"], json!([]));
    // Rotating would turn a connection into a token that works everywhere.
    let rotation = format!("{profile}/tokens/{}/rotate", text(&listed["items"][0]["id"]));
    bo.post(&rotation, json!({})).expect_error(404, "not_found").await;

    let another = async |person: &Client, host: &crate::support::OauthHost| {
        let found = assistant_behind(&app, &host.connect(person, everything_in("acme")).await).await;
        assert_ne!(found["id"], assistant["id"]);
    };
    another(&bo, &app.oauth_host().await).await;
    ada.patch(&format!("workspaces/acme/members/{}", text(&assistant["id"])), json!({ "sponsor_id": "me" }))
        .expect(200)
        .await;
    another(&ada, &host).await;
    another(&bo, &host).await;
}

#[tokio::test]
async fn consent_is_offered_and_taken_only_where_the_person_may_make_an_agent() {
    let app = TestApp::with(Options { limits: "connections=1", ..Options::default() }).await;
    let (ada, host) = (app.found("Acme", "Ada").await, app.oauth_host().await);
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", &ada.define_role("plain", &[]).await).await);
    let query = host.query(&[]);
    let refusal_of = async |person: &Client, choice| {
        app.database.unchanged_by("a refused consent", person.grant_consent(&query, choice)).await.unwrap_err().code
    };
    let expect_closed = async |person: &Client, code: ErrorCode| {
        let Consent::Offer(offer) = person.read_consent(&query).await else { panic!("no offer") };
        assert_eq!(offer.workspaces[0].refusal.as_ref().map(|refusal| refusal.code), Some(code));
        assert_eq!(refusal_of(person, everything_in("acme")).await, code);
    };

    assert_eq!(refusal_of(&app.anonymous(), everything_in("acme")).await, ErrorCode::Unauthenticated);
    app.found("Rival", "Rita").await;
    assert_eq!(refusal_of(&bo, everything_in("rival")).await, ErrorCode::NotFound);
    let hidden = ConsentChoice { project_id: Some("hidden".to_owned()), ..everything_in("acme") };
    assert_eq!(refusal_of(&bo, hidden).await, ErrorCode::Invalid);
    expect_closed(&cy, ErrorCode::InsufficientRole).await;

    let tokens = host.connect(&bo, everything_in("acme")).await;
    assert_eq!(refusal_of(&bo, everything_in("acme")).await, ErrorCode::Invalid);
    let member = format!("workspaces/acme/members/{}", text(&assistant_behind(&app, &tokens).await["id"]));
    ada.patch(&member, json!({ "status": "suspended" })).expect(200).await;
    expect_closed(&bo, ErrorCode::Suspended).await;
    ada.patch(&member, json!({ "status": "active" })).expect(200).await;

    // As with tokens, the setting stops what is new and leaves what is there.
    ada.patch("workspaces/acme", json!({ "agent_creation": "managers" })).expect(200).await;
    expect_closed(&bo, ErrorCode::InsufficientRole).await;
    host.refresh(&tokens, &[]).expect(200).await;
}
