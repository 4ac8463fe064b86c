use muster_model::Permission::*;
use muster_model::goals::GoalInput;
use muster_model::sprints::EndSprint;
use muster_model::{Error, Paging};
use serde_json::json;

use super::*;

#[derive(Deserialize, JsonSchema)]
struct OptionalGoal {
    /// The id of the goal to change. Leave it out to create one.
    goal: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
struct Reported {
    /// A goal's id, to get its load and burn-up instead.
    report: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
struct Ending {
    /// Ends the sprint, instead of changing it. This cannot be undone.
    end: Option<bool>,
    /// With `end`: the goal that takes its unfinished tasks.
    next_goal_id: Option<String>,
}

pub(super) fn tools() -> Vec<Tool> {
    vec![
        Tool::new(
            "goals_list",
            Reads,
            &[ProjectRead],
            "List a project's goals, each with its lead and how many of its tasks are done.",
            async |me: Agent, (at, of, paging): (InProject, Reported, Paging)| match of.report {
                Some(goal) => me.muster.sprint_report(&me.caller, &at.project, &goal).await.map(|report| json!(report)),
                None => me.muster.goals(&me.caller, &at.project, &paging).await.map(|goals| json!(goals)),
            },
        ),
        Tool::new(
            "goals_write",
            Destroys,
            &[GoalManage],
            "Create a goal, which needs a title, or overwrite the given fields of one that exists.",
            async |me: Agent, (at, which, Ending { end, next_goal_id }, input): (InProject, OptionalGoal, Ending, GoalInput)| {
                let (version, ends) = (input.version, end == Some(true));
                match which.goal {
                    Some(goal) if ends && input == (GoalInput { version, ..Default::default() }) => {
                        me.muster.end_sprint(&me.caller, &at.project, &goal, EndSprint { next_goal_id, version }).await
                    }
                    _ if ends || next_goal_id.is_some() => {
                        Err(Error::invalid("end", "To end a sprint, give only goal, end and next_goal_id."))
                    }
                    Some(goal) => me.muster.update_goal(&me.caller, &at.project, &goal, input).await,
                    None => me.muster.create_goal(&me.caller, &at.project, input).await,
                }
            },
        ),
    ]
}
