//! Who reviews a task. One who is named stays through every step, and is the one who is asked.

use muster_model::ids::{Id, MemberId};
use muster_model::inbox::InboxKind;
use muster_model::members::MemberKind;
use muster_model::roles::ProjectRole;
use muster_model::tasks::Task;
use muster_model::{Error, Permission, Result};

use crate::access::Write;
use crate::access::rights::MemberInProject;
use crate::store::Transaction;
use crate::work::inbox;

const FIELD: &str = "reviewer_id";

/// The member whom an input names as the reviewer.
pub(super) async fn chosen(write: &mut Write, member: Option<&str>) -> Result<Option<MemberId>> {
    let Some(member) = member else { return Ok(None) };
    let member = MemberInProject::assignable(&mut write.tx, &write.actor, FIELD, member).await?;
    if !may_review(&member) {
        return Err(Error::invalid(FIELD, "Choose a member who may review or approve tasks."));
    }
    Ok(Some(member.id().clone()))
}

/// Makes the task's present reviewer the named one, or nobody. Returns whether that is a change.
pub(super) async fn name(tx: &mut Transaction, task: &Task) -> Result<bool> {
    let statement = match &task.reviewer_id {
        Some(member_id) => sql!(
            "INSERT INTO task_reviewers (task_id, member_id) VALUES ($1, $2)
             ON CONFLICT (task_id) DO UPDATE SET member_id = $2 WHERE task_reviewers.member_id <> $2",
            task.id,
            member_id,
        ),
        None => sql!("DELETE FROM task_reviewers WHERE task_id = $1", task.id),
    };
    Ok(statement.execute(tx).await? > 0)
}

/// For a task whose reviewer a step has just cleared.
pub(super) async fn return_to_named(tx: &mut Transaction, task: &mut Task) -> Result<()> {
    task.reviewer_id = sql!("SELECT member_id FROM task_reviewers WHERE task_id = $1", task.id).optional(tx).await?;
    Ok(())
}

/// For a task that is being submitted. A named reviewer who may no longer review it is dropped.
pub(super) async fn confirm_named(write: &mut Write, task: &mut Task) -> Result<()> {
    return_to_named(&mut write.tx, task).await?;
    let Some(named) = &task.reviewer_id else { return Ok(()) };
    let (project, now) = (write.actor.project()?, write.muster.now());
    if !MemberInProject::find(&mut write.tx, &project, named.as_str(), now).await?.as_ref().is_some_and(may_review) {
        task.reviewer_id = None;
        name(&mut write.tx, task).await?;
    }
    Ok(())
}

/// Asks the named reviewer, and the sponsor of the agent whose work it is. Unless that reviewer can end the review, it
/// also asks the project's own owners and the task's creator, if they can. Admins are left out, or they would hear of
/// every project.
pub(super) async fn ask(write: &mut Write, task: &Task) -> Result<()> {
    let project = write.actor.project()?;
    let involved: Vec<_> = task.assignee_id.iter().chain(&task.reviewer_id).chain([&task.creator_id]).collect();
    let candidates = MemberInProject::select(&project)
        .with("AND m.id IN (SELECT member_id FROM project_roles WHERE project_id = ? AND role = 'owner'", &project.id)
        .with_list("UNION SELECT id FROM members WHERE id IN", involved)
        .then(")");
    let members = MemberInProject::load(&mut write.tx, candidates, &project, write.muster.now()).await?;
    let find = |id: &Option<MemberId>| members.iter().find(|member| Some(member.id()) == id.as_ref());

    let is_enough = |reviewer: &MemberInProject| {
        let is_barred = project.human_approval && reviewer.record.view.kind == MemberKind::Agent;
        may_end_a_review(reviewer) && !is_barred && task.reviewer_id != task.assignee_id
    };
    let sponsor_id = find(&task.assignee_id).and_then(|author| author.record.view.sponsor_id.clone());
    let mut asked: Vec<_> = task.reviewer_id.iter().cloned().chain(sponsor_id).collect();
    if !find(&task.reviewer_id).is_some_and(is_enough) {
        let answers_for_it = |member: &&MemberInProject| {
            *member.id() == task.creator_id || member.facts.member.direct_role == Some(ProjectRole::Owner)
        };
        let able = members.iter().filter(answers_for_it).filter(|member| may_end_a_review(member));
        asked.extend(able.map(|member| member.id().clone()));
    }
    inbox::notify(write, task, InboxKind::Review, &asked).await
}

fn may_end_a_review(member: &MemberInProject) -> bool {
    member.facts.allows(Permission::TaskApprove) || member.facts.allows(Permission::TaskComplete)
}

fn may_review(member: &MemberInProject) -> bool {
    member.can_read() && (member.facts.allows(Permission::TaskReview) || may_end_a_review(member))
}
