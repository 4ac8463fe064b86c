//! Who sets, sees and changes a budget.

use super::*;
use crate::support::column;

#[tokio::test]
async fn a_sponsor_caps_their_own_agent_and_changes_only_that_cap_which_passes_on_with_the_agent() {
    let Crew { ada, bo, cy, robin, .. } = &Crew::new().await;
    let of_robin = |limit_micros| narrowed(per("day", limit_micros), "member_id", &robin.id);
    let (wide, imposed, cap) =
        (set(ada, per("month", 900)).await, set(ada, of_robin(500)).await, set(bo, of_robin(100)).await);
    bo.post(BUDGETS, per("day", 1)).expect_lacking("budget:manage").await;
    cy.post(BUDGETS, of_robin(1)).expect_lacking("budget:manage").await;
    for (member, budget) in [(bo, &wide), (bo, &imposed), (cy, &cap)] {
        limit(member, budget, 9000).expect_lacking("budget:manage").await;
        member.delete(budget).expect_lacking("budget:manage").await;
    }
    limit(bo, &cap, 200).expect(200).await;
    bo.patch(&cap, json!({ "limit_micros": 300, "version": 1 })).expect_error(409, "stale_version").await;
    assert_eq!(ada.logged("budget.updated", "limit_micros").await, ["200"]);

    let seen = async |reader: &Client| {
        let list = reader.get(BUDGETS).expect(200).await;
        json!([column(&list, "limit_micros"), column(&list, "can_change")])
    };
    assert_eq!(seen(ada).await, json!([[900, 500, 200], [true, true, true]]));
    assert_eq!(seen(bo).await, json!([[500, 200], [false, true]]));
    assert_eq!(seen(robin).await, json!([[500, 200], [false, false]]));
    assert_eq!(seen(cy).await, json!([[], []]));
    bo.get(&wide).expect_error(404, "not_found").await;

    ada.set_role(cy, "admin").expect(200).await;
    cy.take_over(robin).expect(200).await;
    ada.set_role(cy, "member").expect(200).await;
    assert_eq!(seen(cy).await, json!([[500, 200], [false, true]]));
    bo.delete(&cap).expect_lacking("budget:manage").await;
    cy.delete(&cap).expect(204).await;
}

#[tokio::test]
async fn no_token_changes_a_budget_the_time_zone_or_who_makes_agents() {
    let Crew { ada, .. } = &Crew::new().await;
    let (admin, budget) = (ada.sponsor("admin").await, set(ada, per("day", 100)).await);
    for request in [
        admin.post(BUDGETS, per("day", 1)),
        limit(&admin, &budget, 9000),
        admin.delete(&budget),
        admin.patch("workspaces/acme", json!({ "timezone": "Asia/Tokyo" })),
        admin.patch("workspaces/acme", json!({ "name": "New", "agent_creation": "members" })),
    ] {
        request.expect_error(403, "person_required").await;
    }
    // A program that sends back what it has read still works.
    let unchanged = json!({ "name": "New", "timezone": "UTC", "agent_creation": "anyone" });
    admin.patch("workspaces/acme", unchanged).expect(200).await;
    assert_eq!(spent(&admin, &budget).await, 0);
}

#[tokio::test]
async fn the_key_alone_sets_budgets_within_their_limits_and_shows_nothing_of_a_hidden_project() {
    let Crew { ada, bo, cy, robin, .. } = &Crew::with_limits("budgets=2").await;
    let dee = ada.admit_holding("Dee", &["budget:manage"]).await;
    ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    let mut socket = cy.listen("workspaces/acme/live").await;
    let hidden = set(ada, narrowed(per("day", 5), "project_id", "vault")).await;
    let wide = set(&dee, per("week", 7)).await;
    assert_eq!(dee.listed(BUDGETS, "period").await, ["week"]);
    limit(&dee, &hidden, 9).expect_error(404, "not_found").await;
    let frames = socket.frames_until("budget.created").await;
    assert_eq!(frames[frames.len() - 1]["data"], json!({ "budget_id": wide.rsplit('/').next() }));

    for (budget, field) in [
        (per("day", -1), "limit_micros"),
        (per("day", i64::MAX), "limit_micros"),
        (per("year", 1), "period"),
        (narrowed(per("day", 1), "member_id", &bo.id), "member_id"),
        (narrowed(per("day", 1), "project_id", "vault"), "project_id"),
    ] {
        dee.post(BUDGETS, budget).expect_invalid(&[field]).await;
    }
    ada.patch("workspaces/acme", json!({ "timezone": "Mars/Olympus" })).expect_invalid(&["timezone"]).await;
    set(&dee, per("run", 7)).await;
    dee.post(BUDGETS, per("day", 7)).expect_invalid(&["limit_micros"]).await;
    set(bo, narrowed(per("day", 1), "member_id", &robin.id)).await;

    // Holding the parent counts for the ceiling, so whoever could grant Admin still can.
    let eli = ada.admit_holding("Eli", &["workspace:update", "role:manage"]).await;
    eli.create_role("Treasurer", &["budget:manage"]).expect(201).await;
    eli.post(BUDGETS, per("day", 1)).expect_lacking("budget:manage").await;
}
