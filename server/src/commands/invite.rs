//! `muster invite`.

use anyhow::Result;
use clap::Args;
use muster_model::invitations::{Invitation, NewInvitation};

use super::remote::{Format, Remote};

#[derive(Args)]
pub(super) struct Invite {
    /// The address to invite
    email: String,

    /// The role to offer [default: member, or in a project, contributor]
    #[arg(long)]
    role: Option<String>,

    /// Invite to this project only, by id or slug
    #[arg(long)]
    project: Option<String>,

    /// How many days the link lasts, 1 to 30 [default: 7]
    #[arg(long, value_name = "DAYS")]
    ttl_days: Option<i64>,

    #[command(flatten)]
    format: Format,

    #[command(flatten)]
    remote: Remote,
}

pub(super) async fn run(Invite { email, role, project, ttl_days, format, remote }: Invite) -> Result<()> {
    let client = remote.client()?;
    let (kind, place) = match project {
        Some(project) => ("projects", project),
        None => ("workspaces", client.myself().await?.workspace()),
    };
    let invitation = NewInvitation { email: Some(email), role, ttl_days };
    let invitation: Invitation = client.post(&[kind, &place, "invitations"], &invitation).await?;
    format.one(&invitation, |invitation| {
        let (email, role) = (invitation.email.as_deref().unwrap_or_default(), &invitation.role);
        format!("Invited {email} as {role}. {NOT_MAILED}")
    })
}

const NOT_MAILED: &str =
    "No mail was sent, and an agent is never shown the link: a person gets it with Resend, on the Members page.";
