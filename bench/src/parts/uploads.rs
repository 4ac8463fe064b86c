//! The memory that large uploads take.

use anyhow::{Result, ensure};
use axum::body::Bytes;
use futures::future::try_join_all;
use reqwest::Method;
use serde_json::{Value, json};

use crate::client::{Client, succeed, text_at};
use crate::fill::Size;
use crate::installation::Scene;
use crate::report::{Findings, MEGABYTE, Row};
use crate::settings::{Database, Settings};

const AT_ONCE: usize = 10;
const FILE_BYTES: u32 = 25_000_000;

pub async fn run(settings: &Settings, database: Database) -> Result<Findings> {
    let scene = Scene::new(settings, database, Size::TEAM).await?;
    let file = Bytes::from_iter((0..FILE_BYTES).map(|at| (at.wrapping_mul(2_654_435_761) >> 24) as u8));
    let mut uploads = Row::new("More memory for ten uploads of 25 MB at once", "MB").at_most(50.0);
    let mut downloads = Row::new("The same, after also downloading all ten at once", "MB").at_most(50.0);
    for _ in 0..settings.runs() {
        let server = scene.serve().await?;
        let (owner, process) = (&server.owner, &server.process);
        let task = text_at(&owner.post(&scene.tasks_api(), json!({ "title": "Keep the scans" })).await?, "/id")?;
        // The first upload loads the code for it, which is no cost of the later ones.
        upload(owner, &task, file.slice(..1000)).await?;
        let before = process.resident_bytes()?;
        process.forget_peak()?;

        let urls = try_join_all((0..AT_ONCE).map(|_| upload(owner, &task, file.clone()))).await?;
        uploads.record((process.peak_resident_bytes()? - before) / MEGABYTE);
        try_join_all(urls.iter().map(|url| check_and_delete(owner, url, &file))).await?;
        downloads.record((process.peak_resident_bytes()? - before) / MEGABYTE);
        server.process.stop().await?;
    }
    Ok(Findings {
        method: "The peak of the resident set, less the resident set just before. The files go to the data folder, \
                 and each is compared with what was sent."
            .to_owned(),
        rows: vec![uploads, downloads],
    })
}

async fn upload(client: &Client, task: &str, file: Bytes) -> Result<String> {
    let request = client.request(Method::POST, &format!("/api/v1/tasks/{task}/attachments?name=scan.bin"));
    let answer = succeed(request.timeout(std::time::Duration::from_secs(600)).body(file)).await?;
    text_at(&answer.json::<Value>().await?, "/url")
}

async fn check_and_delete(client: &Client, url: &str, file: &Bytes) -> Result<()> {
    ensure!(succeed(client.request(Method::GET, url)).await?.bytes().await? == *file, "{url} came back changed");
    succeed(client.request(Method::DELETE, url)).await.map(drop)
}
