//! Taking an action on a task. The workspace's lock makes a claim have one winner.

use muster_model::ids::{CommentId, Id};
use muster_model::tasks::machine::{Attempt, State, TaskAction};
use muster_model::tasks::{ActionInput, Task, TaskStatus};
use muster_model::{Error, ErrorCode, Keyed, Permission, Permissions, Result};

use super::goal_changes::Contribution;
use super::record::{count_ending, save, set_state, task_ref, whole};
use super::runs::{self, Ending, RunChange};
use super::stopping::state_for_a_retry;
use super::telling::tell;
use super::{claims, lease, requests, reviewers};
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::rights::MemberInProject;
use crate::access::{Actor, Place, Write};
use crate::store::versions::check_version;
use crate::text::input::{Form, given};
use crate::work::comments::CommentText;
use crate::work::{comments, inbox, spending};
use crate::{Caller, Muster};

impl Muster {
    pub async fn act_on_task(
        &self,
        caller: &Caller,
        task: &str,
        action: TaskAction,
        input: ActionInput,
    ) -> Result<Task> {
        let caller = &caller.asking(|| Stored::ActOnTask { task: task.into(), action, input: input.clone() });
        let admitted = self.admit_to_write(caller, Place::Task(task), action.permission()).await?;
        let text = self.parse_comment(&admitted.share(), input.comment.as_deref().unwrap_or_default()).await?;
        let (write, task) = self.take_up_task(admitted, task).await?;
        act(write, task, action, input, text).await
    }
}

pub(super) fn attempt<'a>(actor: &'a Actor, task: &Task) -> Result<Attempt<'a>> {
    let project = actor.project()?;
    Ok(Attempt {
        actor: &actor.member.id,
        actor_kind: actor.member.kind,
        permissions: project.permissions,
        human_approval: project.human_approval,
        has_open_dependencies: task.open_dependencies > 0,
    })
}

pub(super) async fn act(
    mut write: Write,
    task: Task,
    action: TaskAction,
    input: ActionInput,
    text: CommentText,
) -> Result<Task> {
    let before = State::of(&task);
    let (after, has_comment) = decide(&mut write, &task, action, &input).await?;
    let comment = has_comment.then_some(text);
    if after == before && action == TaskAction::Claim {
        return lease::renew(write, task).await;
    }
    if after == before && comment.is_none() {
        return whole(&mut write.tx, task).await;
    }

    let (task, event) = advance(&mut write, task, action, after, comment).await?;
    let task = whole(&mut write.tx, task).await?;
    write.commit(event).await?;
    Ok(task)
}

/// Retries or cancels one of many tasks. The right to operate the queue stands in for the action's own.
pub(crate) async fn act_for_the_queue(write: &mut Write, task: Task, action: TaskAction) -> Result<()> {
    let attempt = Attempt { permissions: Permissions::of(&[action.permission()]), ..attempt(&write.actor, &task)? };
    let mut after = State::of(&task).apply(action, attempt, None)?;
    if action == TaskAction::Retry {
        after = state_for_a_retry(write, &task).await?;
    }
    let (_, event) = advance(write, task, action, after, None).await?;
    write.record(event).await
}

pub(super) async fn advance(
    write: &mut Write,
    mut task: Task,
    action: TaskAction,
    after: State,
    comment: Option<CommentText>,
) -> Result<(Task, Event)> {
    let (before, contribution) = (State::of(&task), Contribution::of(&task));
    set_state(&mut task, after.clone());
    let allows_agents = super::origin::follow_action(write, &mut task, action, &before).await?;
    if action == TaskAction::SubmitReview {
        reviewers::confirm_named(write, &mut task).await?;
    } else if before.reviewer.is_some() && after.reviewer.is_none() {
        reviewers::return_to_named(&mut write.tx, &mut task).await?;
    }
    if let Some(holder) = after.holder().filter(|holder| before.holder() != Some(holder)) {
        task.attempts += 1;
        lease::start(write, &mut task, holder, action == TaskAction::Claim).await?;
        if action != TaskAction::RequestChanges {
            let is_chosen = action != TaskAction::Claim || before.assignee.is_some();
            claims::begin(&mut write.tx, &task.id, is_chosen).await?;
        }
    }
    if before.holder().is_some() && before.holder() != after.holder() {
        claims::forget_lapses(&mut write.tx, &task.id).await?;
    }
    save(&mut write.tx, &mut task, write.muster.now()).await?;
    let mut comment_id = None;
    if let Some(text) = &comment {
        comment_id = Some(comments::add(write, &task_ref(&task), text, as_stored(action)).await?);
    }
    let run = follow_with_its_run(write, &mut task, action, &before, comment_id.clone()).await?;
    if after.status != before.status {
        count_ending(&mut write.tx, &task).await?;
        contribution.becomes(Contribution::of(&task), &mut write.tx, task.updated_at).await?;
    }
    tell(write, &task, action, &before).await?;
    inbox::tell_followers(write, &task, (before.status, task.status), comment_id.as_ref()).await?;
    let event = Event::about(action.logged_as(), &task)
        .change("status", before.status.key(), after.status.key())
        .change_optional("assignee_id", before.assignee, after.assignee);
    let event = if allows_agents { event.set("agents_allowed", true) } else { event };
    Ok((task, run.noted_in(event)))
}

/// Opens or ends the task's run, and notes who asks for the next one.
async fn follow_with_its_run(
    write: &mut Write,
    task: &mut Task,
    action: TaskAction,
    before: &State,
    comment_id: Option<CommentId>,
) -> Result<RunChange> {
    if action.takes_a_member() && task.assignee_id != before.assignee {
        requests::note_assignment(write, task).await?;
    }
    if comment_id.is_some() && matches!(action, TaskAction::RequestChanges | TaskAction::Reopen | TaskAction::Retry) {
        requests::note_sending_back(write, task).await?;
    }
    if matches!(before.status, TaskStatus::Blocked | TaskStatus::Failed) && task.status != before.status {
        runs::forbid_retry(write, task).await?;
    }
    if before.status == TaskStatus::Todo {
        spending::lift_hold(write, task).await?;
    }
    if action == TaskAction::Claim {
        return runs::open(write, task).await;
    }
    if before.holder().is_none() || before.holder() == State::of(task).holder() {
        return Ok(RunChange::default());
    }
    let is_by_the_holder = before.holder() == Some(&write.actor.member.id);
    let run = runs::end(write, task, Ending::by(action, is_by_the_holder, comment_id)).await?;
    if is_by_the_holder || !run.is_none() {
        write.actor.refuse_another_run(&task.id)?;
    }
    Ok(run)
}

/// Notes what the action takes, for an actor whose write may be held.
pub(super) fn note_action(actor: &Actor, task: &Task, action: TaskAction) {
    actor.note_key(action.permission());
    actor.note_effect(action.logged_as());
    if action == TaskAction::Close && task.status == TaskStatus::Blocked {
        actor.note_key(Permission::QueueOperate);
    }
}

/// A server of 0.1.0 fails on a comment with an action that it does not know.
fn as_stored(action: TaskAction) -> Option<TaskAction> {
    match action {
        TaskAction::Start => None,
        TaskAction::Close => Some(TaskAction::Complete),
        released => Some(released),
    }
}

/// The next state, and whether the action comes with a comment, which is checked. The task's state is judged before the input is.
pub(super) async fn decide(
    write: &mut Write,
    task: &Task,
    action: TaskAction,
    input: &ActionInput,
) -> Result<(State, bool)> {
    let Write { tx, actor, .. } = write;
    let (state, attempt) = (State::of(task), attempt(actor, task)?);
    if action == TaskAction::Claim {
        actor.refuse_a_run_token()?;
        super::origin::refuse_an_agent(actor, task)?;
    }
    actor.note_refusal(state.check(action, attempt))?;
    note_action(actor, task, action);
    runs::check_current(tx, task, given(&input.run_id)).await?;
    check_version(input.version, task.version)?;

    let mut form = Form::default();
    let typed = input.comment.as_deref().unwrap_or_default();
    let is_wanted = action.required_comment().is_some() || !typed.trim().is_empty();
    if is_wanted {
        form.required_text("comment", typed);
    }
    form.finish()?;
    let member = match given(&input.member_id).filter(|_| action.takes_a_member()) {
        Some(member) => Some(MemberInProject::assignable(tx, actor, "member_id", member).await?),
        None => None,
    };
    let mut next = state.apply(action, attempt, member.as_ref().map(MemberInProject::id))?;

    if next.holder().is_some() && member.is_some_and(|member| !member.facts.allows(Permission::TaskClaim)) {
        return Err(Error::invalid("member_id", "This task is in progress. Choose a member who may work on tasks."));
    }
    // Work cannot be sent back to someone who has lost access since they submitted it, nor started for a viewer.
    if let Some(holder) = next.holder().filter(|_| matches!(action, TaskAction::RequestChanges | TaskAction::Start)) {
        let member = MemberInProject::find(tx, &actor.project()?, holder.as_str(), actor.facts.now).await?;
        if !member.is_some_and(|member| member.facts.allows(Permission::TaskClaim)) {
            if action == TaskAction::Start {
                let message = "This task's assignee may not work on tasks now. Assign it to someone who may.";
                return Err(ErrorCode::InvalidTransition.saying(message));
            }
            next = State::QUEUED;
        }
    }
    if action == TaskAction::Release && input.keep_assignment == Some(true) {
        next = claims::state_after_a_stop(tx, task).await?;
    }
    if action == TaskAction::Retry {
        next = state_for_a_retry(write, task).await?;
    }
    Ok((next, is_wanted))
}
