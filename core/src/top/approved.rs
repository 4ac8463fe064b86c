//! From an approved action back to its operation, which checks everything afresh.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use futures::FutureExt;
use futures::future::BoxFuture;
use muster_model::agents::TokenChange;
use muster_model::ids::Id;
use muster_model::invitations::InvitedTo;
use muster_model::retention::NewRetention;
use muster_model::{ErrorCode, Result};
use serde::Serialize;
use serde_json::{Value, json};

use crate::Muster;
use crate::access::holding::{Holding, Order, Stored};
use crate::control::approvals;

pub(super) const HOLDING: Holding =
    Holding { hold: approvals::hold, confirm: approvals::confirm, spend: approvals::spend, perform };

#[rustfmt::skip]
fn perform<'a>(muster: &'a Muster, order: &'a Order) -> BoxFuture<'a, Result<Value>> {
    use Stored::*;

    let (caller, ws, project) = (&order.caller, order.workspace_id.as_str(), order.project_id.as_ref().map_or("", Id::as_str));
    match &order.action {
        CreateTask { input } => answer(|| muster.create_task(caller, project, input.clone())),
        UpdateTask { task, change } => answer(|| muster.update_task(caller, task, change.clone())),
        ReorderTask { task, input } => answer(|| muster.reorder_task(caller, task, input.clone())),
        TickTask { task, tick } => answer(|| muster.tick_task(caller, task, *tick)),
        ActOnTask { task, action, input } => answer(|| muster.act_on_task(caller, task, *action, input.clone())),
        DeleteTask { task } => answer(|| muster.delete_task(caller, task)),
        RestoreTask { task } => answer(|| muster.restore_task(caller, task)),
        MoveTask { task, input } => answer(|| muster.move_task(caller, task, input.clone())),
        AddDependencies { task, input } => answer(|| muster.add_dependencies(caller, task, input.clone())),
        RemoveDependency { task, dependency } => answer(|| muster.remove_dependency(caller, task, dependency)),
        ChangeTasks { input, named } => answer(|| muster.change_approved_tasks(caller, project, input, named)),
        AddComment { task, input } => answer(|| muster.add_comment(caller, task, input.clone())),
        UpdateComment { task, comment, input } => answer(|| muster.update_comment(caller, task, comment, input.clone())),
        TickComment { task, comment, tick } => answer(|| muster.tick_comment(caller, task, comment, *tick)),
        DeleteComment { task, comment } => answer(|| muster.delete_comment(caller, task, comment)),
        AttachFile { task, name, content_type, .. } => answer(|| muster.attach_approved_file(caller, task, name, content_type)),
        DeleteAttachment { attachment } => answer(|| muster.delete_attachment(caller, attachment)),
        CreateLabel { input } => answer(|| muster.create_label(caller, project, input.clone())),
        UpdateLabel { label, input } => answer(|| muster.update_label(caller, project, label, input.clone())),
        DeleteLabel { label } => answer(|| muster.delete_label(caller, project, label)),
        CreateGoal { input } => answer(|| muster.create_goal(caller, project, input.clone())),
        UpdateGoal { goal, input } => answer(|| muster.update_goal(caller, project, goal, input.clone())),
        EndSprint { goal, input } => answer(|| muster.end_sprint(caller, project, goal, input.clone())),
        DeleteGoal { goal } => answer(|| muster.delete_goal(caller, project, goal)),
        WriteKnowledge { key, input } => answer(|| muster.write_knowledge(caller, project, key, input.clone())),
        DeleteKnowledge { key } => answer(|| muster.delete_knowledge(caller, project, key)),
        CreateProject { input } => answer(|| muster.create_project(caller, ws, input.clone())),
        UpdateProject { change } => answer(|| muster.update_project(caller, project, change.clone())),
        DeleteProject => answer(|| muster.delete_project(caller, project)),
        Command { input } => answer(|| muster.command(caller, project, input.clone())),
        SaveRateLimit { rule, input } => answer(|| muster.save_rate_limit(caller, project, rule.as_deref(), input.clone())),
        DeleteRateLimit { rule } => answer(|| muster.delete_rate_limit(caller, project, rule)),
        StopRun { run } => answer(|| muster.stop_run(caller, run)),
        RetryRun { run } => answer(|| muster.retry_run(caller, run)),
        SaveSchedule { schedule, input } => answer(|| muster.save_schedule(caller, project, schedule.as_deref(), input.clone())),
        DeleteSchedule { schedule } => answer(|| muster.delete_schedule(caller, project, schedule)),
        RunSchedule { schedule } => answer(|| muster.run_schedule(caller, project, schedule)),
        FireSchedule { schedule } => answer(|| muster.run_schedule(caller, project, schedule)),
        SaveTrigger { trigger, input } => answer(|| muster.save_trigger(caller, project, trigger.as_deref(), input.clone())),
        RotateTrigger { trigger } => answer(|| muster.rotate_trigger(caller, project, trigger)),
        DeleteTrigger { trigger } => answer(|| muster.delete_trigger(caller, project, trigger)),
        FireTrigger { trigger, title, description, key } => answer(|| muster.fire_approved_trigger(caller, project, trigger, (title, description), key.as_deref())),
        Invite { input } => answer(|| async move { muster.invite(caller, &invited_to(order), input.clone()).await }),
        ResendInvitation { invitation } => answer(|| async move { muster.resend_invitation(caller, &invited_to(order), invitation).await }),
        UpdateInvitation { invitation, change } => answer(|| async move { muster.update_invitation(caller, &invited_to(order), invitation, change.clone()).await }),
        RevokeInvitation { invitation } => answer(|| async move { muster.revoke_invitation(caller, &invited_to(order), invitation).await }),
        InviteMany { file, options } => answer(|| muster.invite_many(caller, ws, BASE64_STANDARD.decode(file).unwrap_or_default(), options.clone())),
        UpdateMember { member, change } => answer(|| muster.update_member(caller, ws, member, change.clone())),
        RemoveMember { member } => answer(|| muster.remove_member(caller, ws, member)),
        HandOverAndRemove { member, heir } => answer(|| muster.remove_and_hand_over(caller, ws, member, heir)),
        ChangeMembers { change } => answer(|| muster.change_members(caller, ws, change.clone())),
        AddProjectMember { input } => answer(|| muster.add_project_member(caller, project, input.clone())),
        UpdateProjectMember { member, change } => answer(|| muster.update_project_member(caller, project, member, change.clone())),
        RemoveProjectMember { member } => answer(|| muster.remove_project_member(caller, project, member)),
        RemoveProjectAgent { agent } => answer(|| muster.remove_project_agent(caller, project, agent)),
        UpdateAgent { agent, change } => answer(|| muster.update_agent(caller, ws, agent, change.clone())),
        ShortenToken { agent, token, expires_at } => answer(|| muster.shorten_token(caller, ws, agent, token, TokenChange { expires_at: *expires_at })),
        RevokeToken { agent, token } => answer(|| muster.revoke_token(caller, ws, agent, token)),
        EndConnection { agent, id } => answer(|| muster.end_mcp_connection(caller, ws, agent, id)),
        CreateRole { input } => answer(|| muster.create_role(caller, ws, input.clone())),
        UpdateRole { key, input } => answer(|| muster.update_role(caller, ws, key, input.clone())),
        DeleteRole { key, with } => answer(|| muster.delete_role(caller, ws, key, with.clone())),
        CreateTeam { input } => answer(|| muster.create_team(caller, ws, input.clone())),
        UpdateTeam { team, input } => answer(|| muster.update_team(caller, ws, team, input.clone())),
        DeleteTeam { team } => answer(|| muster.delete_team(caller, ws, team)),
        PlaceOnTeam { team, member, place } => answer(|| muster.place_on_team(caller, ws, team, member, place.clone())),
        RemoveFromTeam { team, member } => answer(|| muster.remove_from_team(caller, ws, team, member)),
        AdmitDomain { input } => answer(|| muster.admit_domain(caller, ws, input.clone())),
        UpdateDomain { rule, input } => answer(|| muster.update_admitted_domain(caller, ws, rule, input.clone())),
        RemoveDomain { rule } => answer(|| muster.remove_admitted_domain(caller, ws, rule)),
        MapGroup { input } => answer(|| muster.map_group(caller, ws, input.clone())),
        TakeOverMapping { rule } => answer(|| muster.take_over_group_mapping(caller, ws, rule)),
        UnmapGroup { rule } => answer(|| muster.unmap_group(caller, ws, rule)),
        UpdateWorkspace { change } => answer(|| muster.update_workspace(caller, ws, change.clone())),
        RetainAuditLog { days, version } => answer(|| muster.change_audit_retention(caller, ws, NewRetention { days: *days, version: *version })),
    }
}

fn invited_to(order: &Order) -> InvitedTo {
    match &order.project_id {
        Some(project_id) => InvitedTo::Project(project_id.to_string()),
        None => InvitedTo::Workspace(order.workspace_id.to_string()),
    }
}

/// The operation is started in here, or the stack would have to hold the futures of all of them at once.
fn answer<'a, T: Serialize, F: Future<Output = Result<T>> + Send + 'a>(
    operation: impl FnOnce() -> F,
) -> BoxFuture<'a, Result<Value>> {
    let outcome = operation();
    async move {
        let body = serde_json::to_value(outcome.await?).map_err(|_| ErrorCode::Internal)?;
        Ok(if body.is_null() { json!({ "done": true }) } else { body })
    }
    .boxed()
}
