//! A held action in words. They come from what the write did to the database, and the agent chooses none but the values.

use muster_model::approvals::ApprovalChange;
use muster_model::projects::{JoinMode, ProjectAccess};
use muster_model::queue::Command as QueueCommand;
use muster_model::tasks::Priority;
use muster_model::tasks::machine::TaskAction;
use muster_model::{Keyed, limits};
use serde::{Deserialize, Serialize};

use super::snapshot::{DAYS_UNTIL_DELETION, Snapshot};
use super::touched::command_of;
use crate::access::Actor;
use crate::access::holding::{HeldWrite, Stored};
use crate::text::input::given;
use crate::text::secrets::masked;

/// This is a stored format.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Wording {
    /// Continues "The agent asks to".
    pub deed: String,
    pub changes: Vec<ApprovalChange>,
}

impl Wording {
    /// `before` and `after` have the same things in the same order.
    pub fn of(held: &HeldWrite, actor: &Actor, before: &[Option<Snapshot>], after: &[Option<Snapshot>]) -> Self {
        let mut changed = Vec::new();
        let mut first_name = None;
        for (before, after) in before.iter().zip(after) {
            let Some(name) = before.as_ref().or(after.as_ref()).map(|thing| thing.name.as_str()) else { continue };
            first_name.get_or_insert(name);
            let differences = differences(before.as_ref(), after.as_ref());
            if !differences.is_empty() {
                changed.push((name, differences));
            }
        }
        let is_of_many = matches!(
            held.action,
            Stored::ChangeTasks { .. }
                | Stored::ChangeMembers { .. }
                | Stored::InviteMany { .. }
                | Stored::Command { .. }
        );
        let mut deed = deed(&held.action, first_name.unwrap_or_default(), changed.len());
        let mut changes: Vec<_> = match is_of_many {
            true => changed.into_iter().map(|(name, differences)| as_one(name, &differences)).collect(),
            false => changed.into_iter().flat_map(|(_, differences)| differences).collect(),
        };
        if matches!(held.action, Stored::MoveTask { .. }) {
            changes = of_a_move(actor, before);
        }
        if let Some(lost) = lost_by(&held.action) {
            let find = |label: &&str| changes.iter().find(|change| change.what == *label).cloned();
            changes = lost.iter().filter_map(find).collect();
        }
        if changes.iter().any(|change| change.what == DAYS_UNTIL_DELETION && change.after.is_some()) {
            deed.push_str(", so that finished tasks are deleted with their comments once they are old enough");
        }
        changes.extend(beside(held));
        for change in &mut changes {
            change.what = masked(std::mem::take(&mut change.what));
            (change.before, change.after) = (change.before.take().map(masked), change.after.take().map(masked));
        }
        let project = actor
            .project()
            .ok()
            .filter(|_| !matches!(held.action, Stored::UpdateProject { .. } | Stored::DeleteProject));
        let place = project.map(|project| format!(", in the project {}", project.name)).unwrap_or_default();
        Self { deed: masked(format!("{deed}{place}")), changes }
    }

    /// A value's further lines are indented, so that none can pass for a line of the server's.
    pub fn as_text(&self, summary: &str) -> String {
        let value = |value: &Option<String>| {
            value
                .as_ref()
                .map_or("nothing".to_owned(), |text| format!("“{}”", Vec::from_iter(text.lines()).join("\n    ")))
        };
        let line =
            |change: &ApprovalChange| format!("{}: {} → {}", change.what, value(&change.before), value(&change.after));
        Vec::from_iter([summary.to_owned()].into_iter().chain(self.changes.iter().map(line))).join("\n")
    }
}

/// `things` are the tasks, and then their destination.
fn of_a_move(actor: &Actor, things: &[Option<Snapshot>]) -> Vec<ApprovalChange> {
    let mut names: Vec<_> = things.iter().flatten().map(|thing| thing.name.clone()).collect();
    let (before, after) = (actor.project().ok().map(|project| project.name), names.pop());
    let project = ApprovalChange { what: "Project".to_owned(), before, after };
    let along = names.get(1..).filter(|along| !along.is_empty()).map(|along| ApprovalChange {
        what: "Sub-tasks that go with it".to_owned(),
        before: None,
        after: Some(along.join("\n")),
    });
    [project].into_iter().chain(along).collect()
}

fn differences(before: Option<&Snapshot>, after: Option<&Snapshot>) -> Vec<ApprovalChange> {
    let fields = |thing: Option<&Snapshot>| thing.map(|thing| thing.fields.clone()).unwrap_or_default();
    let (before, after, mut found) = (fields(before), fields(after), Vec::<ApprovalChange>::new());
    for (label, _) in before.iter().chain(&after) {
        let value = |fields: &[(&str, Option<String>)]| fields.iter().find(|(own, _)| own == label)?.1.clone();
        let (old, new) = (value(&before), value(&after));
        if old != new && found.iter().all(|change| change.what != *label) {
            // What is deleted is shown by its start, but what is changed or written is shown whole.
            let old = if after.is_empty() { old.map(start_of) } else { old };
            let [before, after] = [old, new].map(|value| value.map(|value| in_words(label, value)));
            found.push(ApprovalChange { what: (*label).to_owned(), before, after });
        }
    }
    found
}

/// A choice is stored as its key, and shown as the pages name it.
fn in_words(label: &str, value: String) -> String {
    let words = match label {
        "Priority" | "Its task's priority" => Priority::from_key(&value).map(|choice| choice.label()),
        "Access" => ProjectAccess::from_key(&value).map(|choice| choice.label()),
        "Joining" => JoinMode::from_key(&value).map(|choice| choice.label()),
        _ => None,
    };
    words.map_or(value, str::to_owned)
}

/// The fields that tell what a deletion loses, the weightiest first. Settings would only bury them.
fn lost_by(action: &Stored) -> Option<&'static [&'static str]> {
    match action {
        Stored::DeleteTask { .. } => Some(&["Title", "Description", "Status", "Assignee"]),
        Stored::DeleteProject => Some(&["Tasks", "Knowledge entries", "Name", "Description"]),
        _ => None,
    }
}

fn start_of(text: String) -> String {
    match text.char_indices().nth(limits::TITLE) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

fn as_one(name: &str, differences: &[ApprovalChange]) -> ApprovalChange {
    let side = |value: fn(&ApprovalChange) -> &Option<String>| {
        let line = |change: &ApprovalChange| Some(format!("{}: {}", change.what, value(change).as_ref()?));
        Some(Vec::from_iter(differences.iter().filter_map(line)).join("\n")).filter(|lines| !lines.is_empty())
    };
    ApprovalChange { what: name.to_owned(), before: side(|change| &change.before), after: side(|change| &change.after) }
}

/// What the action says besides, and no snapshot shows.
fn beside(held: &HeldWrite) -> Option<ApprovalChange> {
    let logged = |field: &str| held.logged.last()?.changes.get(field)?.to.clone();
    let (what, value) = match &held.action {
        Stored::ActOnTask { input, .. } => ("Comment", given(&input.comment)?.to_owned()),
        Stored::ChangeTasks { input, .. } => ("Comment", given(&input.comment)?.to_owned()),
        Stored::ReorderTask { input, .. } if given(&input.before).is_some() => ("Goes before", logged("before")?),
        Stored::ReorderTask { .. } => ("Goes after", logged("after")?),
        Stored::EndSprint { .. } => ("Unfinished tasks that it carries over", logged("carried_over")?),
        Stored::HandOverAndRemove { .. } => ("What they leave behind goes to", logged("heir")?),
        Stored::DeleteRole { .. } => ("Its holders get the role", logged("replacement")?),
        _ => return None,
    };
    Some(ApprovalChange { what: what.to_owned(), before: None, after: Some(value) })
}

/// `name` is that of the first thing that the action touches, and `count` how many it changes.
#[rustfmt::skip]
fn deed(action: &Stored, name: &str, count: usize) -> String {
    use Stored::*;

    let several = |noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let phrase = match action {
        ActOnTask { action, .. } => phrase_for(*action),
        ChangeTasks { input, .. } => {
            let phrase = match given(&input.action).and_then(TaskAction::from_key) {
                Some(action) => phrase_for(action),
                None if input.delete == Some(true) => "delete {}",
                None if input.restore == Some(true) => "restore {}",
                None => "change {}",
            };
            return phrase.replace("{}", &several("task"));
        }
        Command { input } => match command_of(input) {
            Some(QueueCommand::Purge) => "purge the queue, which cancels every waiting task",
            Some(QueueCommand::BulkRetry) => "retry failed tasks",
            Some(QueueCommand::Restart) => "restart an agent, which returns its tasks to the queue",
            Some(QueueCommand::Retry) => "retry {}",
            Some(QueueCommand::Cancel) | None => "cancel {}",
        },
        InviteMany { .. } => return format!("send {}", several("invitation")),
        ChangeMembers { change } if change.remove == Some(true) => return format!("remove {}", several("member")),
        ChangeMembers { .. } => return format!("change {}", several("member")),
        CreateTask { .. } => "create a task",
        UpdateTask { .. } => "edit {}",
        ReorderTask { .. } => "reorder {}",
        TickTask { .. } => "change a checkbox in {}",
        DeleteTask { .. } => "delete {}",
        RestoreTask { .. } => "restore {}",
        MoveTask { .. } => "move {} to another project",
        AddDependencies { .. } => "add dependencies to {}",
        RemoveDependency { .. } => "remove a dependency from {}",
        AddComment { .. } => "comment on {}",
        UpdateComment { .. } | TickComment { .. } => "edit a comment on {}",
        DeleteComment { .. } => "delete a comment on {}",
        AttachFile { .. } => "attach a file to {}",
        DeleteAttachment { .. } => "delete a file from {}",
        CreateLabel { .. } => "create the label “{}”",
        UpdateLabel { .. } => "change the label “{}”",
        DeleteLabel { .. } => "delete the label “{}”",
        CreateGoal { .. } => "set the goal “{}”",
        UpdateGoal { .. } => "change the goal “{}”",
        EndSprint { .. } => "end the sprint “{}”",
        DeleteGoal { .. } => "delete the goal “{}”",
        WriteKnowledge { .. } => "write the knowledge entry “{}”",
        DeleteKnowledge { .. } => "delete the knowledge entry “{}”",
        CreateProject { .. } => "create the project “{}”",
        UpdateProject { .. } => "change the project “{}”",
        DeleteProject => "delete the project “{}”, with all that is in it",
        SaveRateLimit { .. } => "set a rate limit for {}",
        DeleteRateLimit { .. } => "lift a rate limit for {}",
        StopRun { .. } => "stop the run on {}",
        RetryRun { .. } => "retry the run on {}",
        SaveSchedule { schedule: None, .. } => "create the schedule “{}”",
        SaveSchedule { .. } => "change the schedule “{}”",
        DeleteSchedule { .. } => "delete the schedule “{}”",
        RunSchedule { .. } | FireSchedule { .. } => "create a task from a schedule",
        SaveTrigger { trigger: None, .. } => "create the trigger “{}”",
        SaveTrigger { .. } => "change the trigger “{}”",
        RotateTrigger { .. } => "replace the secret of the trigger “{}”",
        DeleteTrigger { .. } => "delete the trigger “{}”",
        FireTrigger { .. } => "create a task from a delivery to its trigger",
        Invite { .. } => "invite {}",
        ResendInvitation { .. } => "renew the invitation for {}",
        UpdateInvitation { .. } => "change the invitation for {}",
        RevokeInvitation { .. } => "revoke the invitation for {}",
        UpdateMember { .. } => "change the access of {}",
        RemoveMember { .. } | HandOverAndRemove { .. } | RemoveProjectAgent { .. } => "remove {} from the workspace",
        AddProjectMember { .. } => "give a project role to {}",
        UpdateProjectMember { .. } => "change the project role of {}",
        RemoveProjectMember { .. } => "remove {}",
        UpdateAgent { .. } => "change the agent {}",
        ShortenToken { .. } => "set when a token of {} expires",
        RevokeToken { .. } => "revoke a token of {}",
        EndConnection { .. } => "end a connection of {}",
        CreateRole { .. } => "create the role “{}”",
        UpdateRole { .. } => "change the role “{}”",
        DeleteRole { .. } => "delete the role “{}”",
        CreateTeam { .. } => "create the team “{}”",
        UpdateTeam { .. } => "change the team “{}”",
        DeleteTeam { .. } => "delete the team “{}”",
        PlaceOnTeam { .. } => "give {} a place on a team",
        RemoveFromTeam { .. } => "take {} off a team",
        AdmitDomain { .. } => "admit everyone with an address at {}",
        UpdateDomain { .. } => "renew the admission of the addresses at {}",
        RemoveDomain { .. } => "stop admitting the addresses at {}",
        MapGroup { .. } => "map the group “{}” to a team",
        TakeOverMapping { .. } => "take over the mapping of the group “{}”",
        UnmapGroup { .. } => "remove the mapping of the group “{}”",
        UpdateWorkspace { .. } => "change the workspace “{}”",
        RetainAuditLog { .. } => "change how long the audit log is kept",
    };
    phrase.replace("{}", name)
}

fn phrase_for(action: TaskAction) -> &'static str {
    match action {
        TaskAction::Claim => "claim {}",
        TaskAction::SubmitReview => "submit {} for review",
        TaskAction::StartReview => "start reviewing {}",
        TaskAction::Approve => "approve {}",
        TaskAction::RequestChanges => "request changes to {}",
        TaskAction::Complete => "complete {}",
        TaskAction::Release => "release {}",
        TaskAction::Fail => "mark {} as failed",
        TaskAction::Block => "block {}",
        TaskAction::Handoff => "hand off {}",
        TaskAction::Assign => "change the assignee of {}",
        TaskAction::Retry => "retry {}",
        TaskAction::Reopen => "reopen {}",
        TaskAction::Plan => "move {} to To do",
        TaskAction::Shelve => "move {} to the backlog",
        TaskAction::Cancel => "cancel {}",
        TaskAction::Start => "start {}",
        TaskAction::Close => "close {} as done",
    }
}
