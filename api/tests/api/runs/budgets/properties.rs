//! What holds after any sequence of reports and budgets. The seed is fixed, and `MUSTER_TEST_SEED` names another.

use muster_model::time::MINUTE;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::*;

/// Each call gives a number below the one that it is given.
fn dice() -> impl FnMut(usize) -> usize {
    let seed: u64 = std::env::var("MUSTER_TEST_SEED").map_or(1, |seed| seed.parse().expect("a number"));
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
    move |below| random.next_u32() as usize % below
}

#[tokio::test]
async fn spend_equals_the_sum_of_its_runs_through_retries_stops_and_deletions_on_two_servers() {
    let (crew, mut roll) = (Crew::in_mid_may("").await, dice());
    let Crew { app, ada, robin, .. } = &crew;
    let (wren, other) = (ada.sponsor_with(json!({ "display_name": "Wren" })).await, app.another_server().await);
    let agents = [robin, &wren];
    let of_all = set(ada, per("week", i64::from(i32::MAX))).await;
    let of_robin = set(ada, narrowed(per("day", i64::from(i32::MAX)), "member_id", &robin.id)).await;
    // Each run with its agent's place in `agents`, and the highest total that was acknowledged.
    let mut runs: Vec<(Run, usize, i64)> = Vec::new();
    for _ in 0..100 {
        if runs.is_empty() || roll(6) == 0 {
            let (agent, task) = (roll(2), ada.add_task("Paint").await);
            let claimed = agents[agent].drive(&task, &["claim"]).await;
            let (id, client) = (text(&claimed["run_id"]).to_owned(), agents[agent].on_server([app, &other][roll(2)]));
            let path = format!("runs/{id}");
            runs.push((Run { id, path, task, holder: client.clone(), agent: client, token: String::new() }, agent, 0));
        }
        let chosen = runs.len() - 1 - roll(runs.len().min(4));
        let (run, _, total) = &mut runs[chosen];
        match roll(12) {
            0 => drop(run.stop_by(ada).send().await),
            1 => drop(ada.delete(&task_path(&run.task)).send().await),
            2 => app.run_jobs_after(MINUTE * 8).await,
            _ => {
                let reported = *total + roll(1000) as i64 - 200;
                let answers = tokio::join!(run.report(reported).send(), run.report(reported).send());
                assert!(answers.0.status < 500 && answers.1.status < 500, "{answers:?}");
                if answers.0.status == 200 || answers.1.status == 200 {
                    assert!(reported >= *total, "{reported} was taken after {total}");
                    *total = reported;
                }
            }
        }
        let sum = |only: Option<usize>| -> i64 {
            runs.iter().filter(|(_, agent, _)| only.is_none_or(|only| only == *agent)).map(|(.., total)| total).sum()
        };
        assert_eq!([spent(ada, &of_all).await, spent(ada, &of_robin).await], [sum(None), sum(Some(0))]);
    }
    assert!(runs.iter().filter(|(.., total)| *total > 0).count() > 5, "the sequence must spend something");
    for (run, _, total) in &runs {
        let seen = ada.get(&run.path).send().await;
        assert!(seen.status == 404 || seen.json()["usage"]["cost_micros"] == *total, "{seen:?}");
    }
}

#[tokio::test]
async fn a_budget_widens_no_rights_and_takes_only_an_agents_claim_away() {
    let (crew, mut roll) = (Crew::in_mid_may("").await, dice());
    let Crew { ada, bo, robin, .. } = &crew;
    let (viewer, guest) = (ada.admit("Dee", "viewer").await, ada.admit("Gil", "guest").await);
    let stranger = guest.sponsor("inherit").await;
    let reader = ada.sponsor_with(json!({ "display_name": "Wren", "role": "viewer" })).await;
    let spender = crew.start().await;
    spender.report(50).expect(200).await;
    robin.drive(&spender.task, &["submit-review"]).await;
    let task = ada.add_task("Paint").await;

    let members: [&Client; 6] = [bo, &viewer, &guest, robin, &reader, &stranger];
    let outcomes = async || {
        let mut outcomes = Vec::new();
        for member in members {
            let claim = member.act(&task, "claim").send().await;
            if claim.status == 200 {
                member.drive(&task, &["release"]).await;
            }
            outcomes.push(claim.outcome());
            for request in [
                member.get(&task_path(&task)),
                member.comment_on(&task, "Hello"),
                member.get(&spender.at("steps")),
                member.get("workspaces/acme/audit"),
                member.post(BUDGETS, per("day", 1)),
            ] {
                outcomes.push(request.send().await.outcome());
            }
        }
        outcomes
    };
    let (without, mut refused) = (outcomes().await, 0);
    for round in 0..8 {
        let mut budget = per(["run", "day", "week", "month"][roll(4)], [0, 50, 51, 1000][(round + roll(2)) % 4]);
        if let Some(agent) = [robin, &reader, &stranger].get(roll(6)) {
            budget = narrowed(budget, "member_id", &agent.id);
        }
        if roll(2) == 0 {
            budget = narrowed(budget, "project_id", "site");
        }
        let budgets = [set(ada, budget).await, set(ada, per("day", [50, 1000][round % 2])).await];
        for (place, (with, without)) in outcomes().await.iter().zip(&without).enumerate() {
            let is_robins_claim = place == 3 * 6 && with == "403 budget_exhausted";
            refused += usize::from(is_robins_claim);
            assert!(with == without || is_robins_claim, "request {place}: {without} became {with}");
        }
        for budget in budgets {
            ada.delete(&budget).expect(204).await;
        }
    }
    assert!(refused >= 4, "each spent budget must have refused the claim");
}
