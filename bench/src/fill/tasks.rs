//! The tasks of a project that has run for long, so that most are finished.

use anyhow::Result;

use super::bulk::{cell, insert};
use super::people::member_id;
use super::{Plan, id, pick, scatter};
use crate::installation::Store;

const STATUSES: [(&str, u64); 8] = [
    ("done", 60),
    ("todo", 14),
    ("backlog", 12),
    ("in_progress", 4),
    ("cancelled", 4),
    ("review", 3),
    ("blocked", 2),
    ("failed", 1),
];
/// Each priority with the rank that it gives an unfinished task, and its share of the tasks.
const PRIORITIES: [((&str, i64), u64); 4] =
    [(("critical", 0), 5), (("high", 1), 20), (("medium", 2), 55), (("low", 3), 20)];
const DESCRIPTION: &str = "Check the wick and the oil, and note both in the log.";
/// However many tasks there are, this many say more. They are spread evenly, from the oldest on.
pub const RARE_TASKS: u64 = 5;
const RARE_REMARK: &str = " A wombat sleeps here.";

fn title(number: u64) -> String {
    format!("Inspect lamp {number}")
}

pub(super) async fn add(store: &mut Store, plan: &Plan<'_>) -> Result<()> {
    let task = |number| {
        let (status, time) = (pick(STATUSES, scatter(number, 2)), plan.time_of(number, plan.tasks));
        let (priority, rank) = pick(PRIORITIES, scatter(number, 3));
        let rank = if matches!(status, "done" | "cancelled") { i64::MAX - time } else { rank };
        let is_assigned = !matches!(status, "todo" | "backlog");
        [
            ("id", cell(id("tsk", number))),
            ("project_id", cell(&plan.scene.project_id)),
            ("number", cell(number)),
            ("title", cell(title(number))),
            ("status", cell(status)),
            ("priority", cell(priority)),
            ("rank", cell(rank)),
            ("assignee_id", is_assigned.then(|| member_id(scatter(number, 4) % plan.people))),
            ("creator_id", cell(member_id(scatter(number, 5) % plan.people))),
            ("version", cell(1)),
            ("created_at", cell(time)),
            ("updated_at", cell(time)),
        ]
    };
    let text = |number: u64| {
        let is_rare = (number - 1).is_multiple_of(plan.tasks.div_ceil(RARE_TASKS));
        let description = format!("{DESCRIPTION}{}", if is_rare { RARE_REMARK } else { "" });
        [
            ("task_id", cell(id("tsk", number))),
            ("search_text", cell(format!("{}\n{description}", title(number)).to_lowercase())),
            ("description", cell(description)),
        ]
    };
    insert(store, "tasks", (1..=plan.tasks).map(task)).await?;
    insert(store, "task_texts", (1..=plan.tasks).map(text)).await?;
    store.execute(&format!("UPDATE projects SET last_task_number = {}", plan.tasks)).await
}
