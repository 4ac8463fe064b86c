//! `muster import`.

mod mapping;
mod report;
mod sign_in;

use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use muster_model::Permission;
use muster_model::accounts::Me;
use muster_model::imports::{Import, ImportOptions, ImportPreview, ImportStatus, ImportTotals};
use muster_model::projects::Project;
use reqwest::Method;
use serde::de::DeserializeOwned;

use super::printing::Format;
use super::signals::stop_signal;
use crate::client::{Client, until_answered};

const ROWS_LEFT_OUT: u8 = 3;
/// The client's own timeout is too short for a large file on a slow line.
const UPLOAD_TIMEOUT: Duration = Duration::from_secs(3600);
const REFRESH: Duration = Duration::from_millis(300);
const THE_REST: &str = "What has arrived stays, and the same command brings the rest.";
const EXIT_CODES: &str = "\
Exit codes: 0 when every row is imported, now or before; 1 on a failure; 2 for a wrong flag; 3 when rows are left out.";

#[derive(Args)]
#[command(after_help = EXIT_CODES)]
pub(super) struct Arguments {
    /// An export of Linear, Jira, Trello or GitHub, any CSV or xlsx with a title column, or - for standard input
    file: PathBuf,

    /// The project's id or slug [default: the only one into which you may import]
    #[arg(long)]
    project: Option<String>,

    /// Say what would become of each row, and write nothing
    #[arg(long)]
    dry_run: bool,

    /// Let agents start on the imported tasks, once all have arrived
    #[arg(long, conflicts_with = "dry_run")]
    allow_agents: bool,

    #[command(flatten)]
    format: Format,

    #[command(flatten)]
    mapping: mapping::Mapping,

    #[command(flatten)]
    person: sign_in::Person,
}

pub(super) async fn run(arguments: Arguments) -> Result<ExitCode> {
    let file = read(&arguments.file)?;
    let (client, me) = arguments.person.sign_in().await?;
    let stop = stop_signal()?;
    let totals = tokio::select! {
        totals = import(&client, &me, &arguments, file) => totals,
        () = stop => Err(anyhow!("stopped. An import that has begun goes on; the project's page Import can cancel it")),
    };
    client.sign_out().await;
    Ok(if totals?.left_out > 0 { ExitCode::from(ROWS_LEFT_OUT) } else { ExitCode::SUCCESS })
}

/// A dry run always comes first, since it finds a mistaken flag and says which rows are left out.
async fn import(client: &Client, me: &Me, arguments: &Arguments, file: Vec<u8>) -> Result<ImportTotals> {
    let Arguments { format, mapping, .. } = arguments;
    let project = project(client, me, arguments.project.as_deref()).await?;
    let id = project.id.to_string();
    let name = arguments.file.file_name().map(|name| name.to_string_lossy().into_owned()).filter(|name| name != "-");
    let options = ImportOptions { name, ..mapping.options(client, &id).await? };

    let dry_run = ImportOptions { dry_run: Some(true), ..options.clone() };
    let preview: ImportPreview = send(client, &id, &dry_run, file.clone()).await?;
    if preview.question.is_none() {
        mapping.check_against(&preview)?;
    }
    if arguments.dry_run {
        format.one(&preview, report::of_preview)?;
    }
    if let Some(question) = &preview.question {
        let flags = match question.field.as_str() {
            "day_order" => "--day-order day_first or --day-order month_first",
            _ => "--column HEADING=title",
        };
        bail!("{} Answer with {flags}.", report::plain(&question.message));
    }
    if arguments.dry_run {
        return Ok(preview.totals);
    }

    let mut import = follow(client, send(client, &id, &options, file).await?).await?;
    if arguments.allow_agents && import.status == ImportStatus::Done {
        let request = client.api(Method::POST, &["imports", &import.id.to_string(), "allow-agents"]);
        import = client.send(request).await?;
    }
    let workspace = me.workspaces.iter().find(|workspace| workspace.id == project.workspace_id);
    let slug = workspace.map_or("", |workspace| workspace.slug.as_str());
    let page = format!("{}w/{slug}/p/{}/import", arguments.person.url, project.slug);
    format.one(&import, |import| report::of_import(import, &preview.rows, &page))?;
    match import.status {
        ImportStatus::Cancelled => bail!("the import was cancelled. {THE_REST}"),
        ImportStatus::Failed => bail!("the import failed: {} {THE_REST}", import.error.unwrap_or_default()),
        ImportStatus::Running | ImportStatus::Done => Ok(import.totals),
    }
}

async fn send<T: DeserializeOwned>(
    client: &Client,
    project: &str,
    options: &ImportOptions,
    file: Vec<u8>,
) -> Result<T> {
    let request = client.api(Method::POST, &["projects", project, "imports"]).query(options);
    Ok(client.send(request.timeout(UPLOAD_TIMEOUT).body(file)).await?)
}

/// Waits for the end, through a restart of the server too. Progress is a bar on a terminal, and elsewhere a line for
/// each tenth.
async fn follow(client: &Client, mut import: Import) -> Result<Import> {
    let style = ProgressStyle::with_template("Importing {wide_bar} {pos}/{len} rows")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let (id, rows) = (import.id.to_string(), import.totals.rows.max(1));
    let (bar, mut told) = (ProgressBar::new(rows.unsigned_abs()).with_style(style), None);
    while import.status == ImportStatus::Running {
        let done = import.totals.done();
        bar.set_position(done.unsigned_abs());
        let tenth = Some(done * 10 / rows);
        if std::mem::replace(&mut told, tenth) != tenth && !std::io::stderr().is_terminal() {
            eprintln!("Importing, at row {done} of {rows}");
        }
        tokio::time::sleep(REFRESH).await;
        import = until_answered(async || client.get::<Import>(&["imports", &id]).await).await?;
    }
    bar.finish_and_clear();
    Ok(import)
}

async fn project(client: &Client, me: &Me, named: Option<&str>) -> Result<Project> {
    if let Some(named) = named {
        return Ok(client.get(&["projects", named]).await?);
    }
    let mut open = Vec::new();
    for workspace in me.workspaces.iter().filter(|one| one.status == muster_model::members::MemberStatus::Active) {
        let projects: Vec<Project> = client.all(&["workspaces", &workspace.id.to_string(), "projects"], &()).await?;
        let needed = [Permission::ProjectUpdate, Permission::TaskCreate];
        open.extend(projects.into_iter().filter(|project| needed.iter().all(|key| project.permissions.contains(*key))));
    }
    let slugs = open.iter().map(|project| project.slug.as_str()).collect::<Vec<_>>().join(", ");
    match open.pop() {
        Some(only) if open.is_empty() => Ok(only),
        Some(_) => bail!("name a project with --project: {slugs}"),
        None => bail!("you may import into no project; that takes the rights of a project's owner"),
    }
}

fn read(file: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let outcome = match file == Path::new("-") {
        true => std::io::stdin().read_to_end(&mut bytes),
        false => std::fs::File::open(file).and_then(|mut file| file.read_to_end(&mut bytes)),
    };
    outcome.with_context(|| format!("{} cannot be read", file.display()))?;
    Ok(bytes)
}
