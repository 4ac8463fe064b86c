use muster_model::Permission::*;
use muster_model::invitations::{InvitedTo, NewInvitation};

use super::*;

#[derive(Deserialize, JsonSchema)]
struct OptionalProject {
    /// A project's id or slug. Leave it out for the workspace.
    project: Option<String>,
}

pub(super) fn tools() -> Vec<Tool> {
    vec![Tool::new(
        "members_invite",
        Writes,
        &[MemberInvite, ProjectMembers],
        "Invite a person by email, to the workspace or to one project. You are never shown the link.",
        async |me: Agent, (at, invitation): (OptionalProject, NewInvitation)| {
            let to = at.project.map_or(InvitedTo::Workspace(me.ws), InvitedTo::Project);
            me.muster.invite(&me.caller, &to, invitation).await
        },
    )]
}
