//! The memory of an idle server, and the size of the WASM.

use std::time::Duration;

use anyhow::{Context, Result};
use reqwest::{Method, header};
use serde_json::json;
use tokio::time::sleep;

use crate::client::{Client, succeed};
use crate::fill::Size;
use crate::installation::{OWNER_EMAIL, PASSWORD, Scene};
use crate::report::{Findings, KILOBYTE, MEGABYTE, Row};
use crate::settings::{Database, Settings};

/// The background jobs have all had their first round by then.
const REST: Duration = Duration::from_millis(500);
const VISITS: usize = 5;

pub async fn run(settings: &Settings, database: Database) -> Result<Findings> {
    let scene = Scene::new(settings, database, Size::TEAM).await?;
    let pages = [Scene::page("members"), Scene::board_page(), Scene::page("audit"), Scene::page("inbox")];
    let mut fresh = Row::new("Idle server, after its start", "MB").at_most(40.0);
    let mut used = Row::new("Idle server, after a sign-in and some pages", "MB").at_most(40.0);
    let mut own = Row::new("Of that, what is not mapped from files", "MB");
    for _ in 0..settings.runs() {
        let server = scene.serve().await?;
        sleep(REST).await;
        fresh.record(server.process.resident_bytes()? / MEGABYTE);
        let sign_in = json!({ "email": OWNER_EMAIL, "password": PASSWORD });
        Client::new(&server.owner.origin)?.post("/api/v1/auth/login", sign_in).await?;
        for page in pages.iter().cycle().take(VISITS * pages.len()) {
            server.owner.get(page).await?;
        }
        sleep(REST).await;
        used.record(server.process.resident_bytes()? / MEGABYTE);
        own.record(server.process.anonymous_bytes()? / MEGABYTE);
        server.process.stop().await?;
    }
    let mut rows = vec![fresh, used, own];
    // It is the same on both databases.
    if database == settings.database.unwrap_or(Database::Sqlite) {
        rows.push(wasm(&scene).await?);
    }
    Ok(Findings {
        method: format!(
            "The resident set after {REST:?} of rest. The pages are members, board, audit and inbox, \
             {VISITS} times each."
        ),
        rows,
    })
}

async fn wasm(scene: &Scene) -> Result<Row> {
    let server = scene.serve().await?;
    let client = &server.owner;
    let html = client.get(&Scene::page("members")).await?;
    let path = html.split('"').find(|text| text.ends_with(".wasm")).context("the page loads no WASM")?;
    let response = succeed(client.request(Method::GET, path).header(header::ACCEPT_ENCODING, "br")).await?;
    let is_brotli = response.headers().get(header::CONTENT_ENCODING).is_some_and(|encoding| encoding == "br");
    // A development build serves it as it is.
    let mut row =
        Row::new(if is_brotli { "WASM, with Brotli" } else { "WASM, served without Brotli" }, "kB").at_most(450.0);
    row.record(response.bytes().await?.len() as f64 / KILOBYTE);
    Ok(row)
}
