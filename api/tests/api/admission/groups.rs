use muster_model::time::HOUR;
use serde_json::{Value, json};

use super::*;
use crate::support::{Person, column};

/// Signs Bo in with this claim, and returns the names of the teams that he is then on.
async fn teams_with(provider: &IdentityProvider, bo: &Person, groups: Value) -> Vec<String> {
    provider.sign_in(&bo.app.anonymous(), claims_with("Bo", json!({ "groups": groups }))).await;
    let places = format!(
        "SELECT t.name FROM team_members p JOIN teams t ON t.id = p.team_id
         WHERE p.member_id = '{}' AND (p.expires_at IS NULL OR p.expires_at > {}) ORDER BY t.name",
        bo.id,
        bo.app.clock.now().micros(),
    );
    bo.app.database.run(&places).await
}

#[tokio::test]
async fn groups_give_places_and_take_back_only_those_with_every_consequence() {
    let (provider, _app, ada) = IdentityProvider::with_acme().await;
    ada.start_project(json!({ "name": "Site", "access": "private" })).expect(201).await;
    let bo = ada.admit("Bo", "member").await;
    provider.sign_in(&bo, claims_of("Bo")).await;
    let (day, night) = (ada.team_in_site("Day", "editor", &[]).await, ada.team_in_site("Night", "editor", &[]).await);
    let by_hand = ada.form_team("By hand", &[&bo]).await;
    for (group, team) in [("day", &day), ("relief", &day), ("night", &night), ("day", &by_hand)] {
        map(&ada, group, team).expect(201).await;
    }
    assert_eq!(teams_with(&provider, &bo, json!(["Day", "other"])).await, ["By hand"]);
    assert_eq!(teams_with(&provider, &bo, json!(["day", "relief"])).await, ["By hand", "Day"]);
    let task = bo.drive(&ada.add_task("Plan").await, &["claim"]).await;

    assert_eq!(teams_with(&provider, &bo, Value::Null).await, ["By hand", "Day"], "absent is not empty");
    assert_eq!(teams_with(&provider, &bo, json!(["relief"])).await, ["By hand", "Day"]);
    assert_eq!(teams_with(&provider, &bo, json!(["night"])).await, ["By hand", "Night"]);
    assert_eq!(ada.reload(&task).await["status"], "in_progress", "a move between teams costs nothing");

    assert_eq!(teams_with(&provider, &bo, json!([])).await, ["By hand"]);
    bo.get("projects/site").expect(404).await;
    assert_eq!(ada.reload(&task).await["status"], "todo");
    assert_eq!(bo.listed("me/inbox?subjects=all", "kind").await, ["access_reduced"]);
    let removals = ada.read("audit?action=team.member_removed").await;
    let groups: Vec<_> = column(&removals, "changes").iter().map(|changes| text(&changes["group"]["to"])).collect();
    assert_eq!(groups, ["night", "relief"]);
    assert_eq!(ada.read("audit/verify").await["ok"], true);
}

#[tokio::test]
async fn a_group_undoes_nothing_that_was_decided_by_hand_and_gives_no_more_time_than_its_granter_has() {
    let (provider, app, ada) = IdentityProvider::with_acme().await;
    ada.start_project(json!({ "name": "Site", "access": "private" })).expect(201).await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit_holding("Cy", &["team:manage"]).await);
    provider.sign_in(&bo, claims_of("Bo")).await;
    let soon = app.clock.now() + HOUR;
    let lent = json!({ "member_id": cy.id, "role": "editor", "expires_at": soon });
    ada.post("projects/site/members", lent).expect(201).await;
    map(&cy, "all", &ada.team_in_site("Lent", "viewer", &[]).await).expect(201).await;
    let (off, ending, kept) =
        (ada.form_team("Off", &[]).await, ada.form_team("Ending", &[]).await, ada.form_team("Kept", &[]).await);
    map(&ada, "all", &off).expect(201).await;
    map(&ada, "all", &ending).expect(201).await;
    let removed_later = map(&ada, "all", &kept).expect(201).await;
    let all = || json!(["all"]);

    ada.set_status(&bo, "suspended").expect(200).await;
    assert!(teams_with(&provider, &bo, all()).await.is_empty());
    ada.set_status(&bo, "active").expect(200).await;
    assert_eq!(teams_with(&provider, &bo, all()).await, ["Ending", "Kept", "Lent", "Off"]);

    ada.take_off(&off, &bo).expect(204).await;
    ada.put_on_until(&ending, &bo, soon).expect(200).await;
    ada.delete(&path_of(MAPPINGS, &removed_later)).expect(204).await;
    app.clock.advance(HOUR);
    assert_eq!(teams_with(&provider, &bo, all()).await, ["Kept"]);
    app.run_jobs().await;
    assert_eq!(teams_with(&provider, &bo, json!([])).await, ["Kept"]);
    assert_eq!(teams_with(&provider, &bo, all()).await, ["Kept"]);

    ada.remove(&bo).expect(204).await;
    map(&ada, "all", &kept).expect(201).await;
    assert!(teams_with(&provider, &bo, all()).await.is_empty());
}
