//! One change pushed to thousands of sockets, against a bare broadcast to as many.

mod crowd;

use anyhow::Result;
use crowd::Crowd;
use reqwest::Method;
use serde_json::json;

use crate::bare;
use crate::client::{Client, succeed, text_at};
use crate::fill::{Size, people};
use crate::installation::Scene;
use crate::report::{Findings, KILOBYTE, Row, Sample, number};
use crate::settings::{Database, Settings};

const TASK_CREATED: &str = "task.created";
const ROLE_CHANGED: &str = "membership.role_changed";
const PROJECT_UPDATED: &str = "project.updated";
const TEAM_DELETED: &str = "team.deleted";

pub async fn run(settings: &Settings, database: Database) -> Result<Findings> {
    let (sockets, pushes) = (settings.full_or_smoke(5000, 50), settings.runs() * settings.full_or_smoke(2, 1));
    // Beside the listeners there are the owner, the agent, and the member whose role changes.
    let scene = Scene::new(settings, database, Size { members: sockets + 3, ..Size::TEAM }).await?;
    let (server, (bare_server, bare_client)) = (scene.serve().await?, bare::start().await?);
    let member = Scene::api(&format!("members/{}", people::member_id(sockets)));
    let set_role = async |role: &str| {
        succeed(server.owner.request(Method::PATCH, &member).json(&json!({ "role": role }))).await.map(drop)
    };
    let rename_project = async |round: usize| {
        let name = json!({ "name": format!("Round {round}") });
        succeed(server.owner.request(Method::PATCH, &scene.project_api()).json(&name)).await.map(drop)
    };
    let mut teams = Vec::new();
    for round in 0..pushes {
        let team = server.owner.post(&Scene::api("teams"), json!({ "name": format!("Watch {round}") })).await?;
        teams.push(Scene::api(&format!("teams/{}", text_at(&team, "/id")?)));
    }
    let delete = async |path: &str| succeed(server.owner.request(Method::DELETE, path)).await.map(drop);
    // Whatever role the filling gave, each change from here on is a real one.
    set_role("member").await?;

    let (memory_before, bare_memory_before) = (server.process.resident_bytes()?, bare_server.resident_bytes()?);
    let mut crowd = Crowd::open(&server.owner.origin, &Scene::api("live"), sockets).await?;
    let mut bare_crowd = Crowd::open(&bare_client.origin, "/live", sockets).await?;

    let mut work = Row::new("A new task reaches the last socket", "ms").at_most(2.0);
    let mut access = Row::new("A change of role reaches the last socket", "ms");
    let mut project = Row::new("A change to a project reaches the last socket", "ms");
    let mut rights = Row::new("A team deleted, so that all read their rights again", "ms");
    // After one push, every socket has finished starting.
    work.failures += crowd.push(TASK_CREATED, scene.create_task(&server.owner)).await?.failures;
    work.failures += broadcast(&mut bare_crowd, &bare_client, &crowd.last_frame).await?.failures;
    for (round, role) in ["viewer", "member"].into_iter().cycle().take(pushes as usize).enumerate() {
        let figure = crowd.push(TASK_CREATED, scene.create_task(&server.owner)).await?;
        work.compare(figure, broadcast(&mut bare_crowd, &bare_client, &crowd.last_frame).await?);
        let figure = crowd.push(ROLE_CHANGED, set_role(role)).await?;
        access.compare(figure, broadcast(&mut bare_crowd, &bare_client, &crowd.last_frame).await?);
        let figure = crowd.push(PROJECT_UPDATED, rename_project(round)).await?;
        project.compare(figure, broadcast(&mut bare_crowd, &bare_client, &crowd.last_frame).await?);
        let figure = crowd.push(TEAM_DELETED, delete(&teams[round])).await?;
        rights.compare(figure, broadcast(&mut bare_crowd, &bare_client, &crowd.last_frame).await?);
        if work.failures + access.failures + project.failures + rights.failures > 0 {
            // A socket that was lost stays lost, and each further push would wait out its time.
            break;
        }
    }

    let mut memory = Row::new("Memory for each socket", "kB").at_most(30.0);
    let mut bare_memory = Row::new("Memory for each socket of the bare server", "kB");
    memory.record((server.process.resident_bytes()? - memory_before) / sockets as f64 / KILOBYTE);
    bare_memory.record((bare_server.resident_bytes()? - bare_memory_before) / sockets as f64 / KILOBYTE);
    Ok(Findings {
        method: format!(
            "{} sockets, each of a different member, and {pushes} pushes of each kind, timed from sending the request. \
             The baseline is a bare axum server that broadcasts the same frame. Memory is the growth of the resident \
             set from before the first socket until after the last push.",
            number(sockets as f64),
        ),
        rows: vec![work, access, project, rights, memory, bare_memory],
    })
}

async fn broadcast(crowd: &mut Crowd, bare_client: &Client, frame: &str) -> Result<Sample> {
    let request = bare_client.request(Method::POST, "/broadcast").body(frame.to_owned());
    crowd.push("seq", async { succeed(request).await.map(drop) }).await
}
