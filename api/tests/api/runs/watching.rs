//! Who sees a run's steps, and its socket.

use muster_model::live::ACCESS_LOST;
use serde_json::{Value, json};

use super::{Crew, RUNS, messages, numbers};
use crate::support::task_path;

fn steps_in(batch: &Value) -> Vec<i64> {
    numbers(batch["steps"].as_array().expect("steps"))
}

#[tokio::test]
async fn steps_are_for_the_key_the_sponsor_and_the_requester_while_they_can_read_the_task() {
    let crew = Crew::new().await;
    let (Crew { ada, bo, cy, robin, .. }, run) = (&crew, crew.start().await);
    run.send(json!([{ "n": 1, "kind": "tool", "text": "Step 1\nIts detail" }])).expect(200).await;
    ada.grant(bo, "contributor").expect(200).await;
    ada.grant(cy, "viewer").expect(200).await;
    let watcher = ada.admit_holding("Watcher", &["project:read", "run:read"]).await;
    for reader in [&**bo, cy, &watcher, robin, &run.holder] {
        assert_eq!(numbers(&run.steps(reader).await), [1]);
        let seen = run.seen_by(reader).await;
        assert_eq!(json!([seen["can_read_steps"], seen["activity"]]), json!([true, "Step 1"]));
    }

    let (contributor, sibling) = (ada.bring_in("Dee", "contributor").await, bo.sponsor("agent").await);
    for reader in [&contributor, &sibling] {
        reader.get(&run.at("steps")).expect_lacking("run:read").await;
        assert_eq!(reader.try_listen(&run.at("live")).await.err(), Some(403));
        assert_eq!(run.seen_by(reader).await["can_read_steps"], false);
        for path in [run.path.as_str(), RUNS, &format!("{}/runs", task_path(&run.task))] {
            let body = reader.get(path).send().await.expect(200).body;
            assert!(body.contains(&run.id) && !body.contains("Step 1"), "{body}");
        }
    }
    ada.dismiss(cy).expect(204).await;
    cy.get(&run.at("steps")).expect_error(404, "not_found").await;
}

#[tokio::test]
async fn the_socket_catches_up_follows_on_any_server_and_closes_with_the_run() {
    let crew = Crew::new().await;
    let (Crew { app, ada, cy, robin, .. }, run) = (&crew, crew.start().await);
    run.send(messages(1..=3)).expect(200).await;
    let mut workspace = ada.listen("workspaces/acme/live").await;
    let there = cy.on_server(&app.another_server().await);
    let mut sockets = [cy.listen(&run.at("live?after=1")).await, there.listen(&run.at("live?after=1")).await];
    for socket in &mut sockets {
        assert_eq!(steps_in(&socket.frame().await), [2, 3]);
    }
    let usage = json!({ "cost_micros": 5, "tokens": 7 });
    robin.post(&run.at("steps"), json!({ "steps": messages(3..=4), "usage": usage })).expect(200).await;
    for socket in &mut sockets {
        let batch = socket.frame().await;
        assert_eq!(json!([steps_in(&batch), batch["usage"], batch["status"]]), json!([[4], usage, "running"]));
    }
    run.ask("question").await;
    for socket in &mut sockets {
        assert_eq!(socket.frame().await["status"], "waiting");
    }
    robin.drive(&run.task, &["fail"]).await;
    for socket in &mut sockets {
        assert_eq!(socket.frame().await["status"], "failed");
        assert_eq!(socket.close_code().await, 1000);
    }

    let mut late = cy.listen(&run.at("live")).await;
    assert_eq!(steps_in(&late.frame().await), [1, 2, 3, 4]);
    assert_eq!(late.close_code().await, 1000);
    let frames = workspace.frames_until("task.failed").await;
    let of_the_run: Vec<_> = frames.iter().filter(|frame| frame["data"]["run_id"] == run.id).collect();
    assert_eq!(of_the_run.iter().map(|frame| &frame["type"]).collect::<Vec<_>>(), ["decision.asked", "task.failed"]);
    assert!(!["Step", "May I"].iter().any(|words| json!(frames).to_string().contains(words)), "{frames:?}");
}

#[tokio::test]
async fn the_socket_closes_on_whoever_may_no_longer_read_before_another_step_reaches_them() {
    let crew = Crew::new().await;
    let (Crew { ada, cy, .. }, run) = (&crew, crew.start().await);
    let [demoted, suspended, leaving] =
        [ada.admit("Dee", "member").await, ada.admit("Eli", "member").await, ada.admit("Flo", "member").await];
    let agent = ada.sponsor("member").await;
    let losses = [
        (&demoted, ada.grant(&demoted, "contributor")),
        (&suspended, ada.set_status(&suspended, "suspended")),
        (&leaving, leaving.request("POST", "auth/logout")),
        (&agent, ada.revoke_token(&agent)),
        (cy, ada.dismiss(cy)),
    ];
    for ((reader, loss), n) in losses.into_iter().zip(1..) {
        let mut socket = reader.listen(&run.at("live")).await;
        socket.frame().await;
        assert!(loss.send().await.status < 300);
        run.send(messages(n..=n)).expect(200).await;
        assert_eq!(socket.close_code().await, ACCESS_LOST, "for loss {n}");
    }
}
