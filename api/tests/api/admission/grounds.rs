//! A rule is a grant, and lasts only while its granter could make it.

use serde_json::json;

use super::*;
use crate::support::{Options, TestApp, column};

async fn states(reader: &Client) -> Vec<String> {
    [reader.listed(DOMAINS, "state").await, reader.listed(MAPPINGS, "state").await].concat()
}

#[tokio::test]
async fn the_ceiling_holds_for_making_changing_and_removing_a_rule_and_the_host_limits_their_number() {
    let app = TestApp::with(Options { limits: "admission_rules=4", ..Options::default() }).await;
    let ada = app.found("Acme", "Ada").await;
    ada.start_project(json!({ "name": "Site", "access": "private" })).expect(201).await;
    let (editors, readers) = (ada.team_in_site("Editors", "editor", &[]).await, ada.form_team("Readers", &[]).await);
    let bo = ada.admit_holding("Bo", &["member:invite", "team:manage"]).await;
    let domain = path_of(DOMAINS, &admit(&ada, "example.com", "member").expect(201).await);
    let mapping = path_of(MAPPINGS, &map(&ada, "editors", &editors).expect(201).await);
    let own = path_of(DOMAINS, &admit(&bo, "example.org", "bo").expect(201).await);
    map(&bo, "readers", &readers).expect(201).await;
    map(&bo, "readers", &readers).expect_invalid(&["group"]).await;
    admit(&ada, "example.net", "guest").expect_invalid(&["domain"]).await;

    let bo = bo.on_server(&app.another_server().await);
    for request in [
        admit(&bo, "example.net", "member"),
        bo.patch(&own, json!({ "role": "member" })),
        bo.patch(&domain, json!({ "role": "bo" })),
        bo.delete(&domain),
        map(&bo, "others", &editors),
        bo.request("POST", &format!("{mapping}/take-over")),
        bo.delete(&mapping),
    ] {
        request.expect_error(403, "insufficient_role").await;
    }

    // What a rule gives can outgrow its granter.
    ada.post("projects/site/members", json!({ "team_id": readers.id, "role": "viewer" })).expect(201).await;
    assert_eq!(states(&ada).await, ["active", "active", "active", "paused"]);
    ada.patch(&own, json!({ "role": "viewer", "version": 1 })).expect(200).await;
    ada.patch(&own, json!({ "role": "guest", "version": 1 })).expect_error(409, "stale_version").await;
}

#[tokio::test]
async fn rules_pause_with_their_granter_s_rights_end_with_their_membership_and_can_be_taken_over() {
    let (provider, app, ada) = IdentityProvider::with_acme().await;
    let (bo, crew, anyone) = (ada.admit("Bo", "admin").await, ada.form_team("Crew", &[]).await, app.anonymous());
    let domain = path_of(DOMAINS, &admit(&bo, "example.com", "member").expect(201).await);
    let mapping = path_of(MAPPINGS, &map(&bo, "crew", &crew).expect(201).await);
    let crew_after = async |name: &str, groups: &[&str]| {
        provider.sign_in(&anyone, claims_with(name, json!({ "groups": groups }))).await;
        ada.get(&crew.path).expect(200).await["member_count"].clone()
    };
    assert_eq!(crew_after("Cy", &["crew"]).await, 1);

    for change in ["", "role=member", "status=suspended"] {
        let impact = ada.get(&format!("{}/impact?{change}", bo.path)).expect(200).await;
        let rules = json!({ "items": impact["admission_rules"] });
        assert_eq!(column(&rules, "name"), ["The group crew for Crew", "Addresses at example.com"], "{change}");
    }
    assert!(ada.get(&format!("{}/impact?role=owner", bo.path)).expect(200).await["admission_rules"].is_null());

    ada.set_role(&bo, "member").expect(200).await;
    assert_eq!(states(&ada).await, ["paused", "paused"]);
    expect_turned_away(&provider, &anyone, claims_of("Dee")).await;
    assert_eq!(crew_after("Cy", &[]).await, 0, "a paused mapping still takes back");
    assert_eq!(crew_after("Cy", &["crew"]).await, 0);
    ada.set_role(&bo, "admin").expect(200).await;
    assert_eq!(crew_after("Dee", &["crew"]).await, 1);

    ada.remove(&bo).expect(204).await;
    bo.accept(&ada.invite(json!({ "role": "admin" })).expect(201).await).send().await;
    assert_eq!(role_in_acme(&bo).await.as_deref(), Some("admin"));
    assert_eq!(states(&ada).await, ["ended", "ended"]);
    assert_eq!(column(&ada.read("audit?action=admission.ended").await, "action").len(), 2);
    expect_turned_away(&provider, &anyone, claims_of("Eli")).await;

    assert_eq!(ada.patch(&domain, json!({})).expect(200).await["granter"]["display_name"], "Ada");
    ada.request("POST", &format!("{mapping}/take-over")).expect(200).await;
    assert_eq!(crew_after("Eli", &["crew"]).await, 2);

    // A new role with the deleted one's key is another role.
    ada.patch(&domain, json!({ "role": ada.define_role("Staff", &["member:read"]).await })).expect(200).await;
    ada.delete("workspaces/acme/roles/staff").expect(204).await;
    ada.define_role("Staff", &["audit:read"]).await;
    ada.delete(&crew.path).expect(204).await;
    assert_eq!(states(&ada).await, ["ended"]);
    expect_turned_away(&provider, &anyone, claims_of("Fay")).await;
    ada.patch(&domain, json!({})).expect_invalid(&["role"]).await;
}
