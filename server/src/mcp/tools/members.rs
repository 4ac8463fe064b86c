use muster_model::Paging;
use muster_model::Permission::*;
use muster_model::inbox::{InboxFilter, Marked, ReadMarks};
use muster_model::invitations::{InvitedTo, NewInvitation};
use muster_model::members::MemberFilter;
use muster_model::projects::ProjectMemberFilter;
use muster_model::search::SearchQuery;

use super::*;

#[derive(Deserialize, JsonSchema)]
struct AboutTask {
    /// Only the items about this task. Leave it out for all.
    task: Option<String>,
}

pub(super) fn tools() -> Vec<Tool> {
    vec![
        Tool::new(
            "me_get",
            Reads,
            &[],
            "Who am I? Gives your name, role, sponsor, instructions, workspace and the task that you hold.",
            async |me: Agent, _: (Nothing,)| me.muster.who_am_i(&me.caller).await,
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
        Tool::new(
            "members_invite",
            Writes,
            &[MemberInvite, ProjectMembers],
            "Invite a person by email, to the workspace or to one project. You are never shown the link.",
            async |me: Agent, (at, invitation): (PerhapsInProject, NewInvitation)| {
                let to = at.project.map_or(InvitedTo::Workspace(me.ws), InvitedTo::Project);
                me.muster.invite(&me.caller, &to, invitation).await
            },
        ),
        Tool::new(
            "workspace_search",
            Reads,
            &[MemberRead, ProjectRead],
            "Find projects, tasks, knowledge and members by a phrase. Gives the first few of each kind.",
            async |me: Agent, (query,): (SearchQuery,)| me.muster.search(&me.caller, &me.ws, &query).await,
        ),
        Tool::new(
            "inbox_list",
            Reads,
            &[ProjectRead],
            "List your assignments, mentions, review requests and requested changes, newest first.",
            async |me: Agent, (paging,): (Paging,)| me.muster.inbox(&me.caller, &InboxFilter::default(), &paging).await,
        ),
        Tool::new(
            "inbox_mark_read",
            Writes,
            &[ProjectRead],
            "Mark your inbox items as read, once you have dealt with them.",
            async |me: Agent, (about,): (AboutTask,)| {
                let marks = ReadMarks { workspace: None, task_id: about.task };
                me.muster.mark_read(&me.caller, marks).await.map(|marked| Marked { marked })
            },
        ),
    ]
}
