//! Mentions, labels and search work in every script, and an address is the same however it was typed.

use serde_json::json;

use crate::support::{PASSWORD, Person, TestApp, text};

async fn admit_named(ada: &Person, number: usize, name: &str) -> Person {
    let person = ada.admit(&format!("P{number}"), "member").await;
    person.patch("me", json!({ "display_name": name })).expect(200).await;
    person
}

fn encoded(text: &str) -> String {
    url::form_urlencoded::byte_serialize(text.as_bytes()).collect()
}

#[tokio::test]
async fn a_mention_reaches_the_one_who_is_named_and_nobody_else() {
    let (_app, ada) = TestApp::acme_with_site().await;
    let names = ["Anne", "Anne-Sophie Roux", "田中太郎", "प्रिया", "Лёва", "Hà", "Hạ"];
    let (task, mut people) = (ada.add_task("Plan").await, Vec::new());
    for (number, name) in names.iter().enumerate() {
        people.push(admit_named(&ada, number, name).await);
    }
    let cases = [
        ("@Anne-Sophie, look", Some(1)),
        ("@Anne's turn", Some(0)),
        ("@Anne-Marie?", None),
        ("よろしく＠田中太郎さん", Some(2)),
        ("@प्रिया जी", Some(3)),
        ("@лева", Some(4)),
        ("@hạ ơi", Some(6)),
    ];
    for (comment, named) in cases {
        let html = ada.comment_on(&task, comment).expect(201).await["body_html"].clone();
        assert_eq!(text(&html).contains("class=\"mention\""), named.is_some() && comment.contains('@'), "{html}");
        for (number, person) in people.iter().enumerate() {
            let marked = person.post("me/inbox/read", json!({})).expect(200).await["marked"].clone();
            assert_eq!(marked, u8::from(named == Some(number)), "{comment} and {}", names[number]);
        }
    }
}

#[tokio::test]
async fn search_ignores_case_and_marks_and_labels_only_case() {
    let (_app, ada) = TestApp::acme_with_site().await;
    for (title, typed) in [("ΟΔΟΣ", "οδος"), ("ёлка", "елка"), ("ＡＢＣ", "abc"), ("100%_", "%_")] {
        ada.add_task(title).await;
        assert_eq!(ada.listed(&format!("workspaces/acme/search?q={}", encoded(typed)), "title").await, [title]);
    }
    let task = ada.add_task_with(json!({ "title": "Both", "labels": ["bàn", "bán", "BÁN"] })).await;
    assert_eq!(task["labels"], json!(["bàn", "bán"]));
    ada.add_task_with(json!({ "title": "One", "labels": ["BÀN"] })).await;
    assert_eq!(ada.listed(&format!("projects/site/tasks?label={}", encoded("bán")), "title").await, ["Both"]);
}

#[tokio::test]
async fn every_spelling_of_an_address_is_one_person() {
    let app = TestApp::with_open_signup().await;
    let (ada, anyone) = (app.found("Acme", "Ada").await, app.anonymous());
    let spellings = [
        "ilse@xn--grnwerk-o2a.example",
        " <Ilse@GRÜNWERK.example>",
        "mailto:ilse@gru\u{308}nwerk.example",
        "ilse＠grünwerk.example\u{200b}",
    ];
    let invitation = ada.invite(json!({ "email": spellings[0] })).expect(201).await;
    assert_eq!(invitation["email"], "ilse@grünwerk.example");
    for email in spellings {
        ada.invite(json!({ "email": email })).expect_error(409, "already_invited").await;
    }
    assert_eq!(ada.listed(&format!("workspaces/acme/invitations?q={}", encoded("GRÜN")), "email").await.len(), 1);
    assert!(ada.listed("workspaces/acme/invitations?q=other", "email").await.is_empty());

    let account = |email| json!({ "email": email, "display_name": "Ilse", "password": PASSWORD });
    let ilse = anyone.post("auth/signup", account(spellings[1])).expect_sign_in(201).await;
    ilse.accept(&invitation).expect(200).await;
    for email in spellings {
        anyone.post("auth/signup", account(email)).expect_error(409, "account_exists").await;
        anyone.post("auth/login", json!({ "email": email, "password": PASSWORD })).expect(200).await;
    }
    anyone.post("auth/signup", account("x@nodot")).expect_invalid(&["email"]).await;
    ada.invite(json!({ "email": "x@nodot" })).expect_invalid(&["email"]).await;
}

#[tokio::test]
async fn accounts_that_the_first_release_stored_apart_each_still_sign_in() {
    let (app, ada) = TestApp::acme().await;
    let stored = [("Ada", "ilse@grünwerk.example"), ("Bo", "ilse@xn--grnwerk-o2a.example"), ("Cy", "x@nodot")];
    for (name, email) in stored {
        if name != "Ada" {
            ada.admit(name, "member").await;
        }
        app.database.run(&format!("UPDATE accounts SET email = '{email}' WHERE display_name = '{name}'")).await;
    }
    for (name, email) in stored {
        let me = app.anonymous().post("auth/login", json!({ "email": email, "password": PASSWORD })).expect(200).await;
        assert_eq!(me["display_name"], name);
    }
}
