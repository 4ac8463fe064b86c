//! Who sets the demands, the preview, and the host's way back in.

use serde_json::json;

use super::{ACME, demand, demand_a_factor, expect_held, expect_too_weak};
use crate::support::{PASSWORD, TestApp, column};

#[tokio::test]
async fn only_a_signed_in_owner_whose_own_sign_in_meets_a_demand_sets_it() {
    let (app, ada) = TestApp::acme().await;
    let (bo, robin) = (ada.admit("Bo", "admin").await, ada.sponsor("admin").await);
    let older = app.anonymous().sign_in("Ada", PASSWORD).expect_sign_in(200).await;
    let factor = || json!({ "name": "Acme Ltd", "require_second_factor": true });
    bo.enrol_authenticator().await;
    demand(&bo, factor()).expect_error(403, "insufficient_role").await;
    demand(&robin, factor()).expect_error(403, "person_required").await;
    expect_too_weak(demand(&ada, factor()), "no_second_factor").await;
    ada.enrol_authenticator().await;
    expect_too_weak(demand(&older, factor()), "second_factor_not_used").await;
    demand(&ada, json!({ "require_sso": true })).expect_invalid(&["require_sso"]).await;
    demand(&ada, json!({ "fresh_sign_in_days": 7 })).expect_invalid(&["fresh_sign_in_days"]).await;

    let set = demand(&ada, factor()).expect(200).await;
    assert_eq!((&set["require_second_factor"], &set["require_sso"]), (&json!(true), &json!(false)));
    assert_eq!(demand(&bo, factor()).expect(200).await, set, "sending what is there already changes nothing");
    assert_eq!(ada.logged("workspace.demands_changed", "require_second_factor").await, ["true"]);
    assert_eq!(ada.logged("workspace.updated", "name").await, ["Acme Ltd"]);
    demand(&bo, json!({ "require_second_factor": false })).expect_error(403, "insufficient_role").await;
    expect_too_weak(demand(&older, json!({ "require_second_factor": false })), "second_factor_not_used").await;
    demand(&ada, json!({ "require_second_factor": false, "version": 1 })).expect_error(409, "stale_version").await;
}

#[tokio::test]
async fn the_preview_names_those_who_are_then_shut_out_and_the_host_lets_them_back_in() {
    let (app, ada) = TestApp::acme().await;
    let (bo, cy, gone) =
        (ada.admit("Bo", "member").await, ada.admit("Cy", "guest").await, ada.admit("Di", "member").await);
    let (robin, own_agent) = (bo.sponsor("agent").await, ada.sponsor("agent").await);
    ada.remove(&gone).expect(204).await;

    let pages = ada.pages("workspaces/acme/unmet-demands?require_second_factor=true&limit=2").await;
    let named: Vec<_> = pages.iter().flat_map(|page| column(page, "email")).collect();
    assert_eq!(named, ["ada@example.com", "bo@example.com", "cy@example.com"]);
    assert_eq!((&pages[1]["people"], &pages[1]["agents"]), (&json!(3), &json!(2)));
    assert_eq!(pages[0]["items"][1]["agents"][0]["id"], robin.id);
    assert_eq!(pages[0]["own_shortfall"], "no_second_factor");

    demand_a_factor(&ada).await;
    let today = ada.read("unmet-demands").await;
    assert_eq!((&today["people"], &today["agents"], &today["own_shortfall"]), (&json!(2), &json!(1), &json!(null)));
    expect_too_weak(cy.get(ACME), "no_second_factor").await;
    expect_held(&robin, "no_second_factor").await;
    own_agent.get(ACME).expect(200).await;

    assert!(app.muster.lift_demands("elsewhere").await.is_err());
    for was_demanded in [true, false] {
        assert_eq!(app.muster.lift_demands("acme").await.unwrap().require_second_factor, was_demanded);
    }
    cy.get(ACME).expect(200).await;
    robin.get(ACME).expect(200).await;
    let lifted = ada.read("audit?action=workspace.demands_lifted").await;
    assert_eq!(column(&lifted, "actor").iter().map(|actor| &actor["id"]).collect::<Vec<_>>(), ["host"]);
    assert_eq!(ada.read("audit/verify").await["ok"], true);
}
