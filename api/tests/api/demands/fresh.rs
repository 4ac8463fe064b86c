//! The demand for single sign-on, and for a fresh one every so many days.

use muster_model::live::ACCESS_LOST;
use muster_model::time::{DAY, MINUTE};
use serde_json::json;

use super::{ACME, LIVE, demand, expect_held, expect_too_weak};
use crate::support::{IdentityProvider, PASSWORD, claims_of};

#[tokio::test]
async fn single_sign_on_is_demanded_of_each_sign_in_and_outlasts_the_providers_settings() {
    let (provider, app, ada) = IdentityProvider::with_acme().await;
    let bo = ada.admit("Bo", "member").await;
    let robin = bo.sponsor("agent").await;
    expect_too_weak(demand(&ada, json!({ "require_sso": true })), "not_linked").await;
    let ada = provider.sign_in(&ada, claims_of("Ada")).await;
    for days in [0, 366] {
        demand(&ada, json!({ "require_sso": true, "fresh_sign_in_days": days }))
            .expect_invalid(&["fresh_sign_in_days"])
            .await;
    }
    demand(&ada, json!({ "require_sso": true, "fresh_sign_in_days": 7 })).expect(200).await;
    expect_too_weak(bo.get(ACME), "not_linked").await;
    expect_held(&robin, "not_linked").await;

    provider.sign_in(&bo, claims_of("Bo")).await.get(ACME).expect(200).await;
    robin.get(ACME).expect(200).await;
    let by_password = app.anonymous().sign_in("Bo", PASSWORD).expect_sign_in(200).await;
    expect_too_weak(by_password.get(ACME), "not_through_provider").await;

    let bare = app.another_server().await;
    assert_eq!(bare.muster.workspaces_missing_a_provider().await.unwrap(), ["acme"]);
    expect_too_weak(by_password.on_server(&bare).get(ACME), "no_provider").await;
    demand(&ada.on_server(&bare), json!({ "name": "Acme Ltd" })).expect(200).await;
    let lifted = demand(&ada.on_server(&bare), json!({ "require_sso": false })).expect(200).await;
    assert_eq!(lifted["fresh_sign_in_days"], json!(null));
    by_password.get(ACME).expect(200).await;
}

#[tokio::test]
async fn a_missed_fresh_sign_in_holds_agents_from_its_instant_and_each_browser_has_its_own_days() {
    let (provider, app, ada) = IdentityProvider::with_acme().await;
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    let bo = ada.admit("Bo", "member").await;
    let robin = bo.sponsor("agent").await;
    let (first, bo) = (provider.sign_in(&ada, claims_of("Ada")).await, provider.sign_in(&bo, claims_of("Bo")).await);
    demand(&first, json!({ "require_sso": true, "fresh_sign_in_days": 2 })).expect(200).await;
    app.clock.advance(DAY * 2 - MINUTE * 5);
    let second = provider.sign_in(&app.anonymous(), claims_of("Ada")).await;
    let task = second.add_task("Paint").await;
    robin.claim_next(0).expect(200).await;
    let mut sockets = [first.listen(LIVE).await, bo.listen(LIVE).await, robin.listen(LIVE).await];

    app.clock.advance(MINUTE * 6);
    for person in [&first, &bo] {
        person.get("me").expect(200).await;
        expect_too_weak(person.get(ACME), "not_fresh").await;
    }
    expect_held(&robin, "not_fresh").await;
    let (missed_at, access) = (app.clock.now(), format!("{}/access?", robin.path));
    let noted = second.get(&access).expect(200).await;
    second.add_task("Too late for them").await;
    for socket in &mut sockets {
        assert_eq!(socket.close_code().await, ACCESS_LOST);
    }

    for _ in 0..2 {
        app.run_jobs().await;
    }
    let log = second.listed("workspaces/acme/audit", "action").await;
    assert_eq!(log.iter().filter(|action| *action == "membership.fell_short").count(), 1);
    assert_eq!(log[..2], ["membership.fell_short", "task.released"]);
    provider.sign_in(&bo, claims_of("Bo")).await.get(ACME).expect(200).await;
    assert_eq!(robin.claim_next(0).expect(200).await["id"], task["id"]);

    assert_eq!(second.get(&format!("{access}at={missed_at}")).expect(200).await, noted);
    let changes = second.get(&format!("{}/access-changes", robin.path)).expect(200).await;
    assert_eq!((&changes["items"][2]["change"], &changes["items"][2]["by"]), (&json!("lost"), &json!(null)));
}
