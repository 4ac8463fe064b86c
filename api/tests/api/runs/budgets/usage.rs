//! What a report of usage does to the ledger.

use muster_model::time::{DAY, HOUR};

use super::super::messages;
use super::*;
use crate::support::statements_of;

#[tokio::test]
async fn negative_falling_or_absurd_usage_changes_nothing_but_an_overtaken_posting_is_still_taken() {
    let crew = Crew::in_mid_may("").await;
    let (Crew { ada, robin, .. }, run) = (&crew, crew.start().await);
    let post = |steps: Value, usage: Value| robin.post(&run.at("steps"), json!({ "steps": steps, "usage": usage }));
    let statements = statements_of(post(messages(3..=4), json!({ "cost_micros": 500, "tokens": 50 }))).await;
    let is_slow = |sql: &String| sql.contains("advisory") || sql.contains("SUM(") || sql.contains("INTO events");
    assert!(!statements.iter().any(is_slow), "without a budget nothing is locked or summed: {statements:#?}");

    let budget = set(ada, per("day", 10_000)).await;
    for usage in [
        json!({ "cost_micros": -1 }),
        json!({ "cost_micros": 499 }),
        json!({ "cost_micros": 0 }),
        json!({ "cost_micros": 600, "tokens": 49 }),
        json!({ "cost_micros": 1_000_000_000_001_i64 }),
        json!({ "tokens": i64::MAX }),
    ] {
        for steps in [json!([]), messages(4..=5)] {
            post(steps, usage.clone()).expect_invalid(&["usage"]).await;
        }
    }
    post(messages(1..=2), json!({ "cost_micros": 200, "tokens": 20 })).expect(200).await;
    post(json!([]), json!({ "tokens": 60 })).expect(200).await;
    assert_eq!(run.seen_by(ada).await["usage"], json!({ "cost_micros": 500, "tokens": 60 }));
    assert_eq!(run.steps(ada).await.len(), 4);
    assert_eq!(spent(ada, &budget).await, 500);
}

#[tokio::test]
async fn usage_is_booked_for_an_hour_after_the_end_and_outlives_its_task_agent_and_project_until_it_is_old() {
    let crew = Crew::in_mid_may("spend_days=50").await;
    let Crew { app, ada, bo, robin, .. } = &crew;
    let budget = set(ada, per("month", 10_000)).await;
    let (late, silent, free) = (crew.start().await, crew.start().await, crew.start().await);
    robin.post(&silent.at("steps"), json!({ "usage": { "tokens": 9 } })).expect(200).await;
    free.report(0).expect(200).await;
    for (run, reports_cost) in [(&silent, false), (&free, true)] {
        assert_eq!(run.seen_by(ada).await["reports_cost"], reports_cost);
    }
    assert_eq!(ada.get(&budget).expect(200).await["unreported_runs"], 2);

    late.stop_by(bo).expect(200).await;
    app.clock.advance(HOUR / 2);
    let last = json!({ "steps": messages(1..=1), "usage": { "cost_micros": 700 } });
    let receipt = robin.post(&late.at("steps"), last.clone()).expect(200).await;
    assert_eq!(json!([receipt["status"], receipt["last_step"]]), json!(["stopped", 0]));
    robin.post(&late.at("steps"), last).expect_error(409, "invalid_transition").await;
    assert_eq!(free.report(5).expect(200).await["status"], "lapsed");
    app.clock.advance(HOUR / 2);
    late.report(800).expect_error(409, "invalid_transition").await;

    ada.delete(&task_path(&late.task)).expect(204).await;
    ada.remove(robin).expect(204).await;
    ada.delete("projects/site").expect(204).await;
    let after = ada.get(&budget).expect(200).await;
    assert_eq!(json!([after["spent_micros"], after["unreported_runs"]]), json!([705, 1]));
    for (days, is_kept) in [(49, true), (2, false)] {
        app.run_jobs_after(DAY * days).await;
        assert_eq!(!app.database.run("SELECT run_id FROM spend").await.is_empty(), is_kept);
    }
}
