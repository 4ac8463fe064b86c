use serde_json::{Value, json};

use super::{INBOX, SITE, acme, at_work, bodies, envelopes, webhook};
use crate::support::{task_path, text};

#[tokio::test]
async fn an_auditors_webhook_streams_the_export_and_gives_a_head_to_verify_by() {
    let (app, ada) = acme().await;
    let receiver = webhook(&ada, "json", &[]).await;
    let bo = ada.admit("Bo", "member").await;
    let task = bo.add_task("Paint").await;
    ada.set_role(&bo, "viewer").expect(200).await;
    let sent = envelopes(&app, &receiver).await;

    let export = ada.get("workspaces/acme/audit/export").send().await.expect(200).body;
    let export: Vec<Value> = export.lines().map(|line| serde_json::from_str(line).expect("an entry")).collect();
    let since = export.iter().position(|entry| entry["action"] == "webhook.created").expect("its creation") + 1;
    assert_eq!(Vec::from_iter(sent.iter().map(|one| one["data"]["entry"].clone())), export[since..]);
    let head = text(&export[export.len() - 1]["hmac"]);
    assert_eq!(ada.read("audit/verify").await["head"], head);
    ada.add_task("Later").await;
    assert_eq!(ada.read(&format!("audit/verify?head={head}")).await["ok"], true);

    let of = |kind: &str| sent.iter().find(|one| one["type"] == kind).expect("that event");
    assert_eq!(of("membership.role_changed")["data"]["text"], "Ada changed the role of Bo from Member to Viewer");
    let (created, key) = (of("task.created"), text(&task["key"]));
    let (data, entry) = (&created["data"], &created["data"]["entry"]);
    assert!(text(&data["text"]).starts_with(&format!("Bo created {key} “Paint”")), "{data}");
    let expected = json!({ "type": "task.created", "timestamp": entry["at"], "data": {
        "text": data["text"], "excerpt": null, "url": format!("{SITE}/tasks/1"),
        "workspace": { "id": ada.get("workspaces/acme").expect(200).await["id"], "slug": "acme", "name": "Acme" },
        "project": { "id": task["project_id"], "slug": "site", "name": "Site" },
        "actor": { "id": bo.id, "kind": "human", "display_name": "Bo", "sponsor_name": null },
        "target": { "type": "task", "id": task["id"], "name": key, "title": "Paint" },
        "changes": entry["changes"], "seq": entry["seq"], "entry": entry,
    } });
    assert_eq!(created, &expected);
}

#[tokio::test]
async fn a_narrow_author_is_sent_only_what_they_may_read_at_the_time() {
    let (app, ada) = acme().await;
    let vault = ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    let (nia, al) = (
        ada.admit_holding("Nia", &["webhook:manage", "project:read"]).await,
        ada.admit_holding("Al", &["webhook:manage", "audit:read"]).await,
    );
    let (cy, narrow, auditor) =
        (ada.admit("Cy", "member").await, webhook(&nia, "json", &[]).await, webhook(&al, "json", &["task.*"]).await);
    app.send_webhooks().await;
    narrow.take();

    ada.post("projects/vault/tasks", json!({ "title": "Combination" })).expect(201).await;
    let moved = ada.add_task("Open so far").await;
    ada.post(&format!("{}/move", task_path(&moved)), json!({ "project_id": vault["id"] })).expect(200).await;
    ada.patch(&task_path(&moved), json!({ "title": "Combination, too" })).expect(200).await;
    ada.admit("Zelda", "guest").await;
    ada.post("workspaces/acme/views", json!({ "name": "Combination view", "filter": {} })).expect(201).await;
    ada.set_role(&cy, "viewer").expect(200).await;

    let sent = envelopes(&app, &narrow).await;
    let kinds: Vec<_> = sent.iter().map(|one| text(&one["type"])).collect();
    assert_eq!(kinds, ["task.created", "task.moved", "membership.role_changed"]);
    let all = json!(sent).to_string();
    for hidden in ["Combination", "Vault", text(&vault["id"]), "Zelda", "@", "hmac", "address"] {
        assert!(!all.contains(hidden), "{hidden} in {all}");
    }
    assert_eq!(sent[0]["data"]["url"], format!("{SITE}/activity"));
    let demotion = &sent[2]["data"];
    assert_eq!(demotion["text"], "Someone changed the role of Cy to Viewer");
    assert_eq!(
        (&demotion["actor"], &demotion["changes"]),
        (&Value::Null, &json!({ "role": { "from": null, "to": "viewer" } }))
    );

    // The log shows that a private project's task was made, but neither its title nor the project's name.
    let logged = envelopes(&app, &auditor).await;
    assert_eq!(
        (&logged[0]["data"]["entry"]["project_id"], &logged[0]["data"]["project"]),
        (&vault["id"], &Value::Null)
    );
    assert!(!json!(logged).to_string().contains("Combination"), "{logged:?}");

    ada.add_task("Readable when it was made").await;
    ada.configure(json!({ "access": "private" })).expect(200).await;
    assert_eq!(bodies(&app, &narrow).await, [""; 0]);
}

#[tokio::test]
async fn a_question_and_an_approval_read_well_and_their_words_reach_only_those_who_may_see_them() {
    let (app, ada) = acme().await;
    let (robin, task, questions) = at_work(&ada).await;
    let nia = ada.admit_holding("Nia", &["webhook:manage", "project:read"]).await;
    let events = ["decision.asked", "approval.requested"];
    let (slack, phone) = (webhook(&ada, "slack", &events).await, webhook(&ada, "text", &events).await);
    let bystander = webhook(&nia, "text", &events).await;
    ada.rule_on("comment:write").await;

    robin.post(&questions, json!({ "text": "Tell <!channel> and @all *now*?\nThe detail." })).expect(201).await;
    let held = robin.comment_on(&task, "Done").expect_held().await;
    app.send_webhooks().await;

    let (about, link) = (format!("{} “Paint”", text(&task["key"])), format!("{SITE}/tasks/1"));
    let (posted, pushed) = (slack.take(), phone.take());
    assert_eq!(posted[0].header("content-type"), "application/json");
    let quote = "Tell &lt;!channel&gt; and ＠all ∗now∗?";
    let message = format!("Robin (agent) has a question about {about} <{link}|Open in Muster>\n> {quote}");
    assert_eq!(posted[0].json(), json!({ "text": message }));
    assert_eq!(pushed[0].header("content-type"), "text/plain; charset=utf-8");
    assert_eq!(
        pushed[0].body,
        format!("Robin (agent) has a question about {about}\nTell <!channel> and @all *now*?\n{link}")
    );
    let summary = held.seen_by(&ada).await["summary"].clone();
    assert_eq!(pushed[1].body, format!("Robin (agent) asked for approval about {about}\n{}\n{INBOX}", text(&summary)));
    assert_eq!(bodies(&app, &bystander).await, [format!("Robin (agent) asked something about {about}\n{link}")]);
}
