//! Access that ends at a set time. No job runs unless a test runs it.

use muster_model::time::{DAY, HOUR, MINUTE};
use serde_json::{Value, json};

use crate::support::{Person, TestApp};

const LIVE: &str = "workspaces/acme/live";
const GONE: &str = "invitation_consumed_or_expired";

/// Ada's open project, and Gus, who is in it for an hour.
async fn guest_of_an_open_project() -> (TestApp, Person, Person) {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.configure(json!({ "join_mode": "open", "cta_enabled": true })).expect(200).await;
    let gus = ada.bring_in("Gus", "contributor").await;
    ada.set_expiry(&gus, HOUR).expect(200).await;
    (app, ada, gus)
}

#[tokio::test]
async fn expiry_stops_a_person_their_agent_their_sockets_and_their_invitations_with_no_job_run() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "admin").await;
    let (robin, invitation) = (bo.sponsor("agent").await, bo.invite(json!({})).expect(201).await);
    ada.set_expiry(&bo, HOUR).expect(200).await;
    let sockets = [bo.listen(LIVE).await, robin.listen(LIVE).await];
    app.clock.advance(HOUR - MINUTE);
    for member in [&bo, &robin] {
        member.get("projects/site").expect(200).await;
    }

    app.clock.advance(MINUTE);
    bo.get("projects/site").expect_error(404, "not_found").await;
    robin.get("workspaces/acme").expect_error(403, "suspended").await;
    robin.get("projects/site").expect_error(404, "not_found").await;
    app.anonymous().preview(&invitation).expect_error(410, GONE).await;
    assert_eq!(bo.get("workspaces").expect(200).await["items"], json!([]));
    assert_eq!(ada.get(&bo.path).expect(200).await["status"], "inactive");
    assert_eq!(ada.listed("workspaces/acme/members?assignable=true", "display_name").await, ["Ada"]);
    ada.assign(&ada.add_task("Unseen").await, &bo).expect_invalid(&["member_id"]).await;
    for mut socket in sockets {
        assert_eq!(socket.close_code().await, 4403);
    }
}

#[tokio::test]
async fn an_agents_own_expiry_stops_it_and_not_its_sponsor() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let robin = bo.sponsor("agent").await;
    ada.set_expiry(&robin, HOUR).expect(200).await;
    bo.set_expiry(&robin, None).expect_lacking("member:manage").await;
    robin.get("projects/site").expect(200).await;

    app.clock.advance(HOUR);
    robin.get("projects/site").expect_error(401, "unauthenticated").await;
    bo.get("projects/site").expect(200).await;
}

#[tokio::test]
async fn the_job_takes_away_what_rested_on_an_expired_member_and_logs_it_once() {
    let (app, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "admin").await;
    bo.start_project(json!({ "name": "Site" })).expect(201).await;
    let (robin, team) = (bo.sponsor("agent").await, ada.form_team("Crew", &[&bo]).await);
    let task = bo.drive(&bo.add_task("Held").await, &["claim"]).await;
    bo.invite(json!({})).expect(201).await;
    ada.set_expiry(&bo, HOUR).expect(200).await;
    app.database.unchanged_by("a round before the time", app.muster.run_jobs_once()).await.unwrap();
    let mut socket = bo.listen(LIVE).await;

    app.clock.advance(HOUR);
    let other = app.another_server().await;
    tokio::try_join!(app.muster.run_jobs_once(), other.muster.run_jobs_once()).unwrap();
    assert_eq!(socket.close_code().await, 4403);
    robin.get("me").expect_error(401, "unauthenticated").await;
    assert_eq!(ada.reload(&task).await["status"], "todo");
    assert_eq!(ada.get(&team.path).expect(200).await["member_count"], 0);
    assert_eq!(ada.read("invitations").await["items"], json!([]));
    assert_eq!(ada.listed("projects/site/audit?action=project_role", "action").await, ["project_role.inherited"]);
    assert_eq!(ada.listed("workspaces/acme/audit?action=membership.expired", "action").await.len(), 1);
    assert_eq!(ada.read("audit/verify").await["ok"], true);
}

#[tokio::test]
async fn nobody_lifts_their_own_or_their_sponsors_expiry_but_another_admin_does() {
    let (app, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "admin").await;
    let robin = bo.sponsor("admin").await;
    for member in [&bo, &robin] {
        ada.set_expiry(member, DAY).expect(200).await;
    }
    for (actor, target) in [(&bo, &bo), (&robin, &bo), (&robin, &robin)] as [(&Person, &Person); 3] {
        for term in [None, Some(2 * DAY)] {
            actor.set_expiry(target, term).expect_lacking("member:manage").await;
        }
    }
    bo.set_expiry(&bo, HOUR).expect(200).await;

    ada.admit("Cy", "admin").await.set_expiry(&bo, None).expect(200).await;
    app.clock.advance(DAY);
    assert_eq!(bo.read("members/me").await["expires_at"], Value::Null);
}

#[tokio::test]
async fn an_expiry_lies_ahead_and_an_owner_has_none() {
    let (app, ada) = TestApp::acme().await;
    let (bo, past, ahead) = (ada.admit("Bo", "admin").await, app.clock.now() - MINUTE, app.clock.now() + HOUR);
    ada.patch(&bo.path, json!({ "expires_at": past })).expect_invalid(&["expires_at"]).await;
    ada.patch(&bo.path, json!({ "role": "owner", "expires_at": ahead })).expect_invalid(&["expires_at"]).await;
    ada.set_expiry(&ada, HOUR).expect_invalid(&["expires_at"]).await;
    bo.set_expiry(&ada, HOUR).expect_error(403, "insufficient_role").await;
    for (role, end) in [("owner", ahead), ("member", past)] {
        ada.invite(json!({ "role": role, "access_expires_at": end })).expect_invalid(&["access_expires_at"]).await;
    }

    ada.set_expiry(&bo, HOUR).expect(200).await;
    ada.set_role(&bo, "owner").expect(200).await;
    app.clock.advance(HOUR);
    assert_eq!(bo.read("members/me").await["expires_at"], Value::Null);
}

#[tokio::test]
async fn only_a_new_invitation_brings_an_expired_member_back_whether_or_not_they_had_left() {
    for had_left in [false, true] {
        let (app, ada, gus) = guest_of_an_open_project().await;
        let old = ada.invite(json!({})).expect(201).await;
        if had_left {
            gus.remove(&gus).expect(204).await;
        }
        app.clock.advance(HOUR);
        gus.accept(&old).send().await.expect_error(410, GONE);
        gus.post("projects/site/join", json!({})).expect_error(403, "join_closed").await;
        ada.set_expiry(&gus, None).expect_error(409, "invalid_transition").await;
        ada.set_status(&gus, "active").expect_error(409, "invalid_transition").await;

        let back = gus.accept(&ada.invite(json!({})).expect(201).await).expect(200).await;
        assert_eq!((&back["id"], &back["expires_at"]), (&json!(gus.id), &Value::Null));
    }
}

#[tokio::test]
async fn leaving_and_joining_again_sheds_no_expiry() {
    let (app, _, gus) = guest_of_an_open_project().await;
    gus.remove(&gus).expect(204).await;
    gus.post("projects/site/join", json!({})).expect(200).await;
    app.clock.advance(HOUR);
    gus.post("projects/site/join", json!({})).send().await.expect_error(403, "join_closed");
    gus.get("projects/site").expect_error(404, "not_found").await;
}

#[tokio::test]
async fn an_invitations_expiry_binds_a_newcomer_and_ends_the_link_too() {
    let (app, ada) = TestApp::acme_with_site().await;
    let terms = json!({ "access_expires_at": app.clock.now() + HOUR });
    let unused = ada.invite(terms.clone()).expect(201).await;
    let mut newcomers = Vec::new();
    for (name, place) in [("Bo", "workspaces/acme"), ("Cy", "projects/site")] {
        let invitation = ada.post(&format!("{place}/invitations"), terms.clone()).expect(201).await;
        let newcomer = app.anonymous().accept_as(name, &invitation).expect_sign_in(201).await;
        newcomer.get("projects/site").expect(200).await;
        newcomers.push(newcomer);
    }

    app.clock.advance(HOUR);
    for newcomer in newcomers {
        newcomer.get("projects/site").expect_error(404, "not_found").await;
    }
    app.muster.run_jobs_once().await.unwrap();
    app.anonymous().accept_as("Di", &unused).expect_error(410, GONE).await;
    ada.resend(&unused).expect_error(410, GONE).await;
}

#[tokio::test]
async fn an_upgrade_takes_the_earlier_expiry_and_a_project_invitation_sets_none_for_a_member() {
    let (app, ada) = TestApp::acme_with_site().await;
    let [soon, late] = [HOUR, DAY].map(|term| json!(app.clock.now() + term));
    let never = Value::Null;
    for (name, place, held, offered, expected) in [
        ("Bo", "workspaces/acme", &never, &late, &late),
        ("Cy", "workspaces/acme", &soon, &late, &soon),
        ("Di", "workspaces/acme", &late, &soon, &soon),
        ("Ed", "workspaces/acme", &soon, &never, &soon),
        ("Flo", "projects/site", &never, &soon, &never),
    ] {
        let guest = ada.admit(name, "guest").await;
        ada.patch(&guest.path, json!({ "expires_at": held })).expect(200).await;
        let invitation = ada.post(&format!("{place}/invitations"), json!({ "access_expires_at": offered }));
        guest.accept(&invitation.expect(201).await).expect(200).await;
        assert_eq!(&guest.read("members/me").await["expires_at"], expected, "{name}");
    }
}
