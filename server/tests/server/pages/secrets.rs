//! Pages that have to do with a secret neither show it nor spend it.

use serde_json::json;

use crate::support::{Office, TestApp, text};

#[tokio::test]
async fn opening_a_mailed_link_to_verify_an_address_does_not_spend_it() {
    let office = Office::new().await;
    let (bo, mail) = office.admit("Bo", "member").await;
    bo.get(&format!("/verify/{}", mail.token())).send_in_vain().await.expect(200);
    bo.verify_by(&mail).expect(200).await;
}

#[tokio::test]
async fn opening_a_mailed_link_to_reset_a_password_neither_spends_it_nor_signs_anyone_out() {
    let office = Office::new().await;
    let (visitor, mail) = (office.app.anonymous(), office.reset_mail("Ada").await);
    visitor.get(&format!("/reset/{}", mail.token())).send_in_vain().await.expect(200);
    office.ada.get("me").expect(200).await;
    visitor.reset_by(&mail).expect(200).await;
}

#[tokio::test]
async fn the_automation_page_never_shows_a_triggers_secret_again() {
    let (app, ada) = TestApp::acme_with_site().await;
    let trigger = json!({ "name": "Alerts", "task": { "title": "Look into it" } });
    let trigger = ada.post("projects/site/triggers", trigger).expect(201).await;
    let secret = text(&trigger["secret"]);
    let hook = text(&trigger["url"]).strip_prefix("http://muster.example.com").unwrap();
    app.anonymous().with_header("x-webhook-secret", secret).post(hook, json!({})).expect(201).await;

    let page = ada.get("/w/acme/p/site/automation").send().await.expect(200).body;
    assert!(page.contains("Alerts") && !page.contains(secret.strip_prefix("whs_").unwrap()));
}
