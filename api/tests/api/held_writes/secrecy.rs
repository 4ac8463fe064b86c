//! Who learns of a held write, and of its result.

use serde_json::json;

use super::{DECISIONS, Night, deletion};
use crate::support::{Client, Held, task_path, text};

#[tokio::test]
async fn only_people_who_could_do_it_themselves_see_and_answer_it_and_others_find_no_trace() {
    let Night { app, ada, bo, cy, robin } = Night::under(&["task:delete", "member:invite"]).await;
    ada.configure(json!({ "access": "private" })).expect(200).await;
    let (editor, contributor) = (ada.bring_in("Ed", "editor").await, ada.bring_in("Co", "contributor").await);
    let (recruiter, outsider) =
        (ada.admit_holding("Rex", &["member:read", "member:invite"]).await, app.found("Rival", "Rita").await);
    let wren = bo.sponsor_with(json!({ "display_name": "Wren", "role": "admin" })).await;
    let task = ada.add_task("Merger").await;
    let mut socket = cy.listen("workspaces/acme/live").await;
    let in_project = deletion(&robin, &task).expect_held().await;
    // Rex may invite, but not to a role above his own.
    let in_workspace = robin.invite(json!({ "email": "raider@example.com", "role": "member" })).expect_held().await;

    // Whoever is in the place of the action is told what they lack, and for anyone else it does not exist.
    let others: [(&Client, &Held, u16); 10] = [
        (&cy, &in_project, 404),
        (&recruiter, &in_project, 404),
        (&outsider, &in_project, 404),
        (&wren, &in_project, 404),
        (&contributor, &in_project, 403),
        (&outsider, &in_workspace, 404),
        (&wren, &in_workspace, 404),
        (&cy, &in_workspace, 403),
        (&recruiter, &in_workspace, 403),
        (&editor, &in_workspace, 403),
    ];
    for (reader, held, status) in others {
        let refusal = reader.get(&held.path).expect(status).await;
        assert!(status == 403 || refusal == reader.get("decisions/dec_absent").expect(404).await, "{refusal}");
        let mut seen = refusal.to_string();
        for answer in [held.approval_by(reader), held.rejection_by(reader, "No")] {
            let answer = answer.send_in_vain().await;
            assert!(answer.status == status || answer.outcome() == "403 person_required", "{answer:?}");
        }
        for path in [DECISIONS, "me/inbox", "workspaces/acme/search?q=raider", "workspaces/acme/runs"] {
            seen += &reader.get(path).send().await.body;
        }
        assert!(!seen.contains(&held.id) && !seen.contains("raider@"), "{seen}");
    }
    ada.patch("workspaces/acme", json!({ "name": "Acme Ltd" })).expect(200).await;
    let frames = json!(socket.frames_until("workspace.updated").await).to_string();
    assert!(!["approval.", "Merger", "raider"].iter().any(|trace| frames.contains(trace)), "{frames}");

    in_project.approval_by(&robin).expect_error(403, "person_required").await;
    assert_eq!(editor.listed(&format!("{DECISIONS}?answerable=true"), "id").await, [in_project.id.as_str()]);
    ada.grant(&editor, "viewer").expect(200).await;
    in_project.approval_by(&editor).expect_lacking("task:delete").await;
    ada.grant(&contributor, "editor").expect(200).await;
    in_project.carry_out(&contributor).await;
    ada.get(&task_path(&task)).expect_error(404, "not_found").await;
}

#[tokio::test]
async fn a_result_is_for_the_agent_alone_and_its_secret_is_readable_in_no_table() {
    let night = Night::under(&["trigger:manage"]).await;
    let (Night { app, ada, bo, robin, .. }, (_, of_a_run)) = (&night, night.start_a_run().await);
    let listed = robin.with_token_from(bo.mint(robin, json!({ "permissions": ["project:read"] }))).await;
    let trigger = json!({ "name": "Alerts", "task": { "title": "Look into it" } });
    let held = robin.post("projects/site/triggers", trigger).expect_held().await;
    let answered = held.approval_by(ada).expect(200).await;

    let result = held.seen_by(robin).await["result"].clone();
    let secret = text(&result["secret"]);
    let sender = app.anonymous().with_header("x-webhook-secret", secret);
    sender.post(&format!("hooks/{}", text(&result["id"])), json!({})).expect(201).await;

    // The agent's narrower credentials could not have made the trigger, so its secret would widen them.
    let mut seen = answered.to_string();
    let readers: [&Client; 4] = [ada, bo, &listed, &of_a_run];
    for reader in readers {
        for path in [held.path.as_str(), DECISIONS, "workspaces/acme/audit"] {
            seen += &reader.get(path).send().await.body;
        }
    }
    assert!(!seen.contains(secret), "{seen}");
    let in_hex: String = secret.bytes().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().concat();
    let is_readable = |line: &String| line.contains(secret) || line.to_lowercase().contains(&in_hex);
    assert_eq!(app.database.contents().await.into_iter().find(is_readable), None);
}
