use muster_model::Paging;
use muster_model::Permission::*;
use muster_model::goals::GoalInput;

use super::*;

#[derive(Deserialize, JsonSchema)]
struct OptionalGoal {
    /// The id of the goal to change. Leave it out to create one.
    goal: Option<String>,
}

pub(super) fn tools() -> Vec<Tool> {
    vec![
        Tool::new(
            "goals_list",
            Reads,
            &[ProjectRead],
            "List a project's goals, each with its lead and how many of its tasks are done.",
            async |me: Agent, (at, paging): (InProject, Paging)| {
                me.muster.goals(&me.caller, &at.project, &paging).await
            },
        ),
        Tool::new(
            "goals_write",
            Destroys,
            &[GoalManage],
            "Create a goal, which needs a title, or overwrite the given fields of one that exists.",
            async |me: Agent, (at, which, input): (InProject, OptionalGoal, GoalInput)| match which.goal {
                Some(goal) => me.muster.update_goal(&me.caller, &at.project, &goal, input).await,
                None => me.muster.create_goal(&me.caller, &at.project, input).await,
            },
        ),
    ]
}
