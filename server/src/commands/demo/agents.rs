//! The demo's agents. One of them is a script, which keeps the board moving through the JSON API, like any agent.

use std::time::Duration;

use anyhow::{Context, Result};
use muster_model::accounts::Secret;
use muster_model::agents::{NewAgent, Waiting};
use muster_model::limits;
use muster_model::roles::SystemRole;
use muster_model::tasks::{ActionInput, Task};

use super::Story;
use super::people::{Cast, WORKSPACE};
use super::work::APP;
use crate::client::Client;

/// The scripted agent works slowly enough for a visitor to watch a card move, and to find some tasks left.
const PACE: Duration = Duration::from_secs(40);

pub const SUMMARY: &str = "Submitted by the demo's script. No real work was done.";

pub struct Tokens {
    pub assistant: Secret,
    pub script: Secret,
}

pub async fn create(story: &Story, cast: &Cast) -> Result<Tokens> {
    let create = async |sponsor: &str, name: &str, description: &str, role| -> Result<Secret> {
        let agent = NewAgent { display_name: name.into(), description: Some(description.into()), ..Default::default() };
        let agent = story.muster.create_agent(&cast.get(sponsor)?.caller, WORKSPACE, agent, role).await?;
        agent.token.context("a new agent comes with a token")
    };
    let script = "A fixed script, not a model: it claims a task, waits, and submits it.";
    Ok(Tokens {
        assistant: create("Ada", "Ada's assistant", "The demo prints its token, for you to try.", SystemRole::Inherit)
            .await?,
        script: create("Chiara", "Scripted worker", script, SystemRole::Agent).await?,
    })
}

/// A visitor may stop the agent or take its task, so every refusal is followed by a pause and a fresh start.
pub async fn run_script(client: Client) {
    let waiting = Waiting { wait: Some(limits::LONGEST_WAIT_SECONDS) };
    let summary = ActionInput { comment: Some(SUMMARY.into()), member_id: None, ..Default::default() };
    loop {
        tokio::time::sleep(PACE / 8).await;
        if let Ok(Some(task)) = client.post::<Option<Task>>(&["projects", APP, "tasks", "claim-next"], &waiting).await {
            tokio::time::sleep(PACE).await;
            let _ = client.post::<Task>(&["tasks", &task.id.to_string(), "submit-review"], &summary).await;
        }
    }
}
