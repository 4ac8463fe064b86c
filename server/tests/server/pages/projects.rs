//! What a project's pages hold, for its members and for the public.

use serde_json::json;

use crate::support::{Client, PASSWORD, Person, TestApp, text};

const PUBLIC_PAGES: [&str; 2] = ["/p/acme/atlas", "/p/acme/atlas/knowledge/shown"];
const TABS: [&str; 10] = [
    "",
    "/tasks",
    "/tasks/1",
    "/goals",
    "/knowledge",
    "/knowledge/kept",
    "/members",
    "/activity",
    "/audit",
    "/settings",
];

fn members_pages() -> impl Iterator<Item = String> {
    TABS.iter().map(|tab| format!("/w/acme/p/atlas{tab}"))
}

/// A public project that is open to join, with `shown` in every public field and `kept` in every other.
async fn atlas(shown: &str, kept: &str) -> (TestApp, Person) {
    let (app, ada) = TestApp::acme().await;
    ada.patch("me", json!({ "display_name": kept })).expect(200).await;
    let project = json!({ "name": shown, "slug": "atlas", "description": shown, "access": "private" });
    ada.post("workspaces/acme/projects", project).expect(201).await;
    ada.patch("projects/atlas", json!({ "is_public": true, "join_mode": "open", "cta_enabled": true }))
        .expect(200)
        .await;
    let goal = ada.post("projects/atlas/goals", json!({ "title": kept, "description": kept })).expect(201).await;
    let task =
        json!({ "title": shown, "description": kept, "labels": [kept], "assignee_id": "me", "goal_id": goal["id"] });
    let task = ada.post("projects/atlas/tasks", task).expect(201).await;
    ada.post(&format!("tasks/{}/comments", text(&task["id"])), json!({ "body": kept })).expect(201).await;
    for (key, words) in [("shown", shown), ("kept", kept)] {
        let entry = json!({ "title": words, "content": words, "tags": [words], "public": key == "shown" });
        ada.request("PUT", &format!("projects/atlas/knowledge/{key}")).json(&entry).expect(200).await;
    }
    (app, ada)
}

#[tokio::test]
async fn nothing_private_reaches_a_visitor_in_a_page_or_its_hydration_data() {
    let (app, ada) = atlas("Atlas", "hush-hush").await;
    let (outsider, colleague) = (app.found("Rival", "Eve").await, ada.admit("Bo", "member").await);
    let visitors: [&Client; 3] = [&app.anonymous(), &outsider, &colleague];
    let elsewhere = ["/p/acme/atlas/knowledge/kept", "/w/acme", "/w/acme/projects", "/w/acme/inbox"];

    for page in members_pages() {
        assert!(ada.get(&page).send().await.body.contains("hush-hush"), "{page}");
    }
    for page in members_pages().chain(PUBLIC_PAGES.into_iter().chain(elsewhere).map(str::to_owned)) {
        for visitor in visitors {
            let body = visitor.get(&page).send().await.body;
            assert_eq!(["hush-hush", "ada@", &ada.id].iter().find(|secret| body.contains(**secret)), None, "{page}");
        }
    }
}

#[tokio::test]
async fn a_public_page_is_complete_without_scripts_and_describes_itself() {
    let (app, _) = atlas("Atlas", "hush-hush").await;
    for page in PUBLIC_PAGES {
        let markup = app.anonymous().get(page).send().await.expect(200).markup();
        let url = format!("http://muster.example.com{page}");
        for (name, content) in
            [("description", "Atlas"), ("og:description", "Atlas"), ("og:title", "Atlas"), ("og:url", &url)]
        {
            let tag = markup.split('<').find(|tag| tag.starts_with("meta") && tag.contains(&format!("\"{name}\"")));
            assert!(tag.is_some_and(|tag| tag.contains(&format!("content=\"{content}\""))), "{name} in {markup}");
        }
        assert!(markup.contains("<title>Atlas") && markup.contains("<p>Atlas</p>"), "{markup}");
    }
}

#[tokio::test]
async fn hostile_text_stays_text_on_every_page_of_a_project() {
    const HOSTILE: &str = "x</title></script>\"><marquee>";
    let (_, ada) = atlas(HOSTILE, HOSTILE).await;
    for page in members_pages().chain(PUBLIC_PAGES.map(str::to_owned)) {
        let body = ada.get(&page).send().await.expect(200).body;
        assert!(body.contains("&lt;marquee&gt;") && !body.contains("<marquee"), "{page}: {body}");
    }
}

#[tokio::test]
async fn a_bad_address_in_a_project_gets_an_error_page_with_its_status() {
    let (_, ada) = atlas("Atlas", "hush-hush").await;
    let absent =
        ["/tasks/2", "/tasks/x", "/tasks/99999999999999999999", "/knowledge/%00", "/nowhere"].map(|rest| (rest, 404));
    let invalid =
        ["?priority=soon", "/tasks?cursor=!", "/knowledge?q=%00", "/activity?cursor=!"].map(|rest| (rest, 422));
    for (rest, status) in absent.into_iter().chain(invalid) {
        let answer = ada.get(&format!("/w/acme/p/atlas{rest}")).send().await.expect(status);
        assert!(answer.markup().contains("<h1"), "{rest}");
    }
}

#[tokio::test]
async fn joining_without_scripts_lands_in_the_project_with_or_without_an_account() {
    let (app, _) = atlas("Atlas", "hush-hush").await;
    let eve = app.found("Rival", "Eve").await;
    let join = [("_action", "join_project"), ("_project", "acme/atlas")];
    eve.submit("/p/acme/atlas", &join).send().await.expect_redirect("/w/acme/p/atlas");

    let account = [("email", "bo@example.com"), ("display_name", "Bo"), ("password", PASSWORD)];
    let sign_up = [&[("_action", "sign_up"), ("project", "acme/atlas")][..], &account].concat();
    let answer = app.anonymous().submit("/signup", &sign_up).send().await.expect_redirect("/w/acme/p/atlas");
    for newcomer in [&eve, &app.cookie(answer.cookie().unwrap())] {
        newcomer.get("/w/acme/p/atlas").send().await.expect(200);
    }
}

#[tokio::test]
async fn signing_in_and_up_name_a_project_only_while_it_is_public_and_offer_to_join_only_while_it_is_open() {
    let (app, ada) = atlas("Atlas", "hush-hush").await;
    let says =
        async |path: &str, words: &str| app.anonymous().get(path).send().await.expect(200).markup().contains(words);
    let offers = async || {
        [
            says("/login?next=/w/acme/p/atlas", "Read it without signing in").await,
            says("/signup?next=/p/acme/atlas", "Create an account to join Atlas").await,
            says("/signup?next=/p/acme/atlas", "Create account and join").await,
        ]
    };
    assert_eq!(offers().await, [true, true, true]);
    ada.patch("projects/atlas", json!({ "is_public": false })).expect(200).await;
    assert_eq!(offers().await, [false, false, true]);
    ada.patch("projects/atlas", json!({ "is_public": true, "cta_enabled": false })).expect(200).await;
    assert_eq!(offers().await, [true, false, false]);
}
