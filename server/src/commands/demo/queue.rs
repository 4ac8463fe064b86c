//! What keeps the demo's queue going: its schedules, its trigger, and some days of work by the scripted agent.

use anyhow::Result;
use muster_core::{Caller, Credential, Delivery};
use muster_model::accounts::Secret;
use muster_model::automations::{ScheduleInput, TaskTemplate, TriggerInput};
use muster_model::queue::RateLimitInput;
use muster_model::tasks::ActionInput;
use muster_model::tasks::machine::TaskAction::{Approve, Claim, Fail, SubmitReview};
use muster_model::time::{DAY, HOUR, MINUTE};

use super::agents::LABEL;
use super::people::Cast;
use super::script::{CHORE, SUMMARY};
use super::work::APP;
use super::{Story, spend};

const REGIONS: [&str; 8] = [
    "Northern Ridge",
    "Elmford",
    "the lake paths",
    "the coast",
    "Ash Valley",
    "the moors",
    "Greystone",
    "the east bank",
];

pub async fn run_in(story: &mut Story, cast: &Cast, script: &Secret) -> Result<()> {
    let (muster, ada, hana) = (story.muster.clone(), &cast.get("Ada")?.caller, &cast.get("Hana")?.caller);
    let template = |title: &str, is_for_the_script: bool| {
        let labels = is_for_the_script.then(|| vec![LABEL.to_owned()]);
        Some(TaskTemplate { title: title.into(), priority: Some("low".into()), labels, ..Default::default() })
    };
    let input = TriggerInput {
        name: Some("Map changes".into()),
        task: template("Rebuild the tiles for {{payload.region}}", true),
        ..Default::default()
    };
    let trigger = muster.save_trigger(ada, APP, None, input).await?;
    for (at, region) in REGIONS.iter().enumerate() {
        let body = serde_json::json!({ "region": region }).to_string();
        let delivery =
            Delivery { body: body.as_bytes(), secrets: Vec::from_iter(trigger.secret.clone()), ..Default::default() };
        let task = muster
            .deliver(&Caller::default(), &trigger.id.to_string(), delivery)
            .await?
            .id
            .map(|id| id.to_string())
            .unwrap_or_default();
        let agent = Caller::new(Credential::Bearer(script.clone()), None, None);
        let steps = match at % 4 {
            2 => vec![(&agent, Claim, ""), (&agent, Fail, "Failed by the demo's script, to show a failure.")],
            _ => vec![(&agent, Claim, ""), (&agent, SubmitReview, SUMMARY), (ada, Approve, "")],
        };
        for (actor, action, comment) in steps {
            muster
                .act_on_task(
                    actor,
                    &task,
                    action,
                    ActionInput { comment: Some(comment.into()), member_id: None, ..Default::default() },
                )
                .await?;
            // The runs that fail report nothing, to show how that reads.
            if action == Claim && at % 4 != 2 {
                spend::report(story, &agent, &task, 12 * region.len() as i64).await?;
            }
            story.pass(MINUTE * 4);
        }
        story.work_for(if at % 3 == 0 { HOUR } else { DAY }, cast).await?;
    }
    for (name, cron, timezone, title) in [
        ("Weekly crash review", "0 9 * * 1", "Europe/Lisbon", "Go through last week's crash reports"),
        ("Work for the scripted agent", "*/2 * * * *", "UTC", CHORE),
    ] {
        let input = ScheduleInput {
            name: Some(name.into()),
            cron: Some(cron.into()),
            timezone: Some(timezone.into()),
            task: template(title, title == CHORE),
            paused: None,
            version: None,
        };
        muster.save_schedule(hana, APP, None, input).await?;
    }
    muster
        .save_rate_limit(
            ada,
            APP,
            None,
            RateLimitInput { member_id: None, requests: Some(600), per_seconds: Some(60), version: None },
        )
        .await?;
    Ok(())
}
