//! The demo's sprint, which goes on beside the rest of the story and is still under way at its end.

use std::collections::VecDeque;

use anyhow::Result;
use muster_core::Muster;
use muster_model::Timestamp;
use muster_model::goals::GoalInput;
use muster_model::tasks::machine::TaskAction::{self, Cancel, Claim, Complete, Reopen};
use muster_model::tasks::{NewTask, Reordering, TaskChange};
use muster_model::time::DAY;

use super::Story;
use super::people::Cast;
use super::work::APP;

/// What is left of the story when the sprint begins is cut into so many stages.
const STAGES: u32 = 11;

/// Each task's title, estimate and assignee, and the stage at which it is added.
const TASKS: [(&str, f64, Option<&str>, u32); 10] = [
    ("Record a walk with the screen off", 5.0, Some("Dev"), 0),
    ("Pause and resume a recording", 3.0, Some("Inês"), 0),
    ("Show distance and climb while recording", 3.0, Some("Chiara"), 0),
    ("Ask for the location only when it is needed", 2.0, Some("Bruno"), 0),
    ("Name a walk when it ends", 0.5, Some("Chiara"), 0),
    ("Smooth the track under trees", 5.0, Some("Inês"), 0),
    ("Count steps as well", 3.0, Some("Bruno"), 0),
    ("A recording drains the battery on old phones", 5.0, Some("Dev"), 3),
    ("Export a walk as GPX", 2.0, Some("Inês"), 6),
    ("Add photos to a walk", 3.0, None, 6),
];

enum Happening {
    Added,
    Acts(&'static [TaskAction]),
    Estimated(f64),
    PutBefore(usize),
}

/// The stage, the task's place in [`TASKS`], and what happens to it.
const LATER: [(u32, usize, Happening); 13] = [
    (1, 3, Happening::Acts(&[Claim, Complete])),
    (2, 1, Happening::Acts(&[Claim, Complete])),
    (3, 4, Happening::Acts(&[Claim, Complete])),
    (4, 0, Happening::Acts(&[Claim, Complete])),
    (5, 5, Happening::Estimated(8.0)),
    (5, 2, Happening::Acts(&[Claim, Complete])),
    (7, 1, Happening::Acts(&[Reopen])),
    (8, 6, Happening::Acts(&[Cancel])),
    (8, 1, Happening::Acts(&[Claim, Complete])),
    (9, 8, Happening::PutBefore(5)),
    (9, 5, Happening::Acts(&[Claim])),
    (10, 7, Happening::Acts(&[Claim, Complete])),
    (10, 9, Happening::Estimated(2.0)),
];

#[derive(Default)]
pub struct Sprint {
    goal_id: String,
    task_ids: Vec<String>,
    ahead: VecDeque<(Timestamp, usize, Happening)>,
}

pub async fn plan(story: &mut Story, cast: &Cast) -> Result<()> {
    let (start, chiara) = (story.muster.now(), cast.get("Chiara")?);
    let due = start + story.time_left + 3 * DAY;
    let sprint = |title: &str, start: Timestamp, due: Timestamp| GoalInput {
        title: Some(title.into()),
        lead_id: Some(Some(chiara.member_id.clone())),
        start_date: Some(Some(start.day())),
        due_date: Some(Some(due.day())),
        ..Default::default()
    };
    let goal = story.muster.create_goal(&chiara.caller, APP, sprint("Sprint 7: Recording a walk", start, due)).await?;
    story.muster.create_goal(&chiara.caller, APP, sprint("Sprint 8: Sharing", due + DAY, due + 14 * DAY)).await?;

    let added = TASKS.iter().enumerate().map(|(place, &(.., stage))| (stage, place, Happening::Added));
    let mut ahead = Vec::from_iter(
        added.chain(LATER).map(|(stage, place, what)| (start + story.time_left * stage / STAGES, place, what)),
    );
    ahead.sort_by_key(|(at, ..)| *at);
    story.sprint = Sprint { goal_id: goal.id.to_string(), task_ids: Vec::new(), ahead: ahead.into() };
    story.sprint.catch_up(&story.muster, cast).await
}

impl Sprint {
    /// Lets happen what is due by now.
    pub async fn catch_up(&mut self, muster: &Muster, cast: &Cast) -> Result<()> {
        let lead = &cast.get("Chiara")?.caller;
        while let Some((_, place, what)) = self.ahead.pop_front_if(|(at, ..)| *at <= muster.now()) {
            let (title, estimate, name, _) = TASKS[place];
            let assignee = name.map(|name| cast.get(name)).transpose()?;
            match what {
                Happening::Added => {
                    let task = NewTask {
                        title: title.into(),
                        status: assignee.is_none().then(|| "backlog".into()),
                        assignee_id: assignee.map(|person| person.member_id.clone()),
                        goal_id: Some(self.goal_id.clone()),
                        estimate: Some(estimate),
                        ..Default::default()
                    };
                    self.task_ids.push(muster.create_task(lead, APP, task).await?.id.to_string());
                }
                Happening::Acts(actions) => {
                    let caller = assignee.map_or(lead, |person| &person.caller);
                    for &action in actions {
                        muster.act_on_task(caller, &self.task_ids[place], action, Default::default()).await?;
                    }
                }
                Happening::Estimated(size) => {
                    let change = TaskChange { estimate: Some(Some(size)), ..Default::default() };
                    muster.update_task(lead, &self.task_ids[place], change).await?;
                }
                Happening::PutBefore(other) => {
                    let order = Reordering { before: Some(self.task_ids[other].clone()), ..Default::default() };
                    muster.reorder_task(lead, &self.task_ids[place], order).await?;
                }
            }
        }
        Ok(())
    }
}
