//! What a held action is about. That is shown before and after, and must be unchanged when the action is carried out.

use muster_model::audit::Action;
use muster_model::queue::{Command, CommandInput};
use muster_model::tasks::TaskStatus;
use muster_model::{Keyed, Permission};
use serde::{Deserialize, Serialize};

use crate::access::Actor;
use crate::access::holding::{HeldWrite, Logged, Stored};
use crate::text::input::given;

/// Each is named by its id, inside the action's project or workspace. This is a stored format.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Touched {
    Task(String),
    /// Its comments would go with it, so a new one is a change too.
    TaskToDelete(String),
    /// Its sub-tasks would go with it, so a new one is a change too.
    TaskToMove(String),
    /// The project that tasks would move to.
    Destination(String),
    /// The tasks that a queue command would sweep.
    Lane {
        status: TaskStatus,
        only: Option<Vec<String>>,
        holder: Option<String>,
    },
    Comment(String),
    Attachment(String),
    Label(String),
    Goal(String),
    Knowledge(String),
    Project(String),
    ContentsOfProject(String),
    Automation(String),
    RateLimit(String),
    ProjectRole(String),
    TeamRole(String),
    Workspace,
    Retention,
    Member(String),
    Token(String),
    Role(String),
    Team(String),
    Place {
        team: String,
        member: String,
    },
    Invitation(String),
    Admission(String),
}

/// For an action of several transactions, whose first tells only of a part.
pub(super) fn by_many(action: &Stored, actor: &Actor) -> Option<Vec<Touched>> {
    match action {
        Stored::ChangeTasks { input, .. } => {
            let one = if input.delete == Some(true) { Touched::TaskToDelete } else { Touched::Task };
            Some(input.task_ids.iter().flatten().cloned().map(one).collect())
        }
        Stored::ChangeMembers { change } => {
            let one = |member: &String| match (change.team_id.clone(), actor.id_of(member).to_string()) {
                (Some(team), member) => Touched::Place { team, member },
                (None, member) => Touched::Member(member),
            };
            Some(change.member_ids.iter().map(one).collect())
        }
        Stored::Command { input } => {
            let status = match command_of(input)? {
                Command::Purge => TaskStatus::Todo,
                Command::BulkRetry => TaskStatus::Failed,
                Command::Restart => TaskStatus::InProgress,
                Command::Retry | Command::Cancel => return None,
            };
            let holder = given(&input.member_id).map(|member| actor.id_of(member).to_string());
            Some(vec![Touched::Lane { status, only: input.task_ids.clone(), holder }])
        }
        _ => None,
    }
}

pub(super) fn command_of(input: &CommandInput) -> Option<Command> {
    Command::from_key(&input.command.replace('_', "-"))
}

/// Consequences are left out, since they may lie in projects that neither the agent nor the approver sees. `None` means
/// that the action cannot be shown.
pub(super) fn by_one(held: &HeldWrite) -> Option<Vec<Touched>> {
    let (change, earlier) = held.logged.split_last()?;
    if change.action == Action::TaskArrived {
        let (destination, _) = held.needs.iter().find(|(_, keys)| keys.contains(Permission::TaskCreate))?;
        let moved = earlier.iter().filter(|entry| entry.action == Action::TaskMoved);
        let moved = moved.map(|entry| Touched::TaskToMove(entry.target.id.clone()));
        return Some(moved.chain([Touched::Destination(destination.clone())]).collect());
    }
    let part_of_it = match change.action {
        Action::MembershipInvited => Some(Action::MembershipInvited),
        Action::ScheduleRan | Action::TriggerFired => Some(Action::TaskCreated),
        _ => None,
    };
    let entries = earlier.iter().filter(|entry| Some(entry.action) == part_of_it).chain([change]);
    let mut touched: Vec<Touched> = entries.map(by_entry).collect::<Option<_>>()?;
    if change.action == Action::ProjectDeleted {
        touched.push(Touched::ContentsOfProject(change.target.id.clone()));
    }
    Some(touched)
}

fn by_entry(entry: &Logged) -> Option<Touched> {
    let (id, value) = (entry.target.id.clone(), |field: &str| entry.changes.get(field)?.to.clone());
    Some(match (entry.action.key().split('.').next()?, entry.target.kind.as_str()) {
        ("task", _) if entry.action == Action::TaskDeleted => Touched::TaskToDelete(id),
        ("task", _) => Touched::Task(id),
        ("comment", _) => Touched::Comment(value("comment_id")?),
        ("attachment", _) => Touched::Attachment(value("attachment_id")?),
        ("label", _) => Touched::Label(id),
        ("goal", _) => Touched::Goal(id),
        ("knowledge", _) => Touched::Knowledge(id),
        ("project", _) => Touched::Project(id),
        ("schedule" | "trigger", _) => Touched::Automation(id),
        ("rate_limit", _) => Touched::RateLimit(id),
        ("project_role", _) => Touched::ProjectRole(id),
        ("workspace", _) => Touched::Workspace,
        ("audit", _) => Touched::Retention,
        (_, "invitation") => Touched::Invitation(id),
        ("membership" | "agent", _) => Touched::Member(id),
        ("token", _) => Touched::Token(value("token_id")?),
        ("role", _) => Touched::Role(id),
        ("team", "member") => Touched::Place { team: value("team_id")?, member: id },
        ("team", _) if matches!(entry.action, Action::TeamRoleGranted | Action::TeamRoleRemoved) => {
            Touched::TeamRole(id)
        }
        ("team", _) => Touched::Team(id),
        ("admission", _) => Touched::Admission(id),
        _ => return None,
    })
}
