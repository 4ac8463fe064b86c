//! A task that was split into parts, and one that was filed in the wrong project.

use anyhow::Result;
use muster_model::tasks::machine::TaskAction::{self, *};
use muster_model::tasks::{NewTask, TaskMove};

use super::Story;
use super::people::Cast;
use super::work::{APP, MAPS};

/// "Route planning without a connection".
const PARENT: &str = "#4";
/// None is left in To do, where the demo's script would take it.
const PARTS: [(&str, &str, &[TaskAction]); 3] = [
    ("Keep the path network with each downloaded map", "Dev", &[Claim, Complete]),
    ("Find the shortest way between two points", "Farah", &[Claim]),
    ("Prefer marked trails to roads", "Chiara", &[Shelve]),
];

pub async fn split_and_move(story: &Story, cast: &Cast) -> Result<()> {
    let (muster, ada) = (&story.muster, &cast.get("Ada")?.caller);
    for (title, name, actions) in PARTS {
        let part = NewTask { title: title.into(), parent_id: Some(PARENT.into()), ..Default::default() };
        let id = muster.create_task(ada, APP, part).await?.id.to_string();
        for &action in actions {
            muster.act_on_task(&cast.get(name)?.caller, &id, action, Default::default()).await?;
        }
    }
    let title = "The footbridge at Elmford is drawn on the wrong bank".into();
    let stray = NewTask { title, status: Some("backlog".into()), ..Default::default() };
    let id = muster.create_task(ada, APP, stray).await?.id.to_string();
    muster.move_task(ada, &id, TaskMove { project_id: MAPS.into(), version: None }).await?;
    Ok(())
}
