//! The ceiling and the last owner.

use serde_json::json;

use crate::support::{Person, Request, TestApp, tally};

/// Each way for one member to end another's ownership.
const WAYS_TO_END_OWNERSHIP: [fn(&Person, &Person) -> Request; 3] = [
    |actor, owner| actor.set_role(owner, "admin"),
    |actor, owner| actor.set_status(owner, "suspended"),
    |actor, owner| actor.remove(owner),
];

#[tokio::test]
async fn an_admin_can_neither_touch_an_owner_nor_make_one_by_any_path() {
    let (_, ada) = TestApp::acme().await;
    let (admin, owner, suspended) =
        (ada.admit("Bo", "admin").await, ada.admit("Cy", "owner").await, ada.admit("Di", "owner").await);
    ada.set_status(&suspended, "suspended").expect(200).await;
    let invitation = ada.invite(json!({ "role": "owner" })).expect(201).await;

    let other_paths = [
        admin.set_role(&admin, "owner"),
        admin.set_status(&suspended, "active"),
        admin.invite(json!({ "role": "owner" })),
        admin.resend(&invitation),
        admin.revoke(&invitation),
    ];
    for request in WAYS_TO_END_OWNERSHIP.map(|oust| oust(&admin, &owner)).into_iter().chain(other_paths) {
        request.expect_error(403, "insufficient_role").await;
    }
    admin.invite(json!({ "role": "admin" })).expect(201).await;
}

#[tokio::test]
async fn the_last_active_owner_cannot_step_down_until_there_is_another() {
    let (_, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "owner").await;
    ada.set_status(&bo, "suspended").expect(200).await;
    for oust in WAYS_TO_END_OWNERSHIP {
        oust(&ada, &ada).expect_error(422, "last_admin_protection").await;
    }
    ada.set_status(&bo, "active").expect(200).await;
    ada.remove(&ada).expect(204).await;
}

#[tokio::test]
async fn a_refusal_comes_before_any_complaint_about_the_input() {
    let (_, ada) = TestApp::acme().await;
    let (admin, viewer) = (ada.admit("Bo", "admin").await, ada.admit("Cy", "viewer").await);
    for request in [
        admin.remove(&ada),
        admin.invite(json!({ "role": "owner", "ttl_days": 0 })),
        viewer.set_role(&admin, "no-such-role"),
        viewer.invite(json!({ "email": "no address" })),
    ] {
        request.expect_error(403, "insufficient_role").await;
    }
}

#[tokio::test]
async fn two_owners_who_oust_each_other_or_step_down_at_once_leave_one() {
    let (app, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "owner").await;
    app.database.save().await;

    for oust in WAYS_TO_END_OWNERSHIP.repeat(4) {
        for race in [[oust(&ada, &bo), oust(&bo, &ada)], [oust(&ada, &ada), oust(&bo, &bo)]] {
            let outcomes = tally(race).await;
            assert!(outcomes[0].starts_with("1 × 20") && outcomes[1].starts_with("1 × 4"), "{outcomes:?}");
            let owners = "SELECT COUNT(*) FROM members WHERE role = 'owner' AND status = 'active'";
            assert_eq!(app.database.run(owners).await, ["1"]);
            app.database.restore().await;
        }
    }
}
