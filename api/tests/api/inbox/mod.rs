//! Following tasks, working through the inbox, and its mail.

mod following;
mod gathering;
mod mail;
mod marks;
mod unsubscribing;

use serde_json::{Value, json};

use crate::support::{Client, Office, Person, Request, task_path};

async fn kinds(reader: &Client) -> Vec<String> {
    reader.listed("me/inbox", "kind").await
}

async fn newest(reader: &Client) -> Value {
    reader.get("me/inbox").expect(200).await["items"][0].clone()
}

fn follow(reader: &Client, task: &Value, following: bool) -> Request {
    reader.request("PUT", &format!("{}/following", task_path(task))).json(&json!({ "following": following }))
}

/// An office with the project `site`, and its member Bo, who has verified his address and chosen this `mode`.
async fn office_with_bo(mode: &str) -> (Office, Person) {
    let office = Office::new().await;
    office.ada.start_project(json!({ "name": "Site" })).expect(201).await;
    let (bo, mail) = office.admit("Bo", "member").await;
    bo.verify_by(&mail).expect(200).await;
    bo.choose_mail(mode).expect(200).await;
    (office, bo)
}
