//! Who learns of a delivery, and who sees its body.

use super::*;

#[tokio::test]
async fn a_delivery_shows_only_to_those_who_may_read_it_and_its_body_only_to_the_author() {
    let (app, ada) = acme(Options::with_loopback()).await;
    let bo = ada.admit_holding("Bo", &["webhook:manage"]).await;
    let cy = ada.admit_holding("Cy", &["webhook:manage"]).await;
    ada.configure(json!({ "access": "private" })).expect(200).await;
    let hook = Hook::of(&bo, Manner::Accept).await;

    ada.add_task("Hidden").await;
    assert_eq!(hook.deliveries(&bo).await, json!({ "items": [], "next_cursor": null }));
    hook.resend(&bo, &hook.newest(&ada).await).expect_error(404, "not_found").await;
    app.send_webhooks().await;
    assert!(hook.receiver.take().is_empty());
    assert!(app.database.run("SELECT id FROM webhook_deliveries").await.is_empty());

    ada.post("projects/site/members", json!({ "member_id": bo.id, "role": "viewer" })).expect(201).await;
    ada.add_task("Shared").await;
    app.send_webhooks().await;
    assert_eq!(hook.titles(), ["Shared"]);
    let delivery = hook.newest(&bo).await;
    assert!(text(&delivery["body"]).contains("Shared"));
    let for_ada = hook.newest(&ada).await;
    assert!(for_ada["id"] == delivery["id"] && for_ada["body"].is_null());
    assert!(hook.newest(&cy).await.is_null());

    // Rights count when it is sent, and not when it was enqueued or asked for again.
    hook.resend(&bo, &delivery).expect(200).await;
    ada.add_task("Too late").await;
    ada.dismiss(&bo).expect(204).await;
    app.send_webhooks().await;
    assert!(hook.receiver.take().is_empty());
    assert_eq!(column(&hook.deliveries(&bo).await, "body"), [&Value::Null]);
    for asker in [&bo, &ada] {
        hook.resend(asker, &delivery).expect_error(409, "invalid_transition").await;
    }

    // Taking a webhook over tells nothing of what it sent before.
    cy.request("POST", &format!("{}/rotate", hook.path)).expect(200).await;
    assert!(hook.newest(&cy).await.is_null());
}

#[tokio::test]
async fn what_waits_is_kept_while_the_author_is_suspended() {
    let (app, ada) = acme(Options::with_loopback()).await;
    let bo = ada.admit("Bo", "admin").await;
    let hook = Hook::of(&bo, Manner::Accept).await;
    ada.add_task("Waiting").await;
    ada.set_status(&bo, "suspended").expect(200).await;
    app.send_webhooks().await;
    assert!(hook.receiver.take().is_empty());
    ada.set_status(&bo, "active").expect(200).await;
    app.send_webhooks().await;
    assert_eq!(hook.titles(), ["Waiting"]);
}

#[tokio::test]
async fn a_bulk_change_reaches_a_personal_address_once_and_no_admin_sees_its_deliveries() {
    let (app, ada) = acme(Options::with_loopback()).await;
    let (bo, phone) = (ada.admit("Bo", "member").await, Receiver::start(Manner::Accept).await);
    bo.request("PUT", "workspaces/acme/me/inbox-webhook").json(&json!({ "url": phone.url })).expect(200).await;
    // So many take several transactions.
    bo.add_tasks(101).await;
    ada.purge(101).expect(200).await;
    app.run_jobs_after(muster_model::time::MINUTE).await;
    let counts: Vec<_> = phone.take().iter().map(|sent| sent.json()["data"]["item"]["task_count"].clone()).collect();
    assert_eq!(counts, [101]);

    let path = format!("workspaces/acme/webhooks/{}", app.database.run("SELECT id FROM webhooks").await[0]);
    assert_eq!(bo.listed(&format!("{path}/deliveries"), "event").await, ["inbox.cancelled"]);
    ada.get(&format!("{path}/deliveries")).expect_error(404, "not_found").await;
    ada.request("POST", &format!("{path}/test")).expect_error(404, "not_found").await;
}
