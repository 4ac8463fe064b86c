use serde_json::json;

use super::{many, only};
use crate::support::{TestApp, import_path, task_path};

#[tokio::test]
async fn no_agent_starts_on_an_imported_task_until_a_person_says_so() {
    let (_, ada) = TestApp::acme_with_site().await;
    let agent = ada.sponsor("admin").await;
    let file = many(5).replace('\n', ",Todo\n").replacen("Todo", "Status", 1);
    let import = ada.import_whole("", &file).await;
    let mut tasks = Vec::new();
    for number in 1..=5 {
        tasks.push(only(&ada, &format!("K-{number}")).await);
    }
    let [own, allowed, assigned, persons, rest] = &tasks[..] else { panic!("five tasks") };
    let (on_one, on_all) =
        (format!("{}/allow-agents", task_path(allowed)), format!("{}/allow-agents", import_path(&import)));

    agent.act(own, "claim").expect_error(409, "invalid_transition").await;
    agent.assign(own, &agent).expect(200).await;
    agent.act(own, "start").expect_error(409, "invalid_transition").await;
    ada.drive(persons, &["claim"]).await;
    agent.act_with(persons, "handoff", json!({ "member_id": "me" })).expect_error(409, "invalid_transition").await;
    for path in [&on_one, &on_all] {
        agent.post(path, json!({})).expect_error(403, "person_required").await;
    }
    agent.send_import("", &file).expect_error(403, "person_required").await;
    agent.claim_next(0).expect(204).await;
    agent.post("workspaces/acme/runs/next", json!({})).expect(204).await;
    assert_eq!(ada.get(&format!("{}/pickup", task_path(rest))).expect(200).await["reason"], "imported");

    assert_eq!(ada.post(&on_one, json!({})).expect(200).await["imported"]["agents_allowed"], true);
    ada.post(&on_one, json!({})).send_in_vain().await.expect(200);
    assert_eq!(ada.assign(assigned, &agent).expect(200).await["imported"]["agents_allowed"], true);
    for task in [allowed, assigned] {
        assert_eq!(agent.claim_next(0).expect(200).await["id"], task["id"]);
    }
    agent.claim_next(0).expect(204).await;

    // A worker that waits is woken. Nobody here wrote the text, so its run gets the rights for foreign text.
    let (woken, _) = tokio::join!(agent.claim_next(20).expect(200), ada.post(&on_all, json!({})).expect(200));
    assert_eq!(woken["id"], own["id"]);
    assert_eq!(agent.drive(rest, &["claim"]).await["imported"]["agents_allowed"], true);
    assert_eq!(ada.app.database.run("SELECT id FROM runs WHERE NOT has_foreign_text").await, [""; 0]);
}
