//! The live socket.

mod rights;

use muster_model::time::DAY;
use serde_json::{Value, json};

use crate::support::{PASSWORD, Person, Request, TestApp, text};

const LIVE: &str = "workspaces/acme/live";
const RENAMED: &str = "workspace.updated";

/// Causes an event that every member is told of.
async fn rename(owner: &Person, name: &str) {
    owner.patch("workspaces/acme", json!({ "name": name })).expect(200).await;
}

fn types(frames: &[Value]) -> Vec<&str> {
    frames.iter().map(|frame| text(&frame["type"])).collect()
}

#[tokio::test]
async fn a_change_reaches_a_listener_on_any_server_as_ids_and_keys() {
    let (app, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "member").await;
    let sockets = [bo.listen(LIVE).await, bo.on_server(&app.another_server().await).listen(LIVE).await];
    ada.set_role(&bo, "viewer").expect(200).await;

    let data = json!({ "member_id": bo.id, "role": "viewer" });
    let expected = json!({ "seq": 4, "type": "membership.role_changed", "project_id": null, "data": data });
    for mut socket in sockets {
        assert_eq!(socket.frame().await, expected);
    }
}

#[tokio::test]
async fn each_receiver_is_told_only_what_they_may_read() {
    let (app, ada) = TestApp::acme().await;
    let (viewer, guest) = (ada.admit("Bo", "viewer").await, ada.admit("Gus", "guest").await);
    let cases: [(_, &[&str]); 3] = [
        (ada.listen(LIVE).await, &["membership.invited", "membership.accepted", "access.denied", RENAMED]),
        (viewer.listen(LIVE).await, &["membership.accepted", RENAMED]),
        (guest.listen(LIVE).await, &[RENAMED]),
    ];
    app.found("Elsewhere", "Eve").await.admit("Flo", "member").await;
    ada.admit("Cy", "member").await;
    viewer.invite(json!({})).expect(403).await;
    rename(&ada, "Apex").await;

    for (mut socket, expected) in cases {
        let frames = socket.frames_until(RENAMED).await;
        assert_eq!(types(&frames), expected);
        assert!(!["@", "192.0.2"].iter().any(|private| json!(frames).to_string().contains(private)), "{frames:?}");
    }
}

#[tokio::test]
async fn a_demoted_listener_is_judged_by_their_new_role_live_and_in_a_replay() {
    let (_, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "admin").await;
    let open = bo.listen(LIVE).await;
    ada.set_role(&bo, "guest").expect(200).await;
    ada.admit("Cy", "member").await;
    rename(&ada, "Apex").await;

    for mut socket in [open, bo.listen(&format!("{LIVE}?after=3")).await] {
        assert_eq!(types(&socket.frames_until(RENAMED).await), ["membership.role_changed", RENAMED]);
    }
}

#[tokio::test]
async fn a_client_that_comes_back_amid_writes_gets_each_event_once_and_in_order() {
    let (_, ada) = TestApp::acme().await;
    let invite = async || {
        for _ in 0..10 {
            ada.invite(json!({})).expect(201).await;
        }
    };
    invite().await;
    let after_the_third = format!("{LIVE}?after=3");
    let (mut socket, ()) = tokio::join!(ada.listen(&after_the_third), invite());
    rename(&ada, "Apex").await;

    let frames = socket.frames_until(RENAMED).await;
    assert_eq!(frames.iter().map(|frame| &frame["seq"]).collect::<Vec<_>>(), (4..=22).collect::<Vec<_>>());
}

#[tokio::test]
async fn a_client_whose_place_is_unknown_or_too_far_back_is_told_to_resync_and_goes_on() {
    let (app, ada) = TestApp::acme().await;
    app.database.run("UPDATE audit_heads SET seq = 1000").await;
    for after in [1, -1, 5000, i64::MIN, i64::MAX] {
        let mut socket = ada.listen(&format!("{LIVE}?after={after}")).await;
        assert_eq!(socket.frame().await, json!({ "type": "resync" }));
        rename(&ada, &after.to_string()).await;
        assert_eq!(socket.frame().await["type"], RENAMED);
    }
}

#[tokio::test]
async fn every_loss_of_access_closes_the_socket_with_4403_before_another_frame() {
    let losses: [fn(&Person, &Person) -> Request; 5] = [
        |owner, listener| owner.remove(listener),
        |owner, listener| owner.set_status(listener, "suspended"),
        |owner, _| owner.delete("workspaces/acme"),
        |_, listener| listener.remove(listener),
        |_, listener| listener.request("POST", "auth/logout"),
    ];
    for lose in losses {
        let (_, ada) = TestApp::acme().await;
        let bo = ada.admit("Bo", "admin").await;
        let mut socket = bo.listen(LIVE).await;
        rename(&ada, "Apex").await;
        assert_eq!(socket.frame().await["type"], RENAMED);

        let answer = lose(&ada, &bo).send().await;
        assert!(answer.status < 300, "{answer:?}");
        assert_eq!(socket.close_code().await, 4403, "{answer:?}");
    }
}

#[tokio::test]
async fn a_new_password_closes_the_sockets_of_other_sign_ins_only() {
    let (app, ada) = TestApp::acme().await;
    let thief = app.anonymous().sign_in("Ada", PASSWORD).expect_sign_in(200).await;
    let (mut own, mut stolen) = (ada.listen(LIVE).await, thief.listen(LIVE).await);
    let change = json!({ "current_password": PASSWORD, "new_password": "a new and long password" });
    ada.post("me/password", change).expect(200).await;

    assert_eq!(stolen.close_code().await, 4403);
    rename(&ada, "Apex").await;
    assert_eq!(own.frame().await["type"], RENAMED);
}

#[tokio::test]
async fn a_sign_in_that_has_run_out_gets_no_more_frames() {
    let (app, ada) = TestApp::acme().await;
    let mut socket = ada.admit("Bo", "member").await.listen(LIVE).await;
    app.clock.advance(20 * DAY);
    ada.get("me").expect(200).await;
    app.clock.advance(20 * DAY);

    rename(&ada, "Apex").await;
    assert_eq!(socket.close_code().await, 4403);
}

/// Events about work are sent without reading each listener's rights again. This tries each way for those to go stale.
#[tokio::test]
async fn no_work_is_told_after_rights_have_run_out_or_were_taken_away_on_another_server() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    let (sponsored, own) = (bo.sponsor("agent").await, ada.sponsor("agent").await);
    let brief = own.with_token_from(ada.mint(&own, json!({ "expires_at": app.clock.now() + DAY }))).await;
    ada.set_expiry(&bo, DAY).expect(200).await;
    let other = app.another_server().await;
    let mut sockets = Vec::new();
    for listener in [&bo, &sponsored, &brief, &cy] {
        sockets.push(listener.on_server(&other).listen(LIVE).await);
    }
    ada.add_task("Before").await;
    for socket in &mut sockets {
        assert_eq!(socket.frame().await["type"], "task.created");
    }

    app.clock.advance(DAY);
    ada.add_task("After the expiries").await;
    for mut socket in sockets.drain(..3) {
        assert_eq!(socket.close_code().await, 4403);
    }
    assert_eq!(sockets[0].frame().await["type"], "task.created");
    cy.request("POST", "auth/logout").expect(200).await;
    ada.add_task("After the sign-out").await;
    assert_eq!(sockets[0].close_code().await, 4403);
}

/// A change that names one member makes only that member and their agents read their rights again.
#[tokio::test]
async fn a_change_to_one_members_projects_reaches_their_sockets_and_their_agents_and_spares_the_others() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.configure(json!({ "access": "private" })).expect(200).await;
    let (bo, cy, di) =
        (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await, ada.admit("Di", "member").await);
    let team = ada.team_in_site("Crew", "editor", &[&bo, &di]).await;
    ada.post("projects/site/members", json!({ "member_id": cy.id, "role": "editor" })).expect(201).await;
    let (of_bo, of_cy) = (bo.sponsor("inherit").await, cy.sponsor("inherit").await);
    let mut sockets = Vec::new();
    for listener in [&bo, &of_bo, &cy, &of_cy, &di] {
        sockets.push(listener.listen(LIVE).await);
    }
    let mut rounds = Vec::new();
    for change in [ada.invite(json!({})), ada.take_off(&team, &bo), ada.dismiss(&cy), ada.put_on(&team, &bo)] {
        assert!(change.send().await.status < 300);
        ada.add_task("Paint").await;
        rename(&ada, &format!("Round {}", rounds.len())).await;
        let mut told = Vec::new();
        for socket in &mut sockets {
            told.push(types(&socket.frames_until(RENAMED).await).contains(&"task.created"));
        }
        rounds.push(told);
    }
    let expected = [[1, 1, 1, 1, 1], [0, 0, 1, 1, 1], [0, 0, 0, 0, 1], [1, 1, 0, 0, 1]];
    assert_eq!(rounds, expected.map(|round| round.map(|told| told == 1)));
}

/// The other server's poll finds both changes at once, and the sign-out has no entry.
#[tokio::test]
async fn a_change_to_another_member_hides_no_sign_out_and_reaches_no_guest() {
    let (app, ada) = TestApp::acme().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    let (gus, other) = (ada.admit("Gus", "guest").await, app.another_server().await);
    let (mut member, mut guest) = (bo.on_server(&other).listen(LIVE).await, gus.on_server(&other).listen(LIVE).await);
    ada.set_role(&cy, "viewer").expect(200).await;
    assert_eq!(member.frame().await["data"], json!({ "member_id": cy.id, "role": "viewer" }));

    bo.request("POST", "auth/logout").expect(200).await;
    ada.set_role(&cy, "member").expect(200).await;
    assert_eq!(member.close_code().await, 4403);
    rename(&ada, "Apex").await;
    assert_eq!(types(&guest.frames_until(RENAMED).await), [RENAMED]);
}

#[tokio::test]
async fn the_handshake_needs_a_member_on_musters_own_origin() {
    let (app, ada) = TestApp::acme().await;
    let outsider = app.found("Elsewhere", "Eve").await;
    let cases = [
        (app.anonymous(), Some(401)),
        (app.bearer("mst_forged"), Some(401)),
        (outsider.on_server(&app), Some(404)),
        (ada.with_header("origin", "http://other.example.com"), Some(403)),
        (ada.with_header("origin", "null"), Some(403)),
        (ada.with_header("origin", "http://muster.example.com"), None),
    ];
    for (client, refusal) in cases {
        assert_eq!(client.try_listen(LIVE).await.err(), refusal);
    }
    assert_eq!(ada.try_listen(&format!("{LIVE}?after=soon")).await.err(), Some(400));
}
