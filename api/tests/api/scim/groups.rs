//! Groups, as teams.

use serde_json::{Value, json};

use super::{member_ids, on_team};
use crate::support::TestApp;

#[tokio::test]
async fn only_a_linked_team_is_changed_and_its_agents_stay() {
    let (app, ada) = TestApp::acme().await;
    ada.start_project(json!({ "name": "Site", "slug": "site", "access": "private" })).expect(201).await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    let agent = ada.sponsor_with(json!({ "display_name": "Robot" })).await;
    let (team, scim) = (ada.team_in_site("Crew", "editor", &[&bo, &agent]).await, ada.directory("member").await);
    let (path, link) = (format!("Groups/{}", team.id), format!("workspaces/acme/scim-teams/{}", team.id));
    let eve = app.found("Elsewhere", "Eve").await;
    let members = [&cy.id, &eve.id, &ada.sponsor("agent").await.id].map(|id| json!({ "value": id }));
    let replacement = json!({ "displayName": "Crew", "members": members });

    assert_eq!(scim.fetch("Groups").expect(200).await["totalResults"], 0);
    for method in ["GET", "PUT", "DELETE"] {
        scim.send(method, &path, replacement.clone()).expect_scim_error(404, None).await;
    }
    scim.send("POST", "Groups", json!({ "displayName": "CREW" })).expect_scim_error(409, Some("uniqueness")).await;

    ada.request("PUT", &link).expect(200).await;
    assert_eq!(member_ids(&scim.fetch(&path).expect(200).await), [&json!(bo.id)]);
    let task = bo.drive(&ada.add_task("Held").await, &["claim"]).await;
    let group = scim.send("PUT", &path, replacement.clone()).expect(200).await;
    scim.send("PUT", &path, replacement).send_in_vain().await.expect(200);
    assert_eq!(on_team(&ada, &group).await, ["Cy", "Robot"]);
    bo.get("projects/site").expect_error(404, "not_found").await;
    assert_ne!(ada.reload(&task).await["status"], "in_progress");
    for (member, count) in [(&cy, 1), (&bo, 0)] {
        let filter = format!("id eq \"{}\" and members[value eq \"{}\"]", team.id, member.id);
        assert_eq!(scim.filter("Groups", &filter).expect(200).await["totalResults"], count);
    }
    scim.patch(&group, json!([{ "op": "remove", "path": "members" }])).expect(200).await;
    assert_eq!(on_team(&ada, &group).await, ["Robot"]);

    ada.delete(&link).expect(204).await;
    scim.send("DELETE", &path, Value::Null).expect_scim_error(404, None).await;
    assert_eq!(ada.read("audit/verify").await["ok"], true);
}

#[tokio::test]
async fn a_place_is_under_the_ceiling_of_the_tokens_owner_also_when_it_has_waited() {
    let (app, ada) = TestApp::acme().await;
    ada.start_project(json!({ "name": "Site", "slug": "site", "access": "private" })).expect(201).await;
    let (otto, cy) = (ada.admit("Otto", "owner").await, ada.admit("Cy", "guest").await);
    let (team, scim) = (ada.team_in_site("Crew", "owner", &[]).await, otto.directory("guest").await);
    ada.request("PUT", &format!("workspaces/acme/scim-teams/{}", team.id)).expect(200).await;
    let group = scim.fetch(&format!("Groups/{}", team.id)).expect(200).await;
    let add = |id: Value| scim.patch(&group, json!([{ "op": "add", "path": "members", "value": [{ "value": id }] }]));
    ada.invite(json!({ "email": "bo@example.com", "role": "guest" })).expect(201).await;
    add(scim.provision("Bo").expect(201).await["id"].clone()).expect(200).await;

    let clerk = ada.define_role("clerk", &["member:read", "member:manage", "member:invite", "team:manage"]).await;
    ada.set_role(&otto, &clerk).expect(200).await;
    add(json!(cy.id)).expect_scim_error(403, None).await;
    scim.erase(&group).expect_scim_error(403, None).await;
    ada.welcome("Bo").await;
    assert!(on_team(&ada, &group).await.is_empty());

    ada.directory("guest").await;
    app.run_jobs().await;
    assert_eq!(on_team(&ada, &group).await, ["Bo"]);
}
