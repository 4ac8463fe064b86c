//! Whatever ends the agent's or the sponsor's access ends the run.

use muster_model::time::MINUTE;
use serde_json::json;

use super::{Crew, NEXT, Run, messages};
use crate::support::{Request, start_until};

type Loss = fn(&Crew) -> Request;

const LOSSES: [Loss; 13] = [
    |crew| crew.bo.revoke_token(&crew.robin),
    |crew| crew.bo.rotate(&crew.robin, json!({ "overlap_seconds": 0 })),
    |crew| crew.ada.take_over(&crew.robin),
    |crew| crew.bo.set_status(&crew.robin, "suspended"),
    |crew| crew.bo.remove(&crew.robin),
    |crew| crew.ada.set_role(&crew.robin, "viewer"),
    |crew| crew.ada.dismiss(&crew.robin),
    |crew| crew.ada.set_status(&crew.bo, "suspended"),
    |crew| crew.ada.remove(&crew.bo),
    |crew| crew.bo.remove(&crew.bo),
    |crew| crew.ada.set_role(&crew.bo, "viewer"),
    |crew| crew.ada.dismiss(&crew.bo),
    |crew| crew.ada.configure(json!({ "access": "private" })),
];

#[tokio::test]
async fn each_loss_stops_the_run_at_once_and_tells_whoever_waits_on_it() {
    let crew = Crew::new().await;
    let (Crew { app, ada, .. }, run) = (&crew, crew.start().await);
    let decision = run.ask("permission").await;
    app.database.save().await;
    for loss in LOSSES {
        // Restoring the rows takes the log back, which a server that has followed it would not notice.
        let server = app.another_server().await;
        let waiting = start_until(run.holder.on_server(&server).get(&format!("{decision}?wait=60")), "decisions").await;

        let lost = loss(&crew).send().await;
        assert!(lost.status < 300, "{lost:?}");
        println!("{}", lost.request);
        run.expect_ended(ada, "stopped").await;
        let told = waiting.await;
        assert!(told.status >= 400 || told.json()["status"] == "cancelled", "{told:?}");
        assert_eq!(ada.get(&decision).expect(200).await["status"], "cancelled");
        let refusal = run.send(messages(1..=1)).send_in_vain().await;
        assert!([401, 403, 404, 409].contains(&refusal.status), "{refusal:?}");
        app.database.restore().await;
    }
}

#[tokio::test]
async fn access_that_runs_out_takes_the_runs_token_along_before_any_job_has_run() {
    let crew = Crew::new().await;
    let Crew { app, ada, bo, cy, robin } = &crew;
    let brief = robin.with_token_from(bo.mint(robin, json!({ "expires_at": app.clock.now() + MINUTE }))).await;
    let (temporary, of_a_temp) = (bo.sponsor("agent").await, cy.sponsor("agent").await);
    let runs =
        [Run::asked_by(ada, &brief).await, Run::asked_by(ada, &temporary).await, Run::asked_by(ada, &of_a_temp).await];
    let lasting = Run::asked_by(ada, robin).await;
    ada.set_expiry(&temporary, MINUTE).expect(200).await;
    ada.set_expiry(cy, MINUTE).expect(200).await;

    app.clock.advance(MINUTE * 2);
    for run in &runs {
        for request in [run.holder.get("projects/site"), run.send(messages(1..=1))] {
            let refusal = request.send().await;
            assert!([401, 403, 404].contains(&refusal.status), "{refusal:?}");
        }
    }
    app.run_jobs().await;
    for run in &runs[1..] {
        run.expect_ended(ada, "stopped").await;
    }
    lasting.holder.get("projects/site").expect(200).await;
    // Another token of the agent could have carried the first one on, so it lasts as long as its lease.
    app.run_jobs_after(MINUTE * 14).await;
    runs[0].expect_ended(ada, "lapsed").await;
}

#[tokio::test]
async fn a_rotation_with_overlap_keeps_the_run_and_a_restored_sponsor_revives_none() {
    let crew = Crew::new().await;
    let (Crew { app, ada, bo, robin, .. }, run) = (&crew, crew.start().await);
    let rotated = robin.with_token_from(bo.rotate(robin, json!({ "overlap_seconds": 60 }))).await;
    rotated.post(&run.at("steps"), json!({ "steps": [] })).expect(200).await;
    app.run_jobs_after(MINUTE * 2).await;
    run.holder.get("projects/site").expect(200).await;

    let waiting = start_until(rotated.post(NEXT, json!({ "wait": 60 })), "task_dependencies").await;
    ada.set_status(bo, "suspended").expect(200).await;
    waiting.await.expect_error(403, "suspended");
    ada.set_status(bo, "active").expect(200).await;
    run.expect_ended(ada, "stopped").await;
}
