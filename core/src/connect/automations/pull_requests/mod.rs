//! A delivery about a pull request. It makes no task. Its record and its answer tell only of the trigger's own project,
//! and are the same whatever was linked elsewhere.

mod reading;

use muster_model::automations::{DeliveryOutcome, Run};
use muster_model::members::MemberKind;
use muster_model::projects::Project;
use muster_model::pull_requests::PullRequestState;
use muster_model::tasks::bulk::BulkTasks;
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::reference::task_key;
use muster_model::tasks::{ActionInput, Task};
use muster_model::{Keyed, Permission, Permissions, Result};
pub(super) use reading::news_in;

use super::record::Automation;
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::{WayBack, Write};
use crate::work::tasks::{self, Completion, Link, PullRequestNews};

/// `write` is the author's, inside the trigger's project. `key` is the hash by which a repeat is known.
pub(super) async fn follow_pull_request(
    (mut write, way_back): (Write, WayBack),
    trigger: &Automation,
    news: &PullRequestNews,
    key: Option<&str>,
) -> Result<Run> {
    let name = news.pull_request.short_name();
    let Effects { first, notes, mut due } = take_in(&mut write, trigger, news).await?;
    let (outcome, task_id, task_number) = match first {
        Some(link) => (DeliveryOutcome::Linked, Some(link.task_id), Some(link.task_number)),
        None => (DeliveryOutcome::Skipped, None, None),
    };
    let note = format!("Pull request {name}, {}. {}", news.pull_request.state.key(), notes.join(" "));
    let run = Run { at: write.muster.now(), outcome, task_id, task_number, note };
    trigger.note_run(&mut write.tx, &run, key).await?;
    let action = stored_form(&due);
    let Some(last) = due.pop() else { return way_back.leave(write).commit().await.map(|()| run) };

    // The links and the record stand, even if a rule holds what follows.
    write.submit_to_rules(action).await?;
    let why = |event: Event| event.set("reason", format!("pull request {name} was merged")).set("trigger", &trigger.id);
    // An inbox item belongs to the next entry, so each is logged before another task changes.
    for task in due {
        let event = tasks::complete_on_merge(&mut write, task).await?;
        write.record(why(event)).await?;
    }
    let event = tasks::complete_on_merge(&mut write, last).await?;
    match write.commit(why(event)).await {
        Err(error) if error.details.decision_id.is_none() => Err(error),
        _ => Ok(run),
    }
}

/// What a delivery did in the trigger's own project.
#[derive(Default)]
struct Effects {
    first: Option<Link>,
    notes: Vec<String>,
    /// The tasks that are to be completed.
    due: Vec<Task>,
}

async fn take_in(write: &mut Write, trigger: &Automation, news: &PullRequestNews) -> Result<Effects> {
    let only = |note: &str| Effects { notes: vec![note.to_owned()], ..Effects::default() };
    // Anyone can open one on a public repository, and retitle it later. Its words would reach people and agents.
    if news.is_a_strangers && news.merged_at.is_none() {
        return Ok(only("It comes from a fork, so only its merge is linked."));
    }
    if write.would_be_held(Permissions::of(&[Permission::TaskUpdate])).await? {
        return Ok(only("Nothing was linked: an approval rule holds the edits of the agent that wrote this trigger."));
    }
    let (own, projects) = (write.actor.project()?, open_to_links(write).await?);
    let (links, without_room) = tasks::link_pull_request(write, &projects, news, &trigger.id).await?;
    if !write.actor.allows(Permission::TaskUpdate) {
        return Ok(only("Nothing was linked here: the trigger's author may not edit this project's tasks."));
    }

    let mut effects = Effects::default();
    for link in links.into_iter().filter(|link| link.project_id == own.id) {
        let task = task_key(&own.key, link.task_number);
        if link.is_removed {
            effects.notes.push(format!("Its link to {task} was removed by hand."));
            continue;
        }
        let note = match news.merged_at {
            None if trigger.rules.complete_on_merge && news.pull_request.state == PullRequestState::Merged => {
                format!("Linked to {task}. Only the event of the merge itself completes a task.")
            }
            None => format!("Linked to {task}."),
            Some(_) if !trigger.rules.complete_on_merge => {
                format!("{task} was not completed: this trigger only links.")
            }
            Some(merged_at) => match tasks::judge_merge(write, &link, news, merged_at).await? {
                Completion::Declined(reason) => format!("{task} was not completed: {reason}."),
                Completion::Due(due) => {
                    effects.due.push(*due);
                    let keys = Permissions::of(&[Permission::TaskComplete, Permission::TaskApprove]);
                    let verb = if write.would_be_held(keys).await? { "needs approval to be" } else { "was" };
                    format!("{task} {verb} completed.")
                }
            },
        };
        effects.notes.push(note);
        effects.first.get_or_insert(link);
    }
    let full = without_room.iter().filter(|task| task.project_id == own.id);
    effects
        .notes
        .extend(full.map(|task| format!("{} was not linked: it or the pull request has too many links.", task.key)));
    Ok(if effects.notes.is_empty() { only("Its branch and title name no task of this project.") } else { effects })
}

/// An agent's trigger stays in its own project, since the token that wrote it may have been bound to that.
async fn open_to_links(Write { tx, actor, .. }: &mut Write) -> Result<Vec<Project>> {
    let mut projects = match actor.member.kind {
        MemberKind::Agent => vec![actor.project()?],
        MemberKind::Human => actor.readable_projects(tx).await?,
    };
    projects.retain(|project| project.permissions.contains(Permission::TaskUpdate));
    Ok(projects)
}

/// One approval covers all the tasks of a merge.
fn stored_form(due: &[Task]) -> Stored {
    let (ids, action) = (Vec::from_iter(due.iter().map(|task| task.id.to_string())), TaskAction::Close);
    if let [task] = ids.as_slice() {
        return Stored::ActOnTask { task: task.clone(), action, input: ActionInput::default() };
    }
    let named = ids.iter().map(|id| (id.clone(), Some(id.clone()))).collect();
    let input = BulkTasks { task_ids: Some(ids), action: Some(action.key().to_owned()), ..BulkTasks::default() };
    Stored::ChangeTasks { input: Box::new(input), named }
}
