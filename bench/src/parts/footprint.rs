//! The memory of an idle server, and the size of the WASM.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use anyhow::{Result, ensure};
use reqwest::{Method, header};
use serde_json::json;
use tokio::time::sleep;

use crate::client::{Client, succeed};
use crate::fill::Size;
use crate::installation::{OWNER_EMAIL, PASSWORD, Scene};
use crate::report::{Findings, KILOBYTE, MEGABYTE, Row};
use crate::settings::{Database, Settings};

/// After this pause, the background jobs have all had their first round.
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
    // The WASM is the same on both databases, so it is measured once.
    if database == settings.database.unwrap_or(Database::Sqlite) {
        rows.extend(wasm(&scene).await?);
    }
    Ok(Findings {
        method: format!(
            "The resident set after {REST:?} of rest. The pages are members, board, audit and inbox, \
             {VISITS} times each. A release build sends its WASM with Brotli."
        ),
        rows,
    })
}

/// What a browser loads before a page responds: the main module and the page's part.
async fn wasm(scene: &Scene) -> Result<Vec<Row>> {
    let server = scene.serve().await?;
    let (mut sizes, mut rows) = (BTreeMap::new(), Vec::new());
    // One page of each part.
    for (name, page) in [
        ("the account page", "/account".to_owned()),
        ("the board", Scene::board_page()),
        ("the members page", Scene::page("members")),
        ("the audit page", Scene::page("audit")),
    ] {
        let html = server.owner.get(&page).await?;
        let paths: BTreeSet<_> = html.split('"').filter(|text| text.ends_with(".wasm")).collect();
        ensure!(!paths.is_empty(), "{page} loads no WASM");
        let mut total = 0.0;
        for path in paths {
            let request = server.owner.request(Method::GET, path).header(header::ACCEPT_ENCODING, "br");
            let size = succeed(request).await?.bytes().await?.len() as f64 / KILOBYTE;
            sizes.insert(path.to_owned(), size);
            total += size;
        }
        let mut row = Row::new(format!("WASM for {name}"), "kB").at_most(450.0);
        row.record(total);
        rows.push(row);
    }
    let mut all = Row::new("WASM of all parts together", "kB");
    all.record(sizes.values().sum::<f64>());
    rows.push(all);
    Ok(rows)
}
