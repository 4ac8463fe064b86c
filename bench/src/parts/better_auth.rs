//! The list of 50 members, against Better Auth's on the same PostgreSQL server.

use std::time::Duration;

use anyhow::Result;
use serde::Deserialize;
use tokio::process::Command;

use super::lists::PEOPLE;
use crate::client::{Client, expect_items};
use crate::fill::Size;
use crate::installation::{Scene, postgres};
use crate::process::Process;
use crate::report::{Findings, Row};
use crate::settings::{Database, Settings};
use crate::wrk::{Load, WARM_UP};

const MEMBERS: usize = Size::TEAM.members as usize;
/// Node.js compiles what runs often, and reaches its speed only then.
const NODE_WARM_UP: Duration = Duration::from_secs(10);

/// What the Better Auth server prints when it is ready.
#[derive(Deserialize)]
struct Rival {
    version: String,
    origin: String,
    path: String,
    cookie: String,
}

pub async fn run(settings: &Settings) -> Result<Findings> {
    let mut node = Command::new("node");
    node.arg(settings.end2end.join("bench/better-auth/server.js"));
    node.args([postgres::create_database(settings).await?, MEMBERS.to_string()]);
    node.env_clear().envs(std::env::var_os("PATH").map(|path| ("PATH", path))).env("NODE_ENV", "production");
    let mut rival_server = Process::start(&mut node)?;
    let rival: Rival = serde_json::from_str(&rival_server.printed_after("Ready: ").await?)?;
    let rival_client = Client::new(&rival.origin)?.with_cookie(&rival.cookie);
    expect_items(&rival_client.get(&rival.path).await?, "members", MEMBERS)?;

    let scene = Scene::new(settings, Database::Postgres, Size::TEAM).await?;
    let (server, list) = (scene.serve().await?, Scene::api("members"));
    expect_items(&server.owner.get(&list).await?, "items", MEMBERS)?;

    let (theirs, ours) =
        (Load::on(&rival_client, &rival.path).patiently(), Load::on(&server.owner, &list).by_people(PEOPLE));
    let ours_afresh = Load::on(&server.owner, &list).with_fresh_cursors();
    let mut reused = Row::new("Member list", "/s").at_least(50.0);
    let mut afresh = Row::new("Member list, page not reused", "/s");
    theirs.run(settings.full_or_smoke(NODE_WARM_UP, WARM_UP)).await?;
    reused.failures += ours.run(WARM_UP).await?.failures;
    let time = settings.load_time();
    for _ in 0..settings.runs() {
        // Better Auth runs longer, or the requests that are cut off at the end would be a large share of the few that
        // it answers.
        let baseline = theirs.run(3 * time).await?;
        reused.compare(ours.run(time).await?, baseline);
        afresh.compare(ours_afresh.run(time).await?, baseline);
    }
    Ok(Findings {
        method: format!(
            "`wrk -t1 -c32` for {time:?} a run, on {MEMBERS} members. The baseline is `list-members` of Better Auth \
             {}, run three times as long, in one Node.js process, with its cookie cache and joins on and its rate limiter off.",
            rival.version
        ),
        rows: vec![reused, afresh],
    })
}
