mod creation;
mod deputies;
mod leases;
mod lost_access;
mod of_guests;
mod oversight;
mod personhood;
mod pickup;
mod queue;
mod rights;
mod tokens;

use crate::support::{Agent, Answer, Person, Request, TestApp, start_until};

/// Ada owns the workspace and the project `site`. Bo is a member, and the sponsor of a worker.
async fn bo_with_a_worker() -> (TestApp, Person, Person, Agent) {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let worker = bo.sponsor("agent").await;
    (app, ada, bo, worker)
}

/// Starts a claim-next, and returns once it has queried the queue. Give it a `wait` that outlasts the test.
async fn wait_for_work(claim_next: Request) -> impl Future<Output = Answer> + use<> {
    start_until(claim_next, "AND NOT EXISTS (SELECT 1 FROM task_dependencies").await
}
