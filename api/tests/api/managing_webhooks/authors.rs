//! Who a webhook's author is, and what follows when their rights change.

use muster_model::time::DAY;

use super::*;
use crate::support::{Office, PASSWORD, Person, TestApp};

#[tokio::test]
async fn whoever_changes_rotates_or_resumes_it_becomes_its_author_but_not_who_pauses_it() {
    let (app, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "admin").await;
    let webhook = &add(&ada, "chat", None).await;
    for (person, change, expected) in [
        (&bo, json!({}), "Ada on"),
        (&bo, json!({ "paused": true }), "Ada by_hand"),
        (&bo, json!({ "format": "text" }), "Bo by_hand"),
        (&ada, json!({ "paused": false }), "Ada on"),
    ] {
        person.patch(webhook, change).expect(200).await;
        assert_eq!(standing(&ada, webhook).await, expected);
    }

    // One that was turned off stays so until it is resumed or given another address.
    app.database.run("UPDATE webhooks SET pause = 'gone'").await;
    let rotated = bo.post(&format!("{webhook}/rotate"), json!({})).expect(200).await;
    assert_eq!(standing(&ada, webhook).await, "Bo gone");
    assert_eq!(rotated["url_set_by"]["id"], ada.id);
    let moved = bo.patch(webhook, json!({ "url": "https://other.invalid/in" })).expect(200).await;
    assert_eq!(standing(&ada, webhook).await, "Bo on");
    assert_eq!(moved["url_set_by"]["id"], bo.id);
}

#[tokio::test]
async fn a_suspension_or_a_demand_pauses_it_for_as_long_as_it_lasts_and_the_admins_are_told_once() {
    let (_, ada) = TestApp::acme().await;
    let (bo, cy) = (ada.admit("Bo", "admin").await, ada.admit("Cy", "member").await);
    let (webhook, resting) = (&add(&bo, "chat", None).await, &add(&bo, "resting", None).await);
    bo.patch(resting, json!({ "paused": true })).expect(200).await;
    let mut socket = ada.listen("workspaces/acme/live").await;

    ada.set_status(&bo, "suspended").expect(200).await;
    assert_eq!(standing(&ada, webhook).await, "Bo author_suspended");
    assert_eq!(socket.frames_until("webhook.paused").await.pop().expect("a frame")["data"]["inbox"], "changed");
    ada.set_status(&bo, "active").expect(200).await;
    assert_eq!(standing(&ada, webhook).await, "Bo on");

    ada.enrol_authenticator().await;
    ada.patch("workspaces/acme", json!({ "require_second_factor": true })).expect(200).await;
    assert_eq!(standing(&ada, webhook).await, "Bo author_held");
    bo.enrol_authenticator().await;
    assert_eq!([standing(&ada, webhook).await, standing(&ada, resting).await], ["Bo on", "Bo by_hand"]);

    cy.enrol_authenticator().await;
    for (reader, expected) in [(&ada, 1), (&bo, 0), (&cy, 0)] {
        let kinds = reader.listed("me/inbox?subjects=all", "kind").await;
        assert_eq!(kinds.iter().filter(|kind| *kind == "webhook_paused").count(), expected);
    }
}

#[tokio::test]
async fn each_loss_of_the_right_is_previewed_and_pauses_it_until_someone_takes_it_over() {
    let (app, ada) = TestApp::acme_with_site().await;
    let keys = ["webhook:manage", "project:read"];
    let role = ada.define_role("Integrator", &keys).await;
    let hired = async |name: &str, project: Option<&str>| -> (Person, String) {
        let person = ada.admit(name, &role).await;
        let webhook = add(&person, &name.to_lowercase(), project).await;
        (person, webhook)
    };
    let previewed = async |reader: &Client, path: &str| {
        let impact = reader.get(path).expect(200).await;
        Vec::from_iter(impact["webhooks"].as_array().into_iter().flatten().map(|one| text(&one["name"]).to_owned()))
    };
    let expect_lost = async |name: &str, webhook: &str| {
        assert_eq!(standing(&ada, webhook).await, format!("{name} author_lost_access"));
    };
    let (_, lasting) = hired("Gil", None).await;

    let (bo, webhook) = hired("Bo", None).await;
    let keeper = ada.admit_holding("Kim", &["member:read", "member:manage", "workspace:update", "project:read"]).await;
    assert_eq!(previewed(&ada, &format!("{}/impact", bo.path)).await, ["Acme: bo.invalid"]);
    assert_eq!(previewed(&keeper, &format!("{}/impact", bo.path)).await, ["Acme: a webhook"]);
    assert_eq!(previewed(&ada, &format!("{}/impact?role=admin", bo.path)).await, [""; 0]);
    ada.set_role(&bo, "member").expect(200).await;
    ada.set_role(&bo, "admin").expect(200).await;
    expect_lost("Bo", &webhook).await;
    bo.patch(&webhook, json!({ "paused": false })).expect(200).await;
    ada.remove(&bo).expect(204).await;
    expect_lost("Bo", &webhook).await;
    ada.patch(&webhook, json!({ "paused": false })).expect(200).await;
    assert_eq!(standing(&ada, &webhook).await, "Ada on");

    let (_, webhook) = hired("Cy", Some("site")).await;
    assert_eq!(previewed(&ada, "workspaces/acme/impact?change=make_private&project=site").await, ["Site: cy.invalid"]);
    ada.configure(json!({ "access": "private" })).expect(200).await;
    expect_lost("Cy", &webhook).await;

    let (dee, webhook) = hired("Dee", None).await;
    dee.post("me/deletion", json!({ "password": PASSWORD })).expect(200).await;
    assert_eq!(ada.get(&webhook).expect(200).await["paused_reason"], "author_lost_access");

    let (eli, webhook) = hired("Eli", None).await;
    ada.set_expiry(&eli, DAY).expect(200).await;
    app.run_jobs_after(DAY).await;
    expect_lost("Eli", &webhook).await;

    assert_eq!(standing(&ada, &lasting).await, "Gil on");
    ada.edit_role(&role, &keys[1..]).expect(200).await;
    expect_lost("Gil", &lasting).await;
}

#[tokio::test]
async fn it_pauses_when_the_holder_of_an_unverified_address_takes_the_account_back() {
    let office = Office::new().await;
    let webhook = add(&office.admit("Bo", "admin").await.0, "chat", None).await;
    office.app.anonymous().reset_by(&office.reset_mail("Bo").await).expect(200).await;
    assert_eq!(standing(&office.ada, &webhook).await, "Bo author_lost_access");
}
