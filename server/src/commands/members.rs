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

    /// List those who can read this project, by id or slug
    #[arg(long, conflicts_with_all = ["kind", "role", "status"])]
    project: Option<String>,

    #[arg(long, value_parser = ["human", "agent"])]
    kind: Option<String>,

    /// A role's key, such as admin
    #[arg(long)]
    role: Option<String>,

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
        let filter = ProjectMemberFilter { q, ..Default::default() };
        let members: Vec<ProjectMember> = client.all(&["projects", &project, "members"], &filter).await?;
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
