//! What `muster work` gives to its command.

use std::collections::BTreeSet;
use std::fs;

use serde_json::{Value, json};

use super::shape::shape_of;
use crate::commands::host::succeeds;
use crate::commands::station::Station;
use crate::support::task_path;

/// From a task with nothing set and one with everything, so that each field is seen both empty and filled.
pub async fn input_and_variables() -> Value {
    let station = Station::for_a("agent").await;
    let ada = &station.ada;
    let bare = ada.add_task("Bare").await;
    let (bare_input, variables) = work(&station, "work --once").await;
    ada.drive(&bare, &["approve"]).await;

    let goal = ada.post("projects/site/goals", json!({ "title": "Launch" })).expect(201).await;
    let fields = json!({
        "title": "Full", "description": "About it", "labels": ["paper"], "due_date": "2999-01-31", "goal_id": goal["id"],
    });
    let full = ada.add_task_with(fields).await;
    ada.post(&format!("{}/dependencies", task_path(&full)), json!({ "depends_on": [bare["id"]] })).expect(201).await;
    ada.comment_on(&full, "A remark").expect(201).await;
    station.bo.patch(&station.agent.profile(), json!({ "instructions": "Be brief" })).expect(200).await;
    station.agent.drive(&full, &["claim", "submit-review"]).await;
    ada.drive(&full, &["start-review", "request-changes"]).await;
    let (full_input, with_the_token) = work(&station, "work --once --pass-token").await;

    json!({
        "standard input": { "schema": shape_of(&[&bare_input, &full_input]) },
        "variables": variables,
        "variables with --pass-token": with_the_token,
    })
}

/// The worker gets its settings as flags, so every variable of Muster's that the command sees comes from the worker.
async fn work(station: &Station, arguments: &str) -> (Value, BTreeSet<String>) {
    let mut worker = station.muster(arguments);
    worker.env_clear().env("PATH", std::env::var_os("PATH").unwrap_or_default()).current_dir(station.host.file(""));
    worker.args(["--url", &station.url, "--token", &station.agent.token]);
    worker.arg("--state-dir").arg(station.host.file("state"));
    succeeds(worker.args(["--", "sh", "-c", "cat >input; env >variables"])).await;

    let [input, variables] =
        ["input", "variables"].map(|file| fs::read_to_string(station.host.file(file)).expect("the command has run"));
    let names = variables.lines().filter_map(|line| Some(line.split_once('=')?.0.to_owned()));
    (serde_json::from_str(&input).expect("JSON"), names.filter(|name| name.starts_with("MUSTER_")).collect())
}
