//! A place on a team is a grant of every role that the team holds.

use serde_json::json;

use crate::support::TestApp;

#[tokio::test]
async fn changing_who_is_on_a_team_takes_all_that_it_holds_in_every_project() {
    let (_, ada) = TestApp::acme_with_site().await;
    let tess = ada.admit_holding("Tess", &["member:read", "team:manage", "project:read"]).await;
    let bo = ada.admit("Bo", "guest").await;
    let team = ada.team_in_site("Crew", "viewer", &[]).await;
    tess.put_on(&team, &bo).expect(200).await;

    ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    ada.post("projects/vault/members", json!({ "team_id": team.id, "role": "viewer" })).expect(201).await;
    for request in [tess.put_on(&team, &tess), tess.take_off(&team, &bo), tess.delete(&team.path)] {
        let refusal = request.expect_error(403, "insufficient_role").await;
        assert_eq!(refusal["details"]["permission"], "project:read");
        assert!(!refusal.to_string().to_lowercase().contains("vault"), "{refusal}");
    }
    let several = json!({ "member_ids": [tess.id], "team_id": team.id });
    let answer = tess.post("workspaces/acme/members/bulk", several).send_in_vain().await.json();
    assert_eq!(answer["items"][0]["refusal"]["error"], "insufficient_role");

    ada.post("projects/vault/members", json!({ "member_id": tess.id, "role": "viewer" })).expect(201).await;
    tess.take_off(&team, &bo).expect(204).await;
    tess.delete(&team.path).expect(204).await;
}

#[tokio::test]
async fn giving_changing_or_taking_a_teams_project_role_takes_all_of_that_role() {
    let (_, ada) = TestApp::acme_with_site().await;
    let pia = ada.admit_holding("Pia", &["member:read", "project:read", "project:members"]).await;
    let (low, high) = (ada.form_team("Low", &[&pia]).await, ada.team_in_site("High", "contributor", &[]).await);
    let seat = |role| pia.post("projects/site/members", json!({ "team_id": low.id, "role": role }));
    seat("contributor").expect_lacking("task:update").await;
    seat("viewer").expect(201).await;

    let [low, high] = [&low, &high].map(|team| format!("projects/site/members/{}", team.id));
    pia.patch(&low, json!({ "role": "contributor" })).expect_lacking("task:update").await;
    pia.patch(&high, json!({ "role": "viewer" })).expect_lacking("task:update").await;
    pia.delete(&high).expect_lacking("task:update").await;
    pia.delete(&low).expect(204).await;
}
