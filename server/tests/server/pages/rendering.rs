//! Pages as the server renders them, before any script runs.

use futures::future::try_join_all;
use serde_json::json;
use tokio::time::timeout;

use crate::support::{PATIENCE, TestApp, text};

/// Every page that needs a sign-in, with its status for an owner, a viewer, a guest and an outsider.
const PAGES: [(&str, [u16; 4]); 9] = [
    ("/account", [200, 200, 200, 200]),
    ("/workspaces", [200, 200, 200, 200]),
    ("/w/acme", [200, 200, 200, 404]),
    ("/w/acme/inbox", [200, 200, 200, 404]),
    ("/w/acme/projects", [200, 200, 200, 404]),
    ("/w/acme/members", [200, 200, 403, 404]),
    ("/w/acme/roles", [200, 200, 403, 404]),
    ("/w/acme/audit", [200, 403, 403, 404]),
    ("/w/acme/settings", [200, 200, 200, 404]),
];

#[tokio::test]
async fn each_page_has_the_status_that_its_reader_earns_and_changes_nothing() {
    let (app, ada) = TestApp::acme().await;
    let readers = [
        ada.clone(),
        ada.admit("Bo", "viewer").await,
        ada.admit("Gus", "guest").await,
        app.found("Rival", "Eve").await,
    ];
    for (page, statuses) in PAGES {
        for (reader, status) in readers.iter().zip(statuses) {
            let answer = reader.get(page).send_in_vain().await.expect(status);
            assert!(answer.markup().contains("<h1"), "{answer:?}");
        }
    }
}

#[tokio::test]
async fn a_visitor_is_sent_to_sign_in_and_then_back() {
    let (app, _) = TestApp::acme().await;
    for (page, _) in PAGES {
        let sign_in = format!("/login?next={}", page.replace('/', "%2F"));
        app.anonymous().get(page).send().await.expect_redirect(&sign_in);
    }
}

#[tokio::test]
async fn no_page_holds_what_its_reader_may_not_see_even_in_its_hydration_data() {
    let (app, ada) = TestApp::acme().await;
    ada.invite(json!({ "email": "invitee@example.com" })).expect(201).await;
    let everything = ada.get("/w/acme/members").send().await.body;
    let cases: [(_, &[&str]); 3] = [
        (ada.admit("Bo", "viewer").await, &["invitee@"]),
        (ada.admit("Gus", "guest").await, &["invitee@", "ada@"]),
        (app.found("Rival", "Eve").await, &["invitee@", "ada@", "Acme"]),
    ];
    for (reader, secrets) in cases {
        assert!(secrets.iter().all(|secret| everything.contains(secret)));
        for (page, _) in PAGES {
            let body = reader.get(page).send().await.body;
            assert_eq!(secrets.iter().find(|secret| body.contains(**secret)), None, "{page}");
        }
    }
}

#[tokio::test]
async fn a_bad_address_gets_an_error_page_with_its_status() {
    let (_, ada) = TestApp::acme().await;
    let revoked = ada.invite(json!({})).expect(201).await;
    ada.revoke(&revoked).expect(204).await;
    let cases = [
        ("/no/such/page", 404),
        ("/w/%00/members", 404),
        ("/w/%ff/members", 404),
        ("/join/forged", 404),
        ("/setup/forged", 404),
        ("/reset/forged", 404),
        (&format!("/join/{}", text(&revoked["token"])), 410),
        ("/w/acme/members?cursor=!", 422),
        ("/w/acme/members?q=%00", 422),
        ("/w/acme/audit?cursor=!", 422),
    ];
    for (page, status) in cases {
        assert!(ada.get(page).send().await.expect(status).markup().contains("<h1"), "{page}");
    }
}

#[tokio::test]
async fn a_hostile_name_stays_text_in_the_title_the_page_and_its_data() {
    const HOSTILE: &str = "</title></script>\"><marquee>&lt;";
    let (app, ada) = TestApp::acme().await;
    ada.patch("me", json!({ "display_name": HOSTILE })).expect(200).await;
    ada.patch("workspaces/acme", json!({ "name": HOSTILE })).expect(200).await;
    let join = format!("/join/{}", text(&ada.invite(json!({})).expect(201).await["token"]));

    for page in PAGES.map(|(page, _)| page).into_iter().chain([join.as_str()]) {
        let body = ada.get(page).send().await.expect(200).body;
        assert!(body.contains("&lt;marquee&gt;") && !body.contains("<marquee"), "{page}: {body}");
    }
    let body = app.anonymous().get(&join).send().await.body;
    assert!(
        body.contains("<title>Join &lt;/title&gt;&lt;/script&gt;\"&gt;&lt;marquee&gt;&amp;lt; · Muster</title>"),
        "{body}"
    );
}

#[tokio::test]
async fn only_scripts_with_the_answers_own_nonce_may_run() {
    let (_, ada) = TestApp::acme().await;
    let mut nonces = Vec::new();
    for _ in 0..2 {
        let answer = ada.get("/w/acme/members").send().await;
        let policy = answer.header("content-security-policy").unwrap();
        assert!(policy.starts_with("default-src 'none'") && !policy.contains("'unsafe-"), "{policy}");

        let nonce = policy.split("'nonce-").nth(1).unwrap().split('\'').next().unwrap();
        let tags: Vec<_> = answer.body.split("<script").skip(1).filter_map(|rest| rest.split('>').next()).collect();
        assert!(!tags.is_empty() && tags.iter().all(|tag| tag.contains(nonce)), "{tags:?}");
        nonces.push(nonce.to_owned());
    }
    assert_ne!(nonces[0], nonces[1]);
}

#[tokio::test]
async fn the_join_page_spends_nothing_and_never_strands_its_reader() {
    let (app, ada) = TestApp::acme().await;
    let invitation = ada.invite(json!({ "email": "bo@example.com" })).expect(201).await;
    let token = text(&invitation["token"]);
    let join = format!("/join/{token}");

    let page = app.anonymous().get(&join).send_in_vain().await.expect(200).markup();
    let address = page.split('<').find(|tag| tag.contains("name=\"email\"")).unwrap();
    assert!(address.contains("bo@example.com") && address.contains("readonly"), "{address}");
    assert!(page.contains(&format!("/login?next=%2Fjoin%2F{}", &token[..8])), "{page}");
    app.anonymous().get(&format!("/signup?next={join}")).send().await.expect_redirect(&join);
    assert!(ada.get(&join).send_in_vain().await.markup().contains("Use another account"));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn hundreds_of_pages_that_are_rendered_at_once_all_finish() {
    let (_, ada) = TestApp::acme_with_site().await;
    let readers = (0..16).map(|_| {
        let ada = ada.clone();
        tokio::spawn(async move {
            for page in ["/w/acme", "/w/acme/members", "/w/acme/p/site", "/w/acme/agents"].repeat(6) {
                let answer = timeout(PATIENCE, ada.get(page).send()).await.expect("the page is finished");
                assert!(answer.expect(200).markup().contains("<h1"));
            }
        })
    });
    try_join_all(readers).await.unwrap();
}
