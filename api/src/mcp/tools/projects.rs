use muster_model::Paging;
use muster_model::Permission::*;
use muster_model::projects::NewProject;

use super::*;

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
    ]
}
