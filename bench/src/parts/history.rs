//! A project's members as they were, against the same list as it is now, in a large workspace with a long history.

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde_json::{Value, json};

use super::milliseconds;
use crate::client::{Client, text_at};
use crate::fill::access::{self, Department, Span};
use crate::fill::{Size, people};
use crate::installation::{Installation, Scene};
use crate::report::{Findings, Row, median, number};
use crate::settings::{Database, Settings};

const DEPARTMENTS: usize = 20;
/// The first departments have one of each.
const ACCESS: [(&str, &str); 2] = [("workspace", "an open project"), ("private", "a private project")];

pub async fn run(settings: &Settings, database: Database) -> Result<Findings> {
    let (members, events) = settings.full_or_smoke((10_000, 1_000_000), (100, 10_000));
    let (changes, requests) = (events / 20, settings.full_or_smoke(25, 2));
    let installation = Installation::new(settings, database).await?;
    let (scene, projects) = set(installation, members, Span { events, changes, has_history: true }).await?;
    if settings.smoke {
        scene.installation.verify_audit_log(events).await?;
    }
    let server = scene.serve().await?;
    let owner = &server.owner;
    let time_of = async |seq: u64| {
        let cursor = BASE64_URL_SAFE_NO_PAD.encode((seq + 1).to_string());
        let page = owner.get(&Scene::api(&format!("audit?limit=1&cursor={cursor}"))).await?;
        text_at(&serde_json::from_str(&page)?, "/items/0/at")
    };
    let (halfway, at_the_end) = (time_of(events / 2).await?, time_of(events).await?);

    let mut rows = Vec::new();
    for (project, (_, name)) in projects.iter().zip(ACCESS) {
        let (today, past) = (format!("{project}/members"), format!("{project}/members?at={halfway}"));
        let now = standings(owner, &today).await?;
        ensure!(standings(owner, &format!("{today}?at={at_the_end}")).await? == now, "history ends unlike the present");
        ensure!(standings(owner, &past).await? != now, "the past is just like the present");
        let row = Row::new(format!("Past members of {name}, against today's"), "ms").at_most(5.0);
        rows.push(compare(settings, row, requests, [(owner, &past), (owner, &today)]).await?);
    }
    for (name, path) in [
        ("A project's access changes", format!("{}/access-changes", projects[0])),
        ("A member's access changes", Scene::api(&format!("members/{}/access-changes", people::member_id(1)))),
    ] {
        let mut row = Row::new(name, "ms");
        for _ in 0..settings.runs() {
            row.record(time(owner, &path).await?);
        }
        rows.push(row);
    }

    if let Some(binary) = &settings.earlier {
        let mut installation = Installation::new(settings, database).await?;
        installation.binary.clone_from(binary);
        // Today's list reads no entry, so this log has little but the same changes of access.
        let span = Span { events: changes + 1000, changes, has_history: false };
        let (earlier, its_projects) = set(installation, members, span).await?;
        let earlier_server = earlier.serve().await?;
        for ((project, its_project), (_, name)) in projects.iter().zip(&its_projects).zip(ACCESS) {
            let [ours, its] = [project, its_project].map(|project| format!("{project}/members"));
            ensure!(standings(owner, &ours).await? == standings(&earlier_server.owner, &its).await?, "they differ");
            let row = Row::new(format!("Today's members of {name}, against the earlier binary"), "ms").at_most(1.0);
            rows.push(compare(settings, row, requests, [(owner, &ours), (&earlier_server.owner, &its)]).await?);
        }
    }
    let [members, events, changes] = [members, events, changes].map(|count| number(count as f64));
    let method = format!(
        "With {members} members, {DEPARTMENTS} projects and teams, and {events} events, of which {changes} change access. \
         The past is the middle of the log, and no reply is reused. A member list's latency is the median of {requests} \
         requests a run from one client, to each side in turn; access changes are asked for once a run."
    );
    Ok(Findings { method, rows })
}

/// Returns the scene, and the paths of its departments' projects.
async fn set(installation: Installation, members: u64, span: Span) -> Result<(Scene, Vec<String>)> {
    let scene = Scene::on(installation, Size { members, events: 0, ..Size::TEAM }).await?;
    let (server, mut departments) = (scene.serve().await?, Vec::new());
    let path = |department: &Department| format!("/api/v1/projects/{}", department.project_id);
    for (number, (access, _)) in (1..=DEPARTMENTS).zip(ACCESS.iter().cycle()) {
        let name = format!("Department {number}");
        let project = server.owner.post(&Scene::api("projects"), json!({ "name": name, "access": access })).await?;
        let team = server.owner.post(&Scene::api("teams"), json!({ "name": name })).await?;
        let department = Department { project_id: text_at(&project, "/id")?, team_id: text_at(&team, "/id")? };
        let seat = json!({ "team_id": department.team_id, "role": "editor" });
        server.owner.post(&format!("{}/members", path(&department)), seat).await?;
        departments.push(department);
    }
    server.process.stop().await?;
    access::add(&scene, &departments, span).await?;
    Ok((scene, departments.iter().map(path).collect()))
}

async fn compare(settings: &Settings, mut row: Row, requests: u32, sides: [(&Client, &String); 2]) -> Result<Row> {
    for _ in 0..settings.runs() {
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..requests {
            for ((client, path), times) in sides.iter().zip(&mut times) {
                times.push(time(client, path).await?);
            }
        }
        let [figure, baseline] = times.map(|times| median(times).context("no request was made"));
        row.compare(figure?, baseline?);
    }
    Ok(row)
}

/// The reply is checked after the clock has stopped.
async fn time(client: &Client, path: &str) -> Result<f64> {
    let began = Instant::now();
    let json = client.get(path).await?;
    let time = milliseconds(began.elapsed());
    ensure!(json.contains(" Sample "), "{path} shows nobody");
    Ok(time)
}

/// The name, role and source of each member on the first page.
async fn standings(client: &Client, path: &str) -> Result<Vec<Value>> {
    let list: Value = serde_json::from_str(&client.get(path).await?)?;
    let members = list["items"].as_array().context("no list")?.iter();
    Ok(members.map(|member| json!([member["display_name"], member["role"], member["source"]])).collect())
}
