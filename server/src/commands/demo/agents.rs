//! The demo's agents. One of them is a script, and has work waiting for it when the demo starts.

use anyhow::{Context, Result};
use muster_model::Keyed;
use muster_model::accounts::Secret;
use muster_model::agents::NewAgent;
use muster_model::labels::LabelInput;
use muster_model::roles::SystemRole;
use muster_model::runs::pickup::Takes;
use muster_model::tasks::NewTask;

use super::Story;
use super::people::{Cast, WORKSPACE};
use super::script::FIRST_BUG;
use super::work::APP;

/// The scripted agent takes the tasks with this label, and leaves people's alone.
pub const LABEL: &str = "scripted";

pub struct Tokens {
    pub assistant: Secret,
    pub script: Secret,
    pub script_id: String,
}

/// Ada sponsors both, so that the first sign-in can answer whatever the script asks.
pub async fn create(story: &Story, cast: &Cast) -> Result<Tokens> {
    let ada = &cast.get("Ada")?.caller;
    let create = async |name: &str, description: &str, role, label: Option<&str>| -> Result<(String, Secret)> {
        let takes = if label.is_some() { Takes::Labelled } else { Takes::Assigned };
        let agent = NewAgent {
            display_name: name.into(),
            description: Some(description.into()),
            takes: Some(takes.key().into()),
            takes_label: label.map(Into::into),
            ask_first: Some(role == SystemRole::Inherit),
            ..Default::default()
        };
        let agent = story.muster.create_agent(ada, WORKSPACE, agent, role).await?;
        Ok((agent.member.id.to_string(), agent.token.context("a new agent comes with a token")?))
    };
    story.muster.create_label(ada, APP, LabelInput { name: Some(LABEL.into()), ..Default::default() }).await?;
    let to_try = "The demo prints its token, for you to try.";
    let (_, assistant) = create("Ada's assistant", to_try, SystemRole::Inherit, None).await?;
    let scripted = "A fixed script, not a model. Assign it any task to see it play a run. Its costs are made up.";
    let (script_id, script) = create("Scripted worker", scripted, SystemRole::Agent, Some(LABEL)).await?;
    Ok(Tokens { assistant, script, script_id })
}

/// The script asks about this task at once. Meanwhile its schedule, which is overdue, gives it another to work on.
pub async fn give_work(story: &Story, cast: &Cast, script_id: &str) -> Result<()> {
    let task = NewTask {
        title: FIRST_BUG.into(),
        description: Some("With little space left, a download ends at 99% and leaves a broken map behind.".into()),
        priority: Some("high".into()),
        assignee_id: Some(script_id.into()),
        ..Default::default()
    };
    story.muster.create_task(&cast.get("Ada")?.caller, APP, task).await?;
    Ok(())
}
