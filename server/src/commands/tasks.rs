//! `muster tasks`.

use anyhow::{Result, ensure};
use clap::builder::PossibleValuesParser;
use clap::{Args, Subcommand};
use muster_model::Keyed;
use muster_model::agents::Waiting;
use muster_model::projects::Project;
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::reference::TaskReference;
use muster_model::tasks::{ActionInput, NewTask, Priority, Task, TaskFilter, TaskStatus};

use super::printing::Format;
use super::remote::Remote;
use crate::client::Client;

#[derive(Args)]
pub(super) struct Tasks {
    #[command(subcommand)]
    command: Option<Command>,

    #[command(flatten)]
    filter: Filter,

    /// A project's id or slug [default: every project, or the only one]
    #[arg(long, global = true)]
    project: Option<String>,

    #[command(flatten)]
    format: Format,

    #[command(flatten)]
    remote: Remote,
}

#[derive(Args, Default, PartialEq)]
struct Filter {
    /// Words in the title or description
    #[arg(long, short = 'q')]
    search: Option<String>,

    /// Only tasks with this status
    #[arg(long, value_parser = keys::<TaskStatus>())]
    status: Option<String>,

    /// A member's id, me or none
    #[arg(long)]
    assignee: Option<String>,

    /// A label's name
    #[arg(long)]
    label: Option<String>,
}

#[derive(Subcommand)]
enum Command {
    /// List tasks, newest first. This is the default
    List(Filter),
    /// Show one task, with its description
    Show {
        /// An id, a key such as PLAT-12, or a number in --project
        task: String,
    },
    /// Create a task
    Create {
        /// One line
        title: String,
        /// Markdown
        #[arg(long)]
        description: Option<String>,
        /// How urgent it is [default: medium]
        #[arg(long, value_parser = keys::<Priority>())]
        priority: Option<String>,
        /// A label's name. May be given several times
        #[arg(long)]
        label: Vec<String>,
    },
    /// Claim the next task in the queue
    ClaimNext {
        /// How long to wait for one, up to 60
        #[arg(long, value_name = "SECONDS")]
        wait: Option<u32>,
    },
    /// Take an action on a task, such as claim, submit-review or approve
    Act {
        /// What to do with it
        #[arg(value_parser = actions())]
        action: String,
        /// An id, a key such as PLAT-12, or a number in --project
        task: String,
        /// The summary or reason
        #[arg(long)]
        comment: Option<String>,
        /// For assign and handoff: a member's id, or me
        #[arg(long = "member", value_name = "ID")]
        member_id: Option<String>,
    },
}

pub(super) async fn run(Tasks { command, filter, project, format, remote }: Tasks) -> Result<()> {
    ensure!(
        command.is_none() || filter == Filter::default(),
        "a filter before the command would be ignored; put it after, as in `muster tasks list --status todo`"
    );
    let client = remote.client()?;
    let task: Option<Task> = match command.unwrap_or(Command::List(filter)) {
        Command::List(filter) => return list(&client, project, filter, format).await,
        Command::Show { task } => client.get(&["tasks", &id_of(&client, project, task).await?]).await?,
        Command::Create { title, description, priority, label } => {
            let task = NewTask { title, description, priority, labels: Some(label), ..Default::default() };
            client.post(&["projects", &one_project(&client, project).await?, "tasks"], &task).await?
        }
        Command::ClaimNext { wait } => {
            let project = one_project(&client, project).await?;
            client.post(&["projects", &project, "tasks", "claim-next"], &Waiting { wait }).await?
        }
        Command::Act { action, task, comment, member_id } => {
            client
                .post(
                    &["tasks", &id_of(&client, project, task).await?, &action],
                    &ActionInput { member_id, comment, ..Default::default() },
                )
                .await?
        }
    };
    format.one(&task, |task| task.as_ref().map_or_else(|| "No task is waiting.".to_owned(), in_words))
}

async fn list(client: &Client, project: Option<String>, filter: Filter, format: Format) -> Result<()> {
    let Filter { search: q, status, assignee, label } = filter;
    let filter = TaskFilter { q, status, assignee, label, ..Default::default() };
    let projects = match project {
        Some(project) => vec![client.get(&["projects", &project]).await?],
        None => readable(client).await?,
    };
    let mut tasks = Vec::<Task>::new();
    for project in &projects {
        tasks.extend(client.all(&["projects", &project.id.to_string(), "tasks"], &filter).await?);
    }
    format.list(&tasks, ["PROJECT", "#", "STATUS", "PRIORITY", "ASSIGNEE", "TITLE"], |task| {
        let slug = projects.iter().find(|project| project.id == task.project_id).map_or("", |project| &project.slug);
        [slug, &task.number.to_string(), task.status.key(), task.priority.key(), assignee_of(task), &task.title]
            .map(Into::into)
    })
}

async fn readable(client: &Client) -> Result<Vec<Project>> {
    Ok(client.all(&["workspaces", &client.myself().await?.workspace(), "projects"], &()).await?)
}

async fn one_project(client: &Client, named: Option<String>) -> Result<String> {
    let slugs: Vec<_> = match named {
        Some(project) => return Ok(project),
        None => readable(client).await?.into_iter().map(|project| project.slug).collect(),
    };
    match slugs.as_slice() {
        [only] => Ok(only.clone()),
        [] => anyhow::bail!("this token reaches no project; ask a project's owner to add the agent"),
        _ => anyhow::bail!("name a project with --project: {}", slugs.join(", ")),
    }
}

async fn id_of(client: &Client, project: Option<String>, task: String) -> Result<String> {
    let Some(TaskReference { project_key, number }) = TaskReference::parse(&task) else { return Ok(task) };
    let project = match project_key {
        Some(key) => {
            let keyed = readable(client).await?.into_iter().find(|project| project.key == key);
            keyed.ok_or_else(|| anyhow::anyhow!("this token reaches no project with the key {key}"))?.slug
        }
        None => one_project(client, project).await?,
    };
    let filter = TaskFilter { q: Some(format!("#{number}")), ..Default::default() };
    let found: Vec<Task> = client.all(&["projects", &project, "tasks"], &filter).await?;
    let id = found.into_iter().find(|task| task.number == number).map(|task| task.id.to_string());
    id.ok_or_else(|| anyhow::anyhow!("{project} has no task #{number}; `muster tasks` lists those that exist"))
}

fn in_words(task: &Task) -> String {
    let Task { number, title, id, .. } = task;
    let facts = [task.status.key(), task.priority.key(), assignee_of(task), &id.to_string()].join(" · ");
    // A carriage return would let the text write over what stands before it.
    let description = task.description.as_deref().unwrap_or_default().replace('\r', "");
    format!("#{number} {title}\n{facts}\n\n{description}").trim_end().to_owned()
}

fn assignee_of(task: &Task) -> &str {
    task.assignee.as_ref().map_or("nobody", |member| &member.display_name)
}

fn keys<T: Keyed>() -> PossibleValuesParser {
    PossibleValuesParser::new(T::ALL.iter().map(|value| value.key()))
}

fn actions() -> PossibleValuesParser {
    let by_route = TaskAction::ALL.iter().filter(|action| action.has_a_route());
    PossibleValuesParser::new(by_route.map(|action| action.key()).chain(["renew"]))
}
