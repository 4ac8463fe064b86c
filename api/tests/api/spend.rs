//! The Spend report and its CSV.

use serde_json::{Value, json};

use crate::support::{Client, Person, TestApp, task_path, text};

const SPEND: &str = "workspaces/acme/spend";

/// Starts a run of a new task that `requester` gives to the agent. Returns the task and the path for its usage.
async fn start(requester: &Client, agent: &Person, project: &str) -> (Value, String) {
    let task = json!({ "title": "Paint", "assignee_id": agent.id });
    let task = requester.post(&format!("projects/{project}/tasks"), task).expect(201).await;
    let claimed = agent.act(&task, "claim").expect(200).await;
    (task, format!("runs/{}/steps", text(&claimed["run_id"])))
}

/// A whole run that reports this.
async fn work(requester: &Client, agent: &Person, project: &str, usage: Value) -> Value {
    let (task, steps) = start(requester, agent, project).await;
    agent.post(&steps, json!({ "usage": usage })).expect(200).await;
    agent.act(&task, "submit-review").expect(200).await
}

async fn report(reader: &Client, query: &str) -> Value {
    reader.get(&format!("{SPEND}?{query}")).expect(200).await
}

async fn csv(reader: &Client, query: &str) -> String {
    reader.get(&format!("{SPEND}/export?{query}")).send().await.expect(200).body
}

/// Each row of one breakdown, as `name cost runs unreported`.
fn rows(report: &Value, breakdown: &str) -> Vec<String> {
    let words = |row: &Value| {
        let name = [&row["day"], &row["name"], &row["member"]["display_name"]].into_iter().find_map(Value::as_str);
        let totals = &row["totals"];
        format!("{} {} {} {}", name.unwrap_or("?"), totals["cost_micros"], totals["runs"], totals["unreported_runs"])
    };
    report[breakdown].as_array().expect("a list").iter().map(words).collect()
}

#[tokio::test]
async fn the_report_sums_by_local_day_agent_project_and_requester_and_tells_nothing_from_zero() {
    // Auckland's 7 April 2030 has 25 hours: from 11:00 UTC on the 6th to 12:00 UTC on the 7th.
    let (app, ada) = TestApp::acme_with_site_at("2030-04-06T10:58:00Z").await;
    ada.patch("workspaces/acme", json!({ "timezone": "Pacific/Auckland" })).expect(200).await;
    ada.start_project(json!({ "name": "=Shop, new", "slug": "shop" })).expect(201).await;
    let (bo, robin) = (ada.admit("Bo", "member").await, ada.sponsor("agent").await);
    let mute = ada.sponsor_with(json!({ "display_name": "Mute", "role": "agent" })).await;

    let (task, steps) = start(&bo, &robin, "site").await;
    robin.post(&steps, json!({ "usage": { "cost_micros": 100, "tokens": 1 } })).expect(200).await;
    app.set_time("2030-04-06T11:00:30Z");
    for _ in 0..2 {
        robin.post(&steps, json!({ "usage": { "cost_micros": 350, "tokens": 3 } })).expect(200).await;
    }
    robin.act(&task, "submit-review").expect(200).await;
    app.set_time("2030-04-07T11:50:00Z");
    work(&ada, &robin, "shop", json!({ "cost_micros": 2_500_000 })).await;
    app.set_time("2030-04-07T12:00:30Z");
    work(&ada, &mute, "site", json!({ "tokens": 40 })).await;
    app.set_time("2030-04-08T12:00:30Z");
    work(&bo, &robin, "site", json!({ "cost_micros": 0 })).await;

    let all = report(&bo, "days=5").await;
    assert_eq!(all["totals"], json!({ "cost_micros": 2_500_350, "tokens": 43, "runs": 4, "unreported_runs": 1 }));
    let days = [
        "2030-04-05 null 0 0",
        "2030-04-06 100 1 0",
        "2030-04-07 2500250 1 0",
        "2030-04-08 null 1 1",
        "2030-04-09 0 1 0",
    ];
    assert_eq!(rows(&all, "days"), days);
    assert_eq!(rows(&all, "agents"), ["Robin 2500350 3 0", "Mute null 1 1"]);
    assert_eq!(rows(&all, "projects"), ["=Shop, new 2500000 1 0", "Site 350 3 1"]);
    assert_eq!(rows(&all, "requesters"), ["Ada 2500000 2 1", "Bo 350 2 0"]);
    assert_eq!(rows(&report(&bo, "").await, "days").len(), 30);
    for (query, cost) in [
        ("requester=me".to_owned(), json!(350)),
        ("project=shop".to_owned(), json!(2_500_000)),
        ("from=2030-04-07&to=2030-04-07&project=site".to_owned(), json!(250)),
        (format!("agent={}", mute.id), Value::Null),
        ("from=9999-12-01&to=9999-12-31".to_owned(), Value::Null),
    ] {
        assert_eq!(report(&bo, &query).await["totals"]["cost_micros"], cost, "{query}");
    }

    let file = csv(&bo, "from=2030-04-07&to=2030-04-08").await;
    let starts = [
        "\u{feff}day,agent,project,requester,reported_cost_usd,tokens,runs,unreported_runs,",
        "2030-04-07,Robin,Site,Bo,0.000250,2,0,0,",
        "2030-04-07,Robin,\"'=Shop, new\",Ada,2.500000,0,1,0,",
        "2030-04-08,Mute,Site,Ada,not reported,40,1,1,",
    ];
    assert_eq!(file.lines().count(), starts.len(), "{file}");
    assert!(starts.iter().all(|start| file.lines().any(|line| line.starts_with(start))), "{file}");

    for (query, field) in [
        ("from=yesterday", "from"),
        ("to=2030-02-30", "to"),
        ("days=0", "days"),
        ("days=367", "days"),
        ("from=2030-04-08&to=2030-04-07", "from"),
        ("from=2029-01-01&to=2030-01-02", "from"),
    ] {
        for path in [format!("{SPEND}?{query}"), format!("{SPEND}/export?{query}")] {
            bo.get(&path).expect_invalid(&[field]).await;
        }
    }
}

#[tokio::test]
async fn a_project_that_the_reader_cannot_read_leaves_no_trace_and_deleting_lowers_no_total() {
    let (app, ada) = TestApp::acme_with_site_at("2030-06-10T09:00:00Z").await;
    let vault = ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    let (bo, guest) = (ada.admit("Bo", "member").await, ada.bring_in("Cy", "viewer").await);
    let stranger = ada.admit("Di", "guest").await;
    let robin = ada.sponsor("agent").await;
    let deputy = ada.sponsor_with(json!({ "display_name": "Deputy", "role": "inherit" })).await;
    let site = ada.get("projects/site").expect(200).await;
    let bound = deputy.with_token_from(ada.mint(&deputy, json!({ "project_id": site["id"] }))).await;
    let task = work(&bo, &robin, "site", json!({ "cost_micros": 70 })).await;

    let only_vault = format!("project={}", text(&vault["id"]));
    let only_deputy = format!("agent={}", deputy.id);
    let seen = async || {
        let mut seen = Vec::new();
        for reader in [&bo, &guest, &stranger, &*bound] {
            for query in ["days=2", "days=2&project=vault", &only_vault, &only_deputy] {
                seen.push((report(reader, query).await, csv(reader, query).await));
            }
        }
        seen
    };
    let before = seen().await;
    let costs: Vec<_> = before.iter().step_by(4).map(|(report, _)| report["totals"]["cost_micros"].clone()).collect();
    assert_eq!(costs, [json!(70), json!(70), Value::Null, json!(70)]);
    work(&ada, &deputy, "vault", json!({ "cost_micros": 900 })).await;
    assert_eq!(seen().await, before);
    assert_eq!(rows(&report(&ada, "").await, "projects"), ["Vault 900 1 0", "Site 70 1 0"]);

    ada.delete(&task_path(&task)).expect(204).await;
    ada.delete("projects/vault").expect(204).await;
    ada.remove(&robin).expect(204).await;
    app.run_jobs().await;
    let after = report(&ada, "").await;
    assert_eq!(rows(&after, "projects"), ["? 900 1 0", "Site 70 1 0"]);
    assert_eq!(rows(&after, "agents"), ["Deputy 900 1 0", "Robin 70 1 0"]);
    assert!(csv(&ada, &only_vault).await.contains(",Deputy,(deleted),Ada,0.000900,"));
    assert_eq!(seen().await, before, "a deleted project counts only for those who administer all");

    ada.dismiss(&guest).expect(204).await;
    assert!(rows(&report(&guest, "").await, "agents").is_empty());
}
