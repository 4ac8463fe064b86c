//! The list of 50 members, against the same server's `/healthz`.

use std::time::Duration;

use anyhow::{Result, ensure};
use futures::future::join_all;
use tokio::time::{Instant, sleep_until};

use crate::bare;
use crate::client::{Client, expect_items, with_fresh_cursor};
use crate::fill::{Size, people};
use crate::installation::{Scene, Server};
use crate::report::{Findings, Row, Sample};
use crate::settings::{Database, Settings};
use crate::wrk::{Load, WARM_UP};

const MEMBERS: usize = Size::TEAM.members as usize;
/// The members who are filled in, which is all but the owner and the agent.
pub const PEOPLE: u64 = Size::TEAM.members - 2;

pub async fn run(settings: &Settings, database: Database) -> Result<Findings> {
    let scene = Scene::new(settings, database, Size::TEAM).await?;
    let Server { process: _server, owner, agent } = scene.serve().await?;
    let (_bare_server, bare_client) = bare::start().await?;
    let (visitor, list, page) = (Client::new(&owner.origin)?, Scene::api("members"), Scene::page("members"));
    for (client, path) in [(&owner, &list), (&agent, &list), (&owner, &with_fresh_cursor(&list))] {
        expect_items(&client.get(path).await?, "items", MEMBERS)?;
    }
    let html = owner.get(&page).await?;
    let is_on_the_page = |person| html.contains(&format!(">{}<", people::name(person)));
    ensure!((0..PEOPLE).all(is_on_the_page), "the members page leaves someone out");

    let aim = if database == Database::Sqlite { 0.2 } else { 0.15 };
    let (time, tasks_per_second) = (settings.load_time(), settings.full_or_smoke(100, 5));
    let (bare_route, healthz) = (Load::on(&bare_client, "/"), Load::on(&visitor, "/healthz"));
    let mut health = Row::new("/healthz, against a bare axum route", "/s");
    let mut quiet = [
        (
            Row::new("Member list, with each member's cookie in turn", "/s").at_least(aim),
            Load::on(&owner, &list).by_people(PEOPLE),
        ),
        (Row::new("Member list, with one agent's token", "/s").at_least(aim), Load::on(&agent, &list)),
        (Row::new("Member list, page not reused", "/s"), Load::on(&owner, &list).with_fresh_cursors()),
        (Row::new("Members page", "/s"), Load::on(&owner, &page)),
    ];
    let mut busy = Row::new("Member list, while tasks are created", "/s").at_least(aim);
    // A server that starved the writer would make the row above look good.
    let mut writer = Row::new("Tasks created meanwhile, against those asked for", "/s").at_least(0.9);

    let signed_in_list = Load::on(&owner, &list).by_people(PEOPLE);
    if !settings.smoke {
        // Opens the database's connections, and has them prepare their statements.
        busy.failures += signed_in_list.run(WARM_UP).await?.failures;
    }
    for _ in 0..settings.runs() {
        let bare_rate = bare_route.run(time).await?;
        let baseline = healthz.run(time).await?;
        health.compare(baseline, bare_rate);
        for (row, load) in &mut quiet {
            row.compare(load.run(time).await?, baseline);
        }
        let (listed, created) =
            tokio::join!(signed_in_list.run(time), create_steadily(&scene, &owner, tasks_per_second, time));
        busy.compare(listed?, baseline);
        busy.failures += created.failures;
        writer.compare(created, f64::from(tasks_per_second));
    }
    Ok(Findings {
        method: format!(
            "`wrk -t1 -c32` for {time:?} a run, on {MEMBERS} members. Unless a row names another, the baseline is the \
             same server's `/healthz`. The writer is another client, which creates {tasks_per_second} tasks a second."
        ),
        rows: [health].into_iter().chain(quiet.map(|(row, _)| row)).chain([busy, writer]).collect(),
    })
}

/// Each request leaves on time, whether or not the one before it was answered. Returns the tasks created a second.
async fn create_steadily(scene: &Scene, client: &Client, per_second: u32, time: Duration) -> Sample {
    let (began, count) = (Instant::now(), per_second * time.as_secs() as u32);
    let create = async |index| {
        sleep_until(began + time * index / count).await;
        scene.create_task(client).await
    };
    let errors: Vec<_> = join_all((0..count).map(create)).await.into_iter().filter_map(Result::err).collect();
    if let Some(first) = errors.first() {
        eprintln!("Creating a task: {first:#}");
    }
    let failures = errors.len() as u64;
    Sample { value: (u64::from(count) - failures) as f64 / began.elapsed().max(time).as_secs_f64(), failures }
}
