//! `muster members`.

use anyhow::Result;
use clap::Args;
use muster_model::Keyed;
use muster_model::members::{Member, MemberFilter};
use muster_model::projects::{ProjectMember, ProjectMemberFilter};

use super::printing::Format;
use super::remote::Remote;

#[derive(Args)]
pub(super) struct Members {
    /// Part of a name or an address
    #[arg(long, short = 'q')]
    search: Option<String>,

    /// List those who can read this project, by id or slug [default: the workspace, or the agent's own project]
    #[arg(long)]
    project: Option<String>,

    /// People only, or agents only
    #[arg(long, value_parser = ["human", "agent"])]
    kind: Option<String>,

    /// A role's key, such as admin, or in a project, editor
    #[arg(long)]
    role: Option<String>,

    /// Former members are listed only with inactive
    #[arg(long, value_parser = ["active", "suspended", "inactive"])]
    status: Option<String>,

    #[command(flatten)]
    format: Format,

    #[command(flatten)]
    remote: Remote,
}

pub(super) async fn run(Members { search: q, project, kind, role, status, format, remote }: Members) -> Result<()> {
    const HEADINGS: [&str; 6] = ["NAME", "KIND", "ROLE", "STATUS", "EMAIL OR SPONSOR", "ID"];
    let client = remote.client()?;
    let myself = client.myself().await?;
    let contact =
        |email: &Option<String>, sponsor: &Option<String>| email.clone().or(sponsor.clone()).unwrap_or_default();
    if let Some(project) = project.or(myself.agent.project_id.as_ref().map(ToString::to_string)) {
        let filter = ProjectMemberFilter { q, kind, ..Default::default() };
        let mut members: Vec<ProjectMember> = client.all(&["projects", &project, "members"], &filter).await?;
        // A project's route has no filter for these two.
        let fits = |wanted: &Option<String>, key: &str| wanted.as_deref().is_none_or(|wanted| wanted == key);
        members.retain(|member| fits(&role, member.role.key()) && fits(&status, member.status.key()));
        return format.list(&members, HEADINGS, |member| {
            let (contact, id) = (contact(&member.email, &member.sponsor_name), member.member_id.to_string());
            [&member.display_name, member.kind.key(), member.role.key(), member.status.key(), &contact, &id]
                .map(Into::into)
        });
    }
    let filter = MemberFilter { q, kind, role, status, ..Default::default() };
    let members: Vec<Member> = client.all(&["workspaces", &myself.workspace(), "members"], &filter).await?;
    format.list(&members, HEADINGS, |member| {
        let (contact, id) = (contact(&member.email, &member.sponsor_name), member.id.to_string());
        [&member.display_name, member.kind.key(), &member.role, member.status.key(), &contact, &id].map(Into::into)
    })
}
