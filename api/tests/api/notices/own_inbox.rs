use std::time::Duration;

use serde_json::{Value, json};

use super::{INBOX, SITE, acme, at_work, bodies, envelopes};
use crate::support::{Client, Manner, PASSWORD, Receiver, Request, TestApp, text};

const OWN: &str = "workspaces/acme/me/inbox-webhook";
const NOTHING: [&str; 0] = [];

fn set(person: &Client, input: Value) -> Request {
    person.request("PUT", OWN).json(&input)
}

fn test(person: &Client) -> Request {
    person.request("POST", &format!("{OWN}/test"))
}

async fn phone_of(person: &Client, format: &str, items: &str) -> Receiver {
    let receiver = Receiver::start(Manner::Accept).await;
    set(person, json!({ "url": receiver.url, "format": format, "items": items })).expect(200).await;
    receiver
}

#[tokio::test]
async fn what_needs_a_person_reaches_their_address_unless_it_is_settled_read_or_hidden_by_then() {
    let (app, ada) = acme().await;
    let bo = ada.admit("Bo", "member").await;
    let (robin, task, questions) = at_work(&bo).await;
    let (phone, about) = (phone_of(&bo, "text", "waiting").await, format!("{} “Paint”", text(&task["key"])));
    let ask = |text: &str| robin.post(&questions, json!({ "text": text })).expect(201);

    let question = ask("Red or blue?\nBoth are in stock.").await;
    ada.comment_on(&task, "Only an update").expect(201).await;
    let asked = format!("Robin (agent) has a question about {about}\nRed or blue?\n{SITE}/tasks/1");
    assert_eq!(bodies(&app, &phone).await, [asked]);

    for answered in [question, ask("Matt or gloss?").await] {
        bo.post(&format!("decisions/{}/answer", text(&answered["id"])), json!({ "text": "Either" })).expect(200).await;
    }
    ada.add_task_with(json!({ "title": "Seen at once", "assignee_id": bo.id })).await;
    bo.post("me/inbox/read", json!({ "workspace": "acme" })).expect(200).await;
    assert_eq!(bodies(&app, &phone).await, NOTHING);

    ada.rule_on("comment:write").await;
    let held = robin.comment_on(&task, "Done").expect_held().await;
    let summary = held.seen_by(&bo).await["summary"].clone();
    let asks =
        format!("Robin (agent) asks for approval in Site: {} Paint\n{}\n{INBOX}", text(&task["key"]), text(&summary));
    assert_eq!(bodies(&app, &phone).await, [asks]);

    let changed = set(&bo, json!({ "format": "json", "items": "all", "version": 1 })).expect(200).await;
    assert_eq!((changed.get("secret"), &changed["version"]), (None, &json!(2)));
    set(&bo, json!({ "items": "waiting", "version": 1 })).expect_error(409, "stale_version").await;
    ada.comment_on(&task, "Looks **good**").expect(201).await;
    let sent = envelopes(&app, &phone).await;
    let told: Vec<_> =
        sent.iter().map(|one| [&one["type"], &one["data"]["excerpt"], &one["data"]["item"]["task_id"]]).collect();
    assert_eq!(told, [[&json!("inbox.comment"), &json!("Looks good"), &task["id"]]]);

    let tasks = ada.add_tasks(3).await;
    let ids: Vec<_> = tasks.iter().map(|task| &task["id"]).collect();
    ada.post("projects/site/tasks/bulk", json!({ "task_ids": ids, "change": { "assignee_id": bo.id } }))
        .expect(200)
        .await;
    app.clock.advance(Duration::from_secs(11));
    let counts: Vec<_> =
        envelopes(&app, &phone).await.iter().map(|one| one["data"]["item"]["task_count"].clone()).collect();
    assert_eq!(counts, [3]);

    ada.add_task_with(json!({ "title": "Soon hidden", "assignee_id": bo.id })).await;
    ada.configure(json!({ "access": "private" })).expect(200).await;
    assert!(!bodies(&app, &phone).await.concat().contains("Soon hidden"));
}

#[tokio::test]
async fn the_address_is_private_and_stops_with_the_workspaces_leave_and_with_the_membership() {
    let (app, ada) = acme().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    let (phone, _other) = (phone_of(&bo, "text", "waiting").await, phone_of(&cy, "slack", "all").await);
    let give_a_task = || ada.add_task_with(json!({ "title": "Paint", "assignee_id": bo.id }));
    let forbid = |is_forbidden: bool| ada.patch("workspaces/acme", json!({ "forbid_inbox_webhooks": is_forbidden }));
    let stored = || app.database.run("SELECT member_id FROM webhooks");

    let agent = ada.sponsor("admin").await;
    set(&agent, json!({ "url": phone.url })).expect_error(403, "person_required").await;
    agent.patch("workspaces/acme", json!({ "forbid_inbox_webhooks": true })).expect_error(403, "person_required").await;
    assert_eq!(ada.get(OWN).expect(200).await, json!({ "forbidden": false, "webhook": null, "last_delivery": null }));
    assert_eq!(ada.read("webhooks").await["items"], json!([]));
    let host = text(&bo.get(OWN).expect(200).await["webhook"]["host"]).to_owned();
    assert!(!ada.read("audit").await.to_string().contains(&host));
    assert!(app.database.contents().await.iter().all(|line| !line.contains(Receiver::PATH)));

    give_a_task().await;
    forbid(true).expect(200).await;
    give_a_task().await;
    assert_eq!(bodies(&app, &phone).await, NOTHING);
    assert_eq!(bo.get(OWN).expect(200).await["forbidden"], true);
    set(&bo, json!({ "items": "all" })).expect_error(403, "insufficient_role").await;
    test(&bo).expect_error(403, "insufficient_role").await;
    forbid(false).expect(200).await;
    assert_eq!(ada.logged("workspace.updated", "forbid_inbox_webhooks").await, ["true", "false"]);

    give_a_task().await;
    ada.set_status(&bo, "suspended").expect(200).await;
    assert_eq!(bodies(&app, &phone).await, NOTHING);
    ada.set_status(&bo, "active").expect(200).await;
    give_a_task().await;
    assert_eq!(bodies(&app, &phone).await.len(), 1);

    give_a_task().await;
    ada.remove(&bo).expect(204).await;
    assert_eq!(bodies(&app, &phone).await, NOTHING);
    assert_eq!(stored().await, [cy.id.as_str()]);
    cy.post("me/deletion", json!({ "password": PASSWORD })).expect(200).await;
    assert_eq!(stored().await, NOTHING);
}

#[tokio::test]
async fn a_test_is_signed_with_the_secret_and_an_address_that_is_gone_stays_off_until_it_is_saved() {
    let (app, ada) = acme().await;
    let (guest, receiver) = (ada.admit("Gil", "guest").await, Receiver::start(Manner::Accept).await);
    set(&guest, json!({ "format": "mail" })).expect_invalid(&["format", "url"]).await;
    test(&guest).expect_error(409, "invalid_transition").await;
    let (_closed, owner) = TestApp::acme().await;
    set(&owner, json!({ "url": receiver.url })).expect_invalid(&["url"]).await;

    let made = set(&guest, json!({ "url": receiver.url })).expect(200).await;
    assert_eq!([&made["format"], &made["items"]], ["json", "all"]);
    test(&guest).expect(200).await;
    app.send_webhooks().await;
    let sent = receiver.take().remove(0);
    assert_eq!(sent.json()["type"], "webhook.test");
    let seconds = sent.header("webhook-timestamp").parse().expect("a number");
    let signer = standardwebhooks::Webhook::new(text(&made["secret"])).expect("a secret");
    let signature = signer.sign(sent.header("webhook-id"), seconds, sent.body.as_bytes()).expect("a signature");
    assert_eq!(sent.header("webhook-signature"), signature);
    let now = guest.get(OWN).expect(200).await;
    assert_eq!((now["webhook"].get("secret"), &now["last_delivery"]["status"]), (None, &json!("delivered")));

    receiver.turn(Manner::Refuse(410));
    test(&guest).expect(200).await;
    app.send_webhooks().await;
    assert_eq!(guest.get(OWN).expect(200).await["webhook"]["paused_reason"], "gone");
    assert_eq!(guest.listed("me/inbox?subjects=all", "kind").await, ["inbox_webhook_failed"]);
    assert_eq!(set(&guest, json!({})).expect(200).await["paused_reason"], Value::Null);

    guest.delete(OWN).expect(204).await;
    assert_eq!(guest.get(OWN).expect(200).await["webhook"], Value::Null);
}
