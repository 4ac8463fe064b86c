//! SCIM gives back only what it took itself.

use muster_model::time::DAY;
use serde_json::json;

use crate::support::{Office, PASSWORD, TestApp, scim_path};

#[tokio::test]
async fn a_suspension_by_hand_is_lifted_by_no_sequence_of_requests() {
    let (_, ada) = TestApp::acme().await;
    let scim = ada.directory("member").await;
    for (name, scim_was_first) in [("Bo", false), ("Cy", true), ("Dee", false)] {
        let (member, user) = (ada.admit(name, "member").await, scim.user(name).await);
        if scim_was_first {
            scim.set_active(&user, false).expect(200).await;
        }
        ada.set_status(&member, "suspended").expect(200).await;
        scim.set_active(&user, false).expect(200).await;
        let before = ada.get(&member.path).expect(200).await;
        assert_eq!(scim.set_active(&user, true).expect(200).await["active"], false);
        assert_eq!(ada.get(&member.path).expect(200).await, before);
        scim.set_active(&user, true).send_in_vain().await.expect(200);
        if name == "Dee" {
            member.post("me/deletion", json!({ "password": PASSWORD })).expect(200).await;
        } else {
            scim.erase(&user).expect(204).await;
        }
        scim.provision(name).expect_scim_error(409, None).await;
    }
}

#[tokio::test]
async fn only_someone_whom_scim_removed_is_provisioned_again_and_their_end_still_holds() {
    let (app, ada) = TestApp::acme().await;
    let scim = ada.directory("viewer").await;
    let (bo, cy) = (ada.admit("Bo", "admin").await, ada.admit("Cy", "member").await);
    let user = scim.user("Cy").await;
    scim.set_active(&user, false).expect(200).await;
    ada.remove(&cy).expect(204).await;
    scim.fetch(&scim_path(&user)).expect_scim_error(404, None).await;
    scim.set_active(&user, true).expect_scim_error(404, None).await;
    scim.provision("Cy").expect_scim_error(409, None).await;
    let dormant =
        scim.send("POST", "Users", json!({ "userName": "cy@example.com", "active": false })).expect(201).await;
    scim.set_active(&dormant, true).expect_scim_error(409, None).await;

    let end = ada.set_expiry(&bo, DAY * 2).expect(200).await["expires_at"].clone();
    scim.erase(&scim.user("Bo").await).expect(204).await;
    scim.provision("Bo").expect(201).await;
    bo.get("workspaces/acme").expect_error(404, "not_found").await;
    let back = bo.accept(&ada.resend(&ada.invitation_of("Bo").await).expect(200).await).expect(200).await;
    assert_eq!([&back["role"], &back["expires_at"]], [&json!("viewer"), &end]);
    app.run_jobs_after(DAY * 3).await;
    scim.provision("Bo").expect_scim_error(409, None).await;
}

#[tokio::test]
async fn the_last_owner_stays_and_agents_are_no_users() {
    let (_, ada) = TestApp::acme().await;
    let (scim, agent) = (ada.directory("member").await, ada.sponsor("admin").await);
    let user = scim.user("Ada").await;
    let renaming = json!([{ "op": "replace", "value": { "displayName": "Gone", "active": false } }]);
    scim.patch(&user, renaming).expect_scim_error(409, None).await;
    scim.erase(&user).expect_scim_error(409, None).await;
    assert_eq!(scim.fetch("Users").expect(200).await["Resources"], json!([user]));
    scim.send("DELETE", &format!("Users/{}", agent.id), json!(null)).expect_scim_error(404, None).await;

    ada.admit("Otto", "owner").await;
    scim.set_active(&user, false).expect(200).await;
    scim.set_active(&user, true).expect_scim_error(403, None).await;
}

#[tokio::test]
async fn someone_removed_by_hand_does_not_return_by_taking_a_provisioned_address() {
    let office = Office::new().await;
    let (ada, (bo, _)) = (&office.ada, office.admit("Bo", "member").await);
    ada.remove(&bo).expect(204).await;
    ada.directory("member").await.provision("Berg").expect(201).await;
    let link = json!({ "token": office.only_mail_to("Berg").await.token() });
    office.app.database.run("UPDATE accounts SET email = 'berg@example.com' WHERE email = 'bo@example.com'").await;
    bo.accept(&link).expect_error(410, "invitation_consumed_or_expired").await;
    // A resend is an admin's own decision.
    bo.accept(&ada.resend(&ada.invitation_of("Berg").await).expect(200).await).expect(200).await;
}
