//! Project roles, the last project owner, and the hand-over.

use serde_json::{Value, json};

use crate::support::{Person, Request, TestApp, tally, text};

/// Each way for one member to end another's ownership of the project.
const WAYS_TO_END_OWNERSHIP: [fn(&Person, &Person) -> Request; 3] = [
    |actor, owner| actor.grant(owner, "editor"),
    |actor, owner| actor.grant(owner, ()),
    |actor, owner| actor.dismiss(owner),
];

async fn direct_owners(reader: &Person) -> Vec<Value> {
    let list = reader.get("projects/site/members").expect(200).await;
    let members = list["items"].as_array().expect("a list").iter();
    members.filter(|member| member["direct_role"] == "owner").map(|member| member["display_name"].clone()).collect()
}

#[tokio::test]
async fn the_list_shows_each_readers_role_and_where_it_comes_from() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.admit("Bo", "member").await;
    ada.grant(&ada.admit("Cy", "member").await, "viewer").expect(200).await;
    ada.bring_in("Di", "admin").await;
    ada.admit("Gus", "guest").await;

    let list = ada.get("projects/site/members").expect(200).await;
    let line = |member: &Value| ["display_name", "role", "source"].map(|field| text(&member[field])).join(" ");
    let lines: Vec<_> = list["items"].as_array().unwrap().iter().map(line).collect();
    assert_eq!(lines, ["Ada owner administers", "Bo editor workspace", "Cy viewer direct", "Di owner direct"]);
}

#[tokio::test]
async fn neither_leaving_nor_removal_falls_back_to_a_higher_workspace_role() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    ada.grant(&bo, "viewer").expect(200).await;
    bo.dismiss(&bo).expect_error(403, "insufficient_role").await;

    ada.dismiss(&bo).expect(204).await;
    for request in [bo.get("projects/site"), bo.dismiss(&bo), bo.grant(&bo, ())] {
        request.expect_error(404, "not_found").await;
    }
    assert_eq!(ada.grant(&bo, ()).expect(200).await["role"], "editor");
    bo.add_task("Paint").await;
}

#[tokio::test]
async fn the_last_project_owner_stays_until_another_active_person_is_one() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, admin) = (ada.bring_in("Bo", "owner").await, ada.admit("Cy", "admin").await);
    ada.set_status(&bo, "suspended").expect(200).await;
    for request in WAYS_TO_END_OWNERSHIP.into_iter().flat_map(|oust| [oust(&ada, &ada), oust(&admin, &ada)]) {
        request.expect_error(422, "last_admin_protection").await;
    }
    ada.set_status(&bo, "active").expect(200).await;
    ada.dismiss(&ada).expect(204).await;
}

#[tokio::test]
async fn two_project_owners_who_oust_each_other_or_step_down_at_once_leave_one() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.bring_in("Bo", "owner").await, ada.bring_in("Cy", "owner").await);
    ada.dismiss(&ada).expect(204).await;
    app.database.save().await;

    let mutual = WAYS_TO_END_OWNERSHIP.map(|oust| [oust(&bo, &cy), oust(&cy, &bo)]);
    for race in mutual.into_iter().chain(WAYS_TO_END_OWNERSHIP.map(|oust| [oust(&bo, &bo), oust(&cy, &cy)])) {
        let outcomes = tally(race).await;
        assert_eq!(direct_owners(&ada).await.len(), 1, "{outcomes:?}");
        assert!(outcomes[1].starts_with("1 × 4"), "{outcomes:?}");
        app.database.restore().await;
    }
}

#[tokio::test]
async fn a_sole_owners_project_passes_to_their_remover_or_else_the_longest_standing_owner() {
    let app = TestApp::new().await;
    let zoe = app.found("Acme", "Zoe").await;
    let (admin, bo) = (zoe.admit("Cy", "admin").await, zoe.admit("Bo", "admin").await);
    let newer_owner = zoe.admit("Ada", "owner").await;
    bo.start_project(json!({ "name": "Site", "access": "private" })).expect(201).await;
    app.database.save().await;

    for (departure, heir) in [(admin.remove(&bo), "Cy"), (newer_owner.remove(&bo), "Ada"), (bo.remove(&bo), "Zoe")] {
        departure.expect(204).await;
        assert_eq!(direct_owners(&zoe).await, [heir]);
        app.database.restore().await;
    }
    admin.set_status(&bo, "suspended").expect(200).await;
    assert_eq!(direct_owners(&zoe).await, ["Bo"]);
    zoe.grant(&newer_owner, "owner").expect(200).await;
    admin.remove(&bo).expect(204).await;
    assert_eq!(direct_owners(&zoe).await, ["Ada"]);
}
