//! Search across a workspace.

mod index;
mod ranking;
mod released;

use serde_json::{Value, json};

use crate::support::{Person, TestApp, task_path, text};

fn encoded(words: &str) -> String {
    url::form_urlencoded::byte_serialize(words.as_bytes()).collect()
}

async fn hits(seeker: &Person, words: &str) -> Vec<Value> {
    let found = seeker.get(&format!("workspaces/acme/search?q={}", encoded(words))).expect(200).await;
    found["items"].as_array().expect("a list").clone()
}

async fn titles_found(seeker: &Person, words: &str) -> Vec<String> {
    hits(seeker, words).await.iter().map(|hit| text(&hit["title"]).to_owned()).collect()
}

async fn kinds_found(seeker: &Person, words: &str) -> Vec<String> {
    seeker.listed(&format!("workspaces/acme/search?q={words}"), "kind").await
}

#[tokio::test]
async fn search_finds_each_kind_whatever_the_case_or_accents_and_follows_edits() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.configure(json!({ "name": "Zoë's site" })).expect(200).await;
    let task = ada.add_task_with(json!({ "title": "Paint", "description": "Ask ZOE" })).await;
    ada.write_knowledge("people", json!({ "title": "People", "content": "zoé paints" })).expect(200).await;
    ada.admit("Zoe", "member").await;

    assert_eq!(kinds_found(&ada, "zoe").await, ["project", "task", "knowledge", "member"]);
    assert_eq!(kinds_found(&ada, "%231").await, ["task"]);
    ada.patch(&task_path(&task), json!({ "description": "Alone" })).expect(200).await;
    for nothing in ["ask", "", "%25", "_", "%5C"] {
        assert!(kinds_found(&ada, nothing).await.is_empty(), "{nothing}");
    }
}

#[tokio::test]
async fn a_guest_finds_only_the_members_of_their_projects_and_nobody_by_address() {
    let (_, ada) = TestApp::acme_with_site().await;
    let gus = ada.bring_in("Gus", "viewer").await;
    ada.admit("Adam", "guest").await;
    assert_eq!(ada.listed("workspaces/acme/search?q=ada", "title").await, ["Ada", "Adam"]);
    assert_eq!(gus.listed("workspaces/acme/search?q=ada", "title").await, ["Ada"]);
    assert_eq!(kinds_found(&ada, "ada@example").await, ["member"]);
    assert!(kinds_found(&gus, "ada@example").await.is_empty());
}

#[tokio::test]
async fn words_are_found_in_any_order_in_every_kind_of_text_with_the_line_that_holds_them() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (task, other) = (ada.add_task("Login loop on Safari").await, ada.add_task("Release").await);
    ada.add_task("Safari icons").await;
    ada.comment_on(&task, "Login fails in Safari too").expect(201).await;
    ada.comment_on(&other, "Safari, and its login").expect(201).await;
    let comment = ada.comment_on(&other, "Nearly.\n\nThe **login** waits for Safari").expect(201).await;
    ada.post("projects/site/goals", json!({ "title": "One login", "description": "Even\nin Safari" }))
        .expect(201)
        .await;
    let entry = json!({ "title": "Browsers", "content": "How logins work", "tags": ["safari"] });
    ada.write_knowledge("browsers", entry).expect(200).await;

    let found = hits(&ada, "safari login").await;
    let summary: Vec<_> = found.iter().map(|hit| json!([hit["kind"], hit["title"], hit["line"]])).collect();
    let expected = [
        json!(["task", "Login loop on Safari", null]),
        json!(["comment", "Release", "The login waits for Safari"]),
        json!(["goal", "One login", "in Safari"]),
        json!(["knowledge", "Browsers", "How logins work"]),
    ];
    assert_eq!(summary, expected);
    let place = ["id", "task_id", "project", "number", "key", "status"].map(|field| found[1][field].clone());
    assert_eq!(json!(place), json!([comment["id"], other["id"], "site", 2, "SITE-2", other["status"]]));
}

#[tokio::test]
async fn markup_between_words_and_the_syntax_of_an_index_are_just_text() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.add_task_with(json!({ "title": "Feed", "description": "the **wombat** daily" })).await;
    ada.add_task(r#"say "NOT" (a*b) {1,2} c:\d"#).await;
    assert_eq!(hits(&ada, "the wombat daily").await[0]["line"], "the wombat daily");
    for words in [r#""not""#, "NOT (a*b)", "{1,2}", r"c:\d", "\""] {
        assert_eq!(titles_found(&ada, words).await, [r#"say "NOT" (a*b) {1,2} c:\d"#], "{words}");
    }
    assert!(hits(&ada, "wombat OR koala").await.is_empty());
    ada.get(&format!("workspaces/acme/search?q={}", "a".repeat(255))).expect_invalid(&["q"]).await;
}

#[tokio::test]
async fn comments_and_goals_are_found_at_once_in_any_script() {
    let (_, ada) = TestApp::acme_with_site().await;
    let task = ada.add_task("Plan").await;
    let comment = ada.comment_on(&task, "ΟΔΟΣ").expect(201).await;
    ada.post("projects/site/goals", json!({ "title": "Ёлка", "description": "来年は東京へ行く" })).expect(201).await;
    for (words, title) in [("οδός", "Plan"), ("елка", "Ёлка"), ("東京", "Ёлка"), ("東京へ 年", "Ёлка")]
    {
        assert_eq!(titles_found(&ada, words).await, [title], "{words}");
    }
    let path = format!("{}/comments/{}", task_path(&task), text(&comment["id"]));
    ada.patch(&path, json!({ "body": "ÉTÉ" })).expect(200).await;
    assert_eq!(titles_found(&ada, "ete").await, ["Plan"]);
    assert!(hits(&ada, "οδός").await.is_empty());
}

#[tokio::test]
async fn the_filters_of_tasks_and_knowledge_take_words_in_any_order() {
    let (_, ada) = TestApp::acme_with_site().await;
    for (key, title) in [("loop", "Login loop on Safari"), ("icons", "Safari icons")] {
        ada.add_task(title).await;
        ada.write_knowledge(key, json!({ "title": title, "content": "" })).expect(200).await;
    }
    for list in ["tasks", "knowledge"] {
        let found = ada.listed(&format!("projects/site/{list}?q=safari+login"), "title").await;
        assert_eq!(found, ["Login loop on Safari"]);
    }
    assert_eq!(ada.listed("projects/site/tasks?q=%232", "title").await, ["Safari icons"]);
}
