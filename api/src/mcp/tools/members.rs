use muster_model::Paging;
use muster_model::Permission::*;
use muster_model::members::MemberFilter;
use muster_model::projects::ProjectMemberFilter;

use super::*;

#[derive(Deserialize, JsonSchema)]
struct NoArguments {}

pub(super) fn tools() -> Vec<Tool> {
    vec![
        Tool::new(
            "me_get",
            Reads,
            &[],
            "Who am I? Gives your name, role, sponsor, instructions, workspace and the task that you hold.",
            async |me: Agent, _: (NoArguments,)| me.muster.who_am_i(&me.caller).await,
        ),
        Tool::new(
            "members_list",
            Reads,
            &[MemberRead],
            "List the workspace's people and agents by name, with their roles and ids.",
            async |me: Agent, (filter, paging): (MemberFilter, Paging)| {
                me.muster.members(&me.caller, &me.ws, &filter, &paging).await
            },
        ),
        Tool::new(
            "members_list_in_project",
            Reads,
            &[ProjectRead],
            "List who can read one project. Use it to find whom to assign, mention or hand a task to.",
            async |me: Agent, (at, filter, paging): (InProject, ProjectMemberFilter, Paging)| {
                me.muster.project_members(&me.caller, &at.project, &filter, &paging).await
            },
        ),
    ]
}
