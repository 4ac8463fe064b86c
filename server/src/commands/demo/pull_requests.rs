//! The app's repository, which tells a trigger of its pull requests.

use anyhow::Result;
use muster_core::{Caller, Delivery};
use muster_model::automations::TriggerInput;
use serde_json::json;

use super::Story;
use super::people::Cast;
use super::work::APP;

/// The number of the task, and the title and state of its pull request.
const PULL_REQUESTS: [(i64, &str, &str); 4] = [
    (1, "Keep each region's tiles in one file", "merged"),
    (3, "Answer range requests for map files", "merged"),
    (3, "Keep the part of a download that has arrived", "draft"),
    (5, "Fit the elevation chart into 320 px", "open"),
];

pub async fn link(story: &Story, cast: &Cast) -> Result<()> {
    let (muster, ada) = (&story.muster, &cast.get("Ada")?.caller);
    let input = TriggerInput {
        name: Some("The app's repository".into()),
        preset: Some(Some("github".into())),
        ..Default::default()
    };
    let trigger = muster.save_trigger(ada, APP, None, input).await?;
    for (number, (task, title, state)) in (211..).zip(PULL_REQUESTS) {
        let key = muster.task_by_number(ada, APP, &task.to_string()).await?.key;
        let body = json!({
            "action": if state == "merged" { "closed" } else { "opened" },
            "repository": { "full_name": "trails/app" },
            "pull_request": {
                "number": number,
                "html_url": format!("https://github.example.com/trails/app/pull/{number}"),
                "title": title,
                "draft": state == "draft",
                "merged": state == "merged",
                "updated_at": muster.now(),
                "head": { "ref": format!("muster/{}", key.to_lowercase()) },
            },
        })
        .to_string();
        let delivery =
            Delivery { body: body.as_bytes(), secrets: Vec::from_iter(trigger.secret.clone()), ..Default::default() };
        muster.deliver(&Caller::default(), &trigger.id.to_string(), delivery).await?;
    }
    Ok(())
}
