//! A trigger for Alertmanager, whose one incident fires, is repeated and is resolved.

use anyhow::Result;
use muster_core::{Caller, Delivery};
use muster_model::Keyed;
use muster_model::automations::{TaskTemplate, TriggerInput};
use muster_model::trigger_presets::TriggerPreset::Alertmanager;
use serde_json::json;

use super::Story;
use super::people::Cast;
use super::work::APP;

pub async fn raise_one(story: &Story, cast: &Cast) -> Result<()> {
    let input = TriggerInput {
        name: Some("Production alerts".into()),
        preset: Some(Some(Alertmanager.key().into())),
        task: Some(TaskTemplate { priority: Some("high".into()), ..Alertmanager.task() }),
        assignee_id: Some(Some(cast.get("Hana")?.member_id.clone())),
        ..Default::default()
    };
    let trigger = story.muster.save_trigger(&cast.get("Ada")?.caller, APP, None, input).await?;
    let labels = json!({ "alertname": "TileCacheFull", "severity": "warning" });
    let began = story.muster.now();
    for status in ["firing", "firing", "resolved"] {
        let alert = json!({
            "status": status, "labels": labels, "startsAt": began, "generatorURL": "https://prometheus.example.com/graph",
            "annotations": { "summary": "The tile cache is 97% full.", "description": "New regions may fail to load." },
        });
        let body =
            json!({ "status": status, "groupKey": "tiles", "commonLabels": labels, "alerts": [alert] }).to_string();
        let secrets = Vec::from_iter(trigger.secret.clone());
        let delivery = Delivery { body: body.as_bytes(), secrets, ..Default::default() };
        story.muster.deliver(&Caller::default(), &trigger.id.to_string(), delivery).await?;
    }
    Ok(())
}
