//! What happens at 80% and at the limit.

use futures::future::join_all;

use super::*;
use crate::support::{start_until, tally};

#[tokio::test]
async fn the_report_that_crosses_a_limit_stops_every_run_under_it_and_their_tasks_go_on_when_it_is_raised() {
    let crew = Crew::in_mid_may("").await;
    let Crew { ada, bo, cy, robin, .. } = &crew;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    let budget = set(ada, narrowed(per("day", 1000), "project_id", "site")).await;
    let (first, second) = (crew.start().await, crew.start().await);
    first.report(799).expect(200).await;
    assert_eq!(news(ada).await, "");
    for cost in [1, 100] {
        assert_eq!(second.report(cost).expect(200).await["status"], "running");
        assert_eq!([news(ada).await, news(bo).await, news(cy).await], ["warning", "warning", ""]);
    }
    let receipt = second.report(201).expect(200).await;
    assert_eq!(json!([receipt["status"], receipt["allowance_micros"]]), json!(["stopped", 0]));
    for run in [&first, &second] {
        assert_eq!(run.expect_ended(ada, "stopped").await["reason"], "A budget was spent.");
        let task = cy.reload(&run.task).await;
        assert_eq!(json!([task["status"], task["assignee_id"]]), json!(["todo", robin.id]));
    }
    let why = pickup(cy, &first.task).await;
    assert_eq!(why["reason"], "budget_exhausted");
    assert_eq!(why["until"], ada.get(&budget).expect(200).await["period_ends_at"]);
    assert_eq!(ada.logged("budget.exhausted", "limit_micros").await, ["1000"]);

    // Work that is handed over opens its run when it is picked up, by a claim or a renewal.
    let started = cy.add_task_with(json!({ "title": "Sand", "assignee_id": robin.id })).await;
    cy.drive(&started, &["start"]).await;
    let renew = robin.request("POST", &format!("{}/renew", task_path(&started)));
    for claim in [robin.act(&first.task, "claim"), robin.claim_next(0), robin.act(&started, "claim"), renew] {
        claim.expect_error(403, "budget_exhausted").await;
    }
    cy.drive(&started, &["cancel"]).await;
    cy.drive(&cy.add_task("A person's").await, &["claim"]).await;
    let elsewhere = cy.post("projects/shop/tasks", json!({ "title": "Stock" })).expect(201).await;
    Run::of(robin, &elsewhere).await;
    crew.expect_no_work().await;

    let waiting = start_until(robin.post(NEXT, json!({ "wait": 60 })), "FROM spend").await;
    limit(ada, &budget, 1100).expect(200).await;
    assert_eq!(waiting.await.expect(200).json()["task"]["id"], first.task["id"]);
    assert_eq!([news(ada).await, news(bo).await], ["spent"; 2]);
    assert_eq!(ada.logged("budget.nearly_spent", "period").await, ["day"]);
}

#[tokio::test]
async fn twenty_runs_share_one_budget_and_cross_it_together_on_one_server_and_on_two() {
    for has_two_servers in [false, true] {
        let crew = Crew::in_mid_may("").await;
        let Crew { app, ada, bo, robin, .. } = &crew;
        let other = if has_two_servers { app.another_server().await } else { app.clone() };
        let budget = set(ada, per("month", 1_000_000)).await;
        let mut runs = Vec::new();
        for index in 0..20 {
            let agent = robin.on_server(if index % 2 == 0 { app } else { &other });
            runs.push(Run { agent, ..crew.start().await });
        }
        let receipts = join_all(runs.iter().map(|run| run.report(0).expect(200))).await;
        let allowances: Vec<_> = receipts.iter().filter_map(|receipt| receipt["allowance_micros"].as_i64()).collect();
        assert!(allowances.len() == 20 && allowances.iter().all(|allowance| *allowance > 1000), "{allowances:?}");
        assert!(allowances.iter().sum::<i64>() <= 1_000_000, "{allowances:?}");

        assert_eq!(tally(runs.iter().map(|run| run.report(20_000))).await, ["20 × 200"]);
        // Each is sent twice. A repeat that comes after the stop is told that the run has ended.
        let answers = join_all(runs.iter().chain(&runs).map(|run| run.report(60_000).send())).await;
        assert!(answers.iter().all(|answer| [200, 409].contains(&answer.status)), "{answers:?}");
        assert_eq!(spent(ada, &budget).await, 1_200_000);
        for run in &runs {
            assert_eq!(run.expect_ended(ada, "stopped").await["usage"]["cost_micros"], 60_000);
        }
        assert_eq!(ada.listed("projects/site/tasks", "status").await, ["todo"; 20]);
        assert_eq!([news(ada).await, news(bo).await], ["spent"; 2]);
        assert_eq!(ada.logged("budget.nearly_spent", "period").await, ["month"]);
        assert_eq!(ada.logged("budget.exhausted", "period").await, ["month"]);
    }
}

#[tokio::test]
async fn a_budget_that_is_set_or_lowered_below_what_is_spent_stops_runs_even_if_the_server_dies_first() {
    let crew = Crew::in_mid_may("").await;
    let Crew { app, ada, bo, robin, .. } = &crew;
    let (wren, run) = (ada.sponsor_with(json!({ "display_name": "Wren" })).await, crew.start().await);
    let unaffected = Run::asked_by(ada, &wren).await;
    assert_eq!(run.report(500).expect(200).await["allowance_micros"], Value::Null);
    let cap = set(bo, narrowed(per("week", 500), "member_id", &robin.id)).await;
    run.expect_ended(ada, "stopped").await;

    limit(bo, &cap, 900).expect(200).await;
    let started = robin.post(NEXT, json!({})).expect(200).await;
    assert_eq!(started["allowance_micros"], 200);
    limit(bo, &cap, 400).expect(200).await;
    assert_eq!(ada.reload(&run.task).await["status"], "todo");

    limit(bo, &cap, 900).expect(200).await;
    let again = Run::of(robin, &run.task).await;
    // This is what a server leaves that dies between its commit and the stop.
    app.database.run("UPDATE budgets SET limit_micros = 100").await;
    app.another_server().await.run_jobs().await;
    again.expect_ended(ada, "stopped").await;
    assert_eq!(unaffected.seen_by(ada).await["status"], "running");
    bo.delete(&cap).expect(204).await;
    Run::of(robin, &run.task).await;
}

#[tokio::test]
async fn a_budget_per_run_stops_only_that_run_and_holds_its_task_until_it_is_raised_or_a_person_acts() {
    let crew = Crew::in_mid_may("").await;
    let Crew { ada, bo, cy, robin, .. } = &crew;
    let budget = set(ada, per("run", 100)).await;
    let (dear, cheap) = (crew.start().await, crew.start().await);
    assert_eq!(cheap.report(30).expect(200).await["allowance_micros"], 70);
    assert_eq!(spent(ada, &budget).await, 30);
    assert_eq!(dear.report(120).expect(200).await["status"], "stopped");
    assert_eq!(cheap.seen_by(ada).await["status"], "running");
    assert_eq!(pickup(cy, &dear.task).await["reason"], "run_budget_reached");

    let shelve_and_plan = async |member: &Client| {
        for status in ["backlog", "todo"] {
            member.patch(&task_path(&dear.task), json!({ "status": status })).expect(200).await;
        }
    };
    shelve_and_plan(robin).await;
    limit(ada, &budget, 120).expect(200).await;
    crew.expect_no_work().await;
    robin.act(&dear.task, "claim").expect_error(403, "budget_exhausted").await;
    crew.start().await;

    shelve_and_plan(cy).await;
    Run::of(robin, &dear.task).await.report(150).expect(200).await;
    crew.expect_no_work().await;
    assert_eq!([news(ada).await, news(bo).await], ["warning"; 2]);
    limit(ada, &budget, 151).expect(200).await;
    Run::of(robin, &dear.task).await;
}
