//! Estimates, and goals that serve as sprints.

mod ending;
mod figures;

use serde_json::{Value, json};

use crate::support::{Person, TestApp, task_path, text};

/// Starts on 4 March 2030, and returns its id and its path.
async fn sprint(ada: &Person, title: &str) -> (String, String) {
    let goal = json!({ "title": title, "start_date": "2030-03-04", "due_date": "2030-03-15" });
    let id = text(&ada.post("projects/site/goals", goal).expect(201).await["id"]).to_owned();
    (id.clone(), format!("projects/site/goals/{id}"))
}

async fn report(reader: &Person, goal: &str) -> Value {
    reader.get(&format!("{goal}/report")).expect(200).await
}

/// The tasks, those that are done, their estimate, and that of the done ones.
fn tally(of: &Value) -> Value {
    json!([of["tasks"], of["tasks_done"], of["estimate"], of["estimate_done"]])
}

fn tallies(list: &Value) -> Value {
    list.as_array().expect("a list").iter().map(tally).collect()
}

#[tokio::test]
async fn an_estimate_keeps_its_fraction_through_edits_and_a_deletion_and_null_clears_it() {
    let (_, ada) = TestApp::acme_with_site().await;
    let task = ada.add_task_with(json!({ "title": "Paint", "estimate": 0.5 })).await;
    let (path, other) = (task_path(&task), ada.add_task("Sand").await);
    assert_eq!(json!([task["estimate"], other["estimate"]]), json!([0.5, null]));
    ada.patch(&path, json!({ "title": "Oil" })).expect(200).await;
    ada.delete(&path).expect(204).await;
    assert_eq!(ada.post(&format!("{path}/restore"), json!({})).expect(200).await["estimate"], 0.5);

    for (sent, kept) in
        [(json!(3.0), json!(3)), (json!(0), json!(0)), (json!(0.125), json!(0.125)), (json!(null), json!(null))]
    {
        assert_eq!(ada.patch(&path, json!({ "estimate": sent })).expect(200).await["estimate"], kept);
        assert_eq!(ada.reload(&task).await["estimate"], kept);
    }
    assert_eq!(json!(ada.logged("task.updated", "estimate").await), json!([null, "3", "0", "0.125", null]));
    let bulk = |estimate: f64| {
        ada.post("projects/site/tasks/bulk", json!({ "filter": {}, "change": { "estimate": estimate } }))
    };
    for wrong in [-0.5, 1e300] {
        ada.patch(&path, json!({ "estimate": wrong })).expect_invalid(&["estimate"]).await;
        bulk(wrong).expect_invalid(&["estimate"]).await;
    }
    assert_eq!(bulk(1.5).expect(200).await["changed"], 2);
    assert_eq!(ada.reload(&other).await["estimate"], 1.5);

    let agent = ada.sponsor("agent").await;
    for (sent, kept) in [("2.5", json!(2.5)), ("", json!(null))] {
        let change = json!({ "task": "SITE-1", "estimate": sent });
        assert_eq!(agent.tool("tasks_update", change).expect(200).await["estimate"], kept);
    }
}
