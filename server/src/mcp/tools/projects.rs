use muster_model::Paging;
use muster_model::Permission::*;
use muster_model::goals::GoalInput;
use muster_model::labels::LabelInput;
use muster_model::projects::NewProject;

use super::*;

#[derive(Deserialize, JsonSchema)]
struct PerhapsGoal {
    /// The id of the goal to change. Leave it out to create one.
    goal: Option<String>,
}

pub(super) fn tools() -> Vec<Tool> {
    vec![
        Tool::new(
            "projects_list",
            Reads,
            &[ProjectRead],
            "List the projects that you can read, each with its slug and your permissions there.",
            async |me: Agent, (paging,): (Paging,)| me.muster.projects(&me.caller, &me.ws, &paging).await,
        ),
        Tool::new(
            "projects_get",
            Reads,
            &[ProjectRead],
            "Read one project, with its whole description.",
            async |me: Agent, (at,): (InProject,)| me.muster.project(&me.caller, &at.project).await,
        ),
        Tool::new(
            "projects_create",
            Writes,
            &[ProjectCreate],
            "Create a project. You and your sponsor own it.",
            async |me: Agent, (project,): (NewProject,)| me.muster.create_project(&me.caller, &me.ws, project).await,
        ),
        Tool::new(
            "labels_list",
            Reads,
            &[ProjectRead],
            "List a project's labels. Put them on a task with tasks_update.",
            async |me: Agent, (at, paging): (InProject, Paging)| {
                me.muster.labels(&me.caller, &at.project, &paging).await
            },
        ),
        Tool::new(
            "labels_create",
            Writes,
            &[LabelManage],
            "Create a label from a name and, if you like, a colour such as #4f52d9.",
            async |me: Agent, (at, label): (InProject, LabelInput)| {
                me.muster.create_label(&me.caller, &at.project, label).await
            },
        ),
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
            async |me: Agent, (at, which, input): (InProject, PerhapsGoal, GoalInput)| match which.goal {
                Some(goal) => me.muster.update_goal(&me.caller, &at.project, &goal, input).await,
                None => me.muster.create_goal(&me.caller, &at.project, input).await,
            },
        ),
    ]
}
