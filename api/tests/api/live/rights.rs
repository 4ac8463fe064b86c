//! A socket reads its rights again only after a change that could touch its member, and is right all the same.

use futures::{StreamExt, TryStreamExt};
use muster_core::{Caller, Credential, Update};
use serde_json::json;

use super::{LIVE, RENAMED, rename, types};
use crate::support::{Client, PASSWORD, Request, TestApp, statements_during};

const READER: [&str; 2] = ["member:read", "project:read"];

#[tokio::test]
async fn after_any_change_a_socket_is_told_of_work_exactly_where_its_member_may_read() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    let (gus, clerk) = (ada.admit("Gus", "guest").await, ada.define_role("Clerk", &READER).await);
    let (crew, di) = (ada.form_team("Crew", &[&bo, &gus]).await, ada.admit("Di", "member").await);
    let (of_bo, of_di) = (bo.sponsor("inherit").await, di.sponsor("inherit").await);
    ada.set_role(&di, &clerk).expect(200).await;
    let listeners: [&Client; 6] = [&bo, &of_bo, &cy, &gus, &di, &of_di];
    let (other, mut sockets) = (app.another_server().await, Vec::new());
    for listener in listeners {
        sockets.push(listener.listen(LIVE).await);
    }
    // The other server polls the log, so it finds several changes at once.
    let mut far = bo.on_server(&other).listen(LIVE).await;

    let enrol = || ada.post("projects/site/members", json!({ "team_id": crew.id, "role": "viewer" }));
    let steps = [
        (ada.edit_role(&clerk, &["member:read"]), [1, 1, 1, 0, 0, 0]),
        (ada.edit_role(&clerk, &READER), [1, 1, 1, 0, 1, 1]),
        (ada.configure(json!({ "access": "private" })), [0, 0, 0, 0, 0, 0]),
        (enrol(), [1, 1, 0, 1, 0, 0]),
        (ada.patch(&crew.path, json!({ "name": "Watch" })), [1, 1, 0, 1, 0, 0]),
        (ada.delete(&format!("projects/site/members/{}", crew.id)), [0, 0, 0, 0, 0, 0]),
        (enrol(), [1, 1, 0, 1, 0, 0]),
        (ada.delete(&crew.path), [0, 0, 0, 0, 0, 0]),
        (ada.configure(json!({ "access": "workspace" })), [1, 1, 1, 0, 1, 1]),
        (ada.edit_role(&clerk, &["member:read"]), [1, 1, 1, 0, 0, 0]),
        (ada.replace_role(&clerk, "member"), [1, 1, 1, 0, 1, 1]),
        (ada.delete("projects/site"), [0, 0, 0, 0, 0, 0]),
        (ada.start_project(json!({ "name": "Site" })), [1, 1, 1, 0, 1, 1]),
    ];
    for (step, (change, expected)) in steps.into_iter().enumerate() {
        assert!(change.send().await.status < 300, "step {step}");
        ada.post("projects/site/tasks", json!({ "title": "Paint" })).send().await;
        rename(&ada, &format!("Step {step}")).await;
        for (index, (listener, socket)) in listeners.iter().zip(&mut sockets).enumerate() {
            let is_told = types(&socket.frames_until(RENAMED).await).contains(&"task.created");
            let may_read = listener.get("projects/site").send().await.status == 200;
            assert_eq!([is_told, may_read], [expected[index] == 1; 2], "step {step}, listener {index}");
        }
        let is_told = types(&far.frames_until(RENAMED).await).contains(&"task.created");
        assert_eq!(is_told, expected[0] == 1, "step {step}, on another server");
    }
}

#[tokio::test]
async fn a_token_that_goes_with_its_project_loses_its_socket() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (agent, site) = (ada.sponsor("agent").await, ada.get("projects/site").expect(200).await);
    let bound = agent.with_token_from(ada.mint(&agent, json!({ "project_id": site["id"] }))).await;
    let mut socket = bound.listen(LIVE).await;
    ada.delete("projects/site").expect(204).await;
    assert_eq!(socket.close_code().await, 4403);
}

#[tokio::test]
async fn only_a_change_that_could_touch_a_listeners_membership_costs_them_a_query() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    let (crew, clerk) = (ada.form_team("Crew", &[&bo]).await, ada.define_role("Clerk", &READER).await);
    let signed_in = app.anonymous().sign_in("Bo", PASSWORD).send().await;
    let caller = Caller::new(Credential::Cookie(signed_in.cookie().expect("a cookie").into()), None, None);
    let mut updates = app.muster.subscribe(&caller, "acme", None).await.expect("Bo may listen").boxed();
    let mut queries_after = async |change: Request, kind: &str| {
        assert!(change.send().await.status < 300, "{kind}");
        let mut frames = updates
            .by_ref()
            .try_filter(|update| std::future::ready(matches!(update, Update::Frame(frame) if frame.kind == kind)));
        statements_during(async { frames.try_next().await.expect("Bo may still listen") }).await.len()
    };
    // The first change is not counted, because it also makes the socket read what it missed while connecting.
    queries_after(ada.set_role(&cy, "viewer"), "membership.role_changed").await;

    let free = [
        (ada.set_role(&cy, "member"), "membership.role_changed"),
        (ada.patch("workspaces/acme", json!({ "name": "Apex" })), RENAMED),
        (ada.patch(&crew.path, json!({ "name": "Watch" })), "team.updated"),
        (ada.edit_role(&clerk, &["member:read"]), "role.updated"),
        (ada.start_project(json!({ "name": "Shop" })), "project.created"),
        (ada.post("projects/site/members", json!({ "team_id": crew.id, "role": "viewer" })), "team.role_granted"),
        (ada.configure(json!({ "access": "private" })), "project.updated"),
    ];
    for (change, kind) in free {
        assert_eq!(queries_after(change, kind).await, 0, "{kind}");
    }
    assert!(queries_after(ada.set_role(&bo, &clerk), "membership.role_changed").await > 0);
    assert!(queries_after(ada.edit_role(&clerk, &READER), "role.updated").await > 0);
}
