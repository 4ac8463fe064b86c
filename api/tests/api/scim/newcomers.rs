//! Those who are provisioned and have not joined yet.

use muster_model::time::DAY;
use serde_json::{Value, json};

use super::on_team;
use crate::support::{IdentityProvider, Office, PASSWORD, TestApp, claims_of, tally, text};

#[tokio::test]
async fn provisioning_invites_once_and_tells_nothing_of_an_account() {
    let (app, ada) = TestApp::acme().await;
    let (eve, scim) = (app.found("Elsewhere", "Eve").await, ada.directory("viewer").await);
    let mut answers = Vec::new();
    for name in ["Eve", "Bo"] {
        let user = scim.provision(name).expect(201).await;
        let general = user.to_string().replace(text(&user["id"]), "id").replace(text(&user["userName"]), "address");
        answers.push(general.replace(text(&user["meta"]["created"]), "now"));
    }
    assert_eq!(answers[0], answers[1]);
    eve.get("workspaces/acme").expect_error(404, "not_found").await;
    let invitation = ada.invitation_of("Eve").await;
    assert_eq!([&invitation["status"], &invitation["role"]], ["pending", "viewer"]);
    assert_eq!(tally((0..4).map(|_| scim.provision("Cy"))).await, ["1 × 201", "3 × 409"]);

    // An invitation that someone made by hand stays as they made it.
    let by_hand = ada.invite(json!({ "email": "dee@example.com", "role": "guest" })).expect(201).await;
    let dee = scim.provision("Dee").expect(201).await;
    assert_eq!(app.anonymous().accept_as("Dee", &by_hand).expect(201).await["role"], "guest");
    assert_eq!(scim.user("Dee").await["id"], dee["id"]);

    // The invitation follows the address, which may also come from `emails`.
    let moved = json!({ "userName": "b.berg", "emails": [{ "value": "berg@example.com" }] });
    scim.patch(&scim.user("Bo").await, json!([{ "op": "replace", "value": moved }])).expect(200).await;
    assert_eq!(ada.invitation_of("Bo").await, Value::Null);
    assert_eq!(ada.invitation_of("Berg").await["status"], "pending");
    scim.provision("Berg").expect_scim_error(409, Some("uniqueness")).await;
}

#[tokio::test]
async fn someone_deactivated_before_joining_gets_in_by_no_link_and_no_open_project() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (eve, scim) = (app.found("Elsewhere", "Eve").await, ada.directory("member").await);
    ada.configure(json!({ "join_mode": "open", "cta_enabled": true })).expect(200).await;
    let user = scim.provision("Eve").expect(201).await;
    let own = ada.resend(&ada.invitation_of("Eve").await).expect(200).await;
    let to_project = ada.post("projects/site/invitations", json!({ "email": "eve@example.com" })).expect(201).await;

    assert_eq!(scim.set_active(&user, false).expect(200).await["active"], false);
    for earlier in [&own, &to_project] {
        eve.accept(earlier).expect_error(410, "invitation_consumed_or_expired").await;
    }
    let open_link = ada.invite(json!({})).expect(201).await;
    eve.accept(&open_link).expect_error(403, "suspended").await;
    eve.post("projects/site/join", json!({})).expect_error(403, "suspended").await;
    app.run_jobs().await;
    assert_eq!(ada.invitation_of("Eve").await, Value::Null);

    scim.set_active(&user, true).expect(200).await;
    let link = ada.resend(&ada.invitation_of("Eve").await).expect(200).await;
    scim.erase(&user).expect(204).await;
    eve.accept(&link).expect_error(410, "invitation_consumed_or_expired").await;
}

#[tokio::test]
async fn an_invitation_is_made_again_when_it_lapses_but_not_once_it_was_revoked_by_hand() {
    let office = Office::new().await;
    let (app, ada) = (&office.app, &office.ada);
    let (otto, _) = office.admit("Otto", "owner").await;
    let (ottos, adas) = (otto.directory("member").await, ada.directory("member").await);
    let (bo, cy) = (ottos.provision("Bo").expect(201).await, ottos.provision("Cy").expect(201).await);
    let group = ottos.group("Maps", &[&bo]).await;
    ada.revoke(&ada.invitation_of("Cy").await).expect(204).await;
    adas.set_active(&cy, false).expect(200).await;
    assert_eq!(adas.set_active(&cy, true).expect(200).await["active"], false);

    ada.remove(&otto).expect(204).await;
    assert_eq!(ada.invitation_of("Bo").await, Value::Null);
    app.run_jobs().await;
    let invitation = ada.invitation_of("Bo").await;
    assert_eq!(invitation["invited_by"], "Ada");
    office.only_mail_to("Bo").await;
    let narrowing = format!("workspaces/acme/invitations/{}", text(&invitation["id"]));
    ada.patch(&narrowing, json!({ "role": "viewer" })).expect(200).await;

    app.run_jobs_after(DAY * 31).await;
    let link = json!({ "token": office.only_mail_to("Bo").await.token() });
    assert_eq!(app.anonymous().accept_as("Bo", &link).expect(201).await["role"], "viewer");
    let ada = ada.colleague(app.anonymous().sign_in("Ada", PASSWORD).expect_sign_in(200).await).await;
    assert_eq!(on_team(&ada, &group).await, ["Bo"]);
    assert_eq!(ada.invitation_of("Cy").await, Value::Null);
}

#[tokio::test]
async fn a_sign_in_at_the_provider_accepts_only_with_a_verified_address() {
    let (provider, app, ada) = IdentityProvider::with_acme().await;
    let scim = ada.directory("viewer").await;
    let (bo, cy) = (scim.provision("Bo").expect(201).await, scim.provision("Cy").expect(201).await);
    let group = scim.group("Maps", &[&bo]).await;
    let mut unverified = claims_of("Bo");
    unverified["email_verified"] = json!(false);
    provider.round_trip(&app.anonymous(), "", unverified).await.expect_error(403, "signup_closed").await;

    let arrived = provider.sign_in(&app.anonymous(), claims_of("Bo")).await;
    assert_eq!(arrived.get("workspaces/acme/members/me").expect(200).await["role"], "viewer");
    assert_eq!(on_team(&ada, &group).await, ["Bo"]);

    // An admitted domain does not overrule a deactivation.
    ada.post("workspaces/acme/admitted-domains", json!({ "domain": "example.com", "role": "viewer" }))
        .expect(201)
        .await;
    scim.set_active(&cy, false).expect(200).await;
    provider.round_trip(&app.anonymous(), "", claims_of("Cy")).await.expect_error(403, "signup_closed").await;
}

#[tokio::test]
async fn whoever_merely_claims_an_address_gets_none_of_its_places_until_it_is_verified() {
    let office = Office::new().await;
    let (app, ada) = (&office.app, &office.ada);
    let scim = ada.directory("member").await;
    let bo = scim.provision("Bo").expect(201).await;
    let early = scim.group("Maps", &[&bo]).await;
    office.only_mail_to("Bo").await;
    let (claimant, verification) = office.admit("Bo", "guest").await;
    let late = scim.group("Payroll", &[&bo]).await;
    app.run_jobs().await;
    assert!(on_team(ada, &early).await.is_empty() && on_team(ada, &late).await.is_empty());

    claimant.verify_by(&verification).expect(200).await;
    app.run_jobs().await;
    assert_eq!([on_team(ada, &early).await, on_team(ada, &late).await], [["Bo"], ["Bo"]]);
    assert_eq!(ada.read("audit/verify").await["ok"], true);
}
