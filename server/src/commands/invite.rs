//! `muster invite`.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use muster_model::bulk::{BulkInvitations, BulkOptions, RowOutcome};
use muster_model::invitations::{Delivery, Invitation, NewInvitation};
use muster_model::{Keyed, Timestamp, limits};
use reqwest::Method;

use super::printing::{Format, table};
use super::remote::Remote;

const NOT_MAILED: &str =
    "No mail was sent, and an agent is never shown the link: a person gets it with Resend, on the Members page.";

#[derive(Args)]
pub(super) struct Invite {
    /// The address to invite
    #[arg(required_unless_present = "file", conflicts_with = "file")]
    email: Option<String>,

    /// Invite everyone in a CSV, TSV, xlsx or text file, or with -, on standard input
    #[arg(long, conflicts_with = "project")]
    file: Option<PathBuf>,

    /// Say what would become of each row, and change nothing
    #[arg(long, conflicts_with = "email")]
    dry_run: bool,

    /// Where several columns hold addresses: the heading or number of the one to use, or all
    #[arg(long, conflicts_with = "email")]
    column: Option<String>,

    /// The role to offer, where a row names none [default: member, or in a project, contributor]
    #[arg(long)]
    role: Option<String>,

    /// Invite to this project only, by id or slug
    #[arg(long)]
    project: Option<String>,

    /// How many days the link lasts, 1 to 30 [default: 7]
    #[arg(long, value_name = "DAYS")]
    ttl_days: Option<i64>,

    /// When their access ends: a day in UTC, or a time in RFC 3339
    #[arg(long, value_name = "TIME", value_parser = instant)]
    access_expires_at: Option<Timestamp>,

    #[command(flatten)]
    format: Format,

    #[command(flatten)]
    remote: Remote,
}

pub(super) async fn run(arguments: Invite) -> Result<()> {
    let Invite { email, file, dry_run, column, role, project, ttl_days, access_expires_at, format, remote } = arguments;
    let client = remote.client()?;
    let (kind, place) = match project {
        Some(project) => ("projects", project),
        None => ("workspaces", client.myself().await?.workspace()),
    };
    if let Some(file) = file {
        let options = BulkOptions { role, dry_run: Some(dry_run), column, ttl_days, access_expires_at, team_ids: None };
        let request = client.api(Method::POST, &[kind, &place, "invitations", "bulk"]).query(&options);
        let report: BulkInvitations = client.send(request.body(read(&file)?)).await?;
        format.one(&report, |report| in_words(report, dry_run))?;
        let refused = report.count(RowOutcome::Invalid) + report.count(RowOutcome::NotAllowed);
        ensure!(
            refused == 0,
            "{refused} of {} rows are not valid or not allowed; mend them and run this again",
            report.rows.len()
        );
        return Ok(());
    }
    let invitation = NewInvitation { email, role, ttl_days, access_expires_at, team_ids: None };
    let invitation: Invitation = client.post(&[kind, &place, "invitations"], &invitation).await?;
    format.one(&invitation, |Invitation { email, role, delivery, .. }| {
        let delivery = if *delivery == Delivery::Link { NOT_MAILED } else { "The mail is on its way." };
        format!("Invited {} as {role}. {delivery}", email.as_deref().unwrap_or_default())
    })
}

fn read(file: &Path) -> Result<Vec<u8>> {
    let unreadable = || format!("{} cannot be read; check --file", file.display());
    let source: Box<dyn Read> = if file == Path::new("-") {
        Box::new(std::io::stdin())
    } else {
        Box::new(std::fs::File::open(file).with_context(unreadable)?)
    };
    let mut bytes = Vec::new();
    source.take(limits::BULK_BYTES as u64 + 1).read_to_end(&mut bytes).with_context(unreadable)?;
    ensure!(bytes.len() <= limits::BULK_BYTES, "{} is larger than 2 MiB; save only the list, as CSV", file.display());
    Ok(bytes)
}

fn in_words(report: &BulkInvitations, is_dry_run: bool) -> String {
    // These cells come from a file, so they could hold a terminal's escape sequences.
    let plain = |text: &str| text.replace(char::is_control, " ");
    let rows = report
        .rows
        .iter()
        .map(|row| [&row.line.to_string(), &row.email, &row.role, row.outcome.key(), &row.message].map(plain));
    let verb = if is_dry_run { "Would invite" } else { "Invited" };
    let summary = format!("{verb} {} of {}.", report.count(RowOutcome::Invited), report.rows.len());
    let footer: Vec<_> = report.notes.iter().map(|note| plain(note)).chain([summary]).collect();
    format!("{}\n\n{}", table(["LINE", "EMAIL", "ROLE", "OUTCOME", "MESSAGE"], rows), footer.join("\n"))
}

fn instant(text: &str) -> Result<Timestamp, &'static str> {
    Timestamp::parse(text)
        .or_else(|| Timestamp::start_of(text))
        .ok_or("give a day such as 2030-01-31, or a time such as 2030-01-31T09:00:00Z")
}
