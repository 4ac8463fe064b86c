//! How long one client waits for each answer.

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::client::{expect_items, text_at, with_fresh_cursor};
use crate::installation::{Scene, Server};
use crate::parts::milliseconds;
use crate::report::{Row, median};
use crate::settings::Settings;

const PAGE_SIZE: usize = 50;

#[derive(Clone, Copy)]
enum Work {
    MemberList,
    FreshMemberList,
    MembersPage,
    BoardPage,
    TaskList,
    ClaimNext,
    AuditPage,
    AuditList,
}

/// The audit log comes before claiming, so that both sizes show entries of the filling.
const WORKS: [(Work, &str); 8] = [
    (Work::MemberList, "Member list"),
    (Work::FreshMemberList, "Member list, page not reused"),
    (Work::MembersPage, "Members page"),
    (Work::BoardPage, "Board page"),
    (Work::TaskList, "Task list, one column in queue order"),
    (Work::AuditPage, "Audit page"),
    (Work::AuditList, "Audit list"),
    (Work::ClaimNext, "Claim-next"),
];

pub fn requests(settings: &Settings) -> u32 {
    settings.full_or_smoke(25, 2)
}

pub async fn measure(settings: &Settings, large: &Scene, small: &Scene) -> Result<Vec<Row>> {
    let sizes = [(large, large.serve().await?), (small, small.serve().await?)];
    let mut rows = Vec::new();
    for (work, name) in WORKS {
        let mut row = Row::new(name, "ms").at_most(2.0);
        for _ in 0..settings.runs() {
            let mut times = [Vec::new(), Vec::new()];
            for _ in 0..requests(settings) {
                for ((scene, server), times) in sizes.iter().zip(&mut times) {
                    match time(work, scene, server).await {
                        Ok(time) => times.push(time),
                        Err(error) => {
                            eprintln!("{name}: {error:#}");
                            row.failures += 1;
                        }
                    }
                }
            }
            let [large_time, small_time] = times.map(|times| median(times).context(name));
            row.compare(large_time?, small_time?);
        }
        rows.push(row);
    }
    rows.push(unseen_member_pages(settings, &sizes[0].1).await?);
    Ok(rows)
}

/// Pages through the members. The row has no ratio, since the small workspace has too few pages.
async fn unseen_member_pages(settings: &Settings, server: &Server) -> Result<Row> {
    let (mut row, mut query) = (Row::new("Members page, each for the first time", "ms"), String::new());
    for _ in 0..requests(settings) {
        let list: Value = serde_json::from_str(&server.owner.get(&Scene::api(&format!("members{query}"))).await?)?;
        let Ok(cursor) = text_at(&list, "/next_cursor") else { break };
        query = format!("?cursor={cursor}");
        let (html, time) = timed(server.owner.get(&Scene::page(&format!("members{query}")))).await?;
        ensure!(html.contains(" Sample "), "the members page at {query} shows nobody");
        row.record(time);
    }
    Ok(row)
}

/// Returns the request's time in milliseconds. The reply is checked after the clock has stopped.
async fn time(work: Work, scene: &Scene, server: &Server) -> Result<f64> {
    let list = async |path: String, items| {
        let (json, time) = timed(server.owner.get(&path)).await?;
        expect_items(&json, "items", items).map(|()| time)
    };
    let page = async |path: String, expected: &str| {
        let (html, time) = timed(server.owner.get(&path)).await?;
        ensure!(html.contains(expected), "{path} does not show {expected:?}");
        Ok(time)
    };
    match work {
        Work::MemberList => list(Scene::api("members"), PAGE_SIZE).await,
        Work::FreshMemberList => list(with_fresh_cursor(&Scene::api("members")), PAGE_SIZE).await,
        Work::MembersPage => page(Scene::page("members"), "Bo Sample").await,
        Work::BoardPage => page(Scene::board_page(), "Inspect lamp").await,
        Work::TaskList => list(format!("{}?status=done&order=queue", scene.tasks_api()), PAGE_SIZE).await,
        Work::AuditPage => page(Scene::page("audit"), " Sample ").await,
        Work::AuditList => list(Scene::api("audit"), PAGE_SIZE).await,
        Work::ClaimNext => {
            let path = format!("{}/claim-next", scene.tasks_api());
            let (task, time) = timed(server.agent.post(&path, json!({}))).await?;
            // Giving it back keeps the queue at its size, however many runs there are.
            server.agent.post(&format!("/api/v1/tasks/{}/release", text_at(&task, "/id")?), json!({})).await?;
            Ok(time)
        }
    }
}

async fn timed<T>(request: impl Future<Output = Result<T>>) -> Result<(T, f64)> {
    let began = Instant::now();
    Ok((request.await?, milliseconds(began.elapsed())))
}
