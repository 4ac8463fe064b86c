//! The writes that can wait for approval. Each stands for one operation, at the place where it was held, and
//! `top/approved.rs` calls that. The names of variants and fields are a released format.

use muster_model::Timestamp;
use muster_model::admission::{AdmittedDomainInput, NewGroupMapping};
use muster_model::agents::AgentChange;
use muster_model::automations::{ScheduleInput, TriggerInput};
use muster_model::bulk::{BulkChange, BulkOptions};
use muster_model::comments::CommentInput;
use muster_model::goals::GoalInput;
use muster_model::invitations::{InvitationChange, NewInvitation};
use muster_model::knowledge::KnowledgeInput;
use muster_model::labels::LabelInput;
use muster_model::members::MemberChange;
use muster_model::projects::{NewProject, NewProjectMember, ProjectChange, ProjectMemberChange};
use muster_model::prose::Tick;
use muster_model::queue::{CommandInput, RateLimitInput};
use muster_model::roles::{Replacement, RoleInput};
use muster_model::sprints::EndSprint;
use muster_model::tasks::bulk::BulkTasks;
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::{ActionInput, NewDependencies, NewTask, Reordering, TaskChange, TaskMove};
use muster_model::teams::{TeamInput, TeamPlace};
use muster_model::workspaces::WorkspaceChange;
use serde::{Deserialize, Serialize};

/// The `file` of many invitations is in Base64, and the `key` of a trigger's delivery is the hash by which a repeat is known.
/// An attached file waits as a blob that the approval owns, and its `sha256` tells a repeat from another file.
/// `named` has each task of a bulk change as the request named it, with its id if it was found.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Stored {
    CreateTask { input: NewTask },
    UpdateTask { task: String, change: TaskChange },
    ReorderTask { task: String, input: Reordering },
    TickTask { task: String, tick: Tick },
    ActOnTask { task: String, action: TaskAction, input: ActionInput },
    DeleteTask { task: String },
    RestoreTask { task: String },
    MoveTask { task: String, input: TaskMove },
    AddDependencies { task: String, input: NewDependencies },
    RemoveDependency { task: String, dependency: String },
    ChangeTasks { input: Box<BulkTasks>, named: Vec<(String, Option<String>)> },
    AddComment { task: String, input: CommentInput },
    UpdateComment { task: String, comment: String, input: CommentInput },
    TickComment { task: String, comment: String, tick: Tick },
    DeleteComment { task: String, comment: String },
    AttachFile { task: String, name: String, content_type: String, sha256: String },
    DeleteAttachment { attachment: String },
    CreateLabel { input: LabelInput },
    UpdateLabel { label: String, input: LabelInput },
    DeleteLabel { label: String },
    CreateGoal { input: GoalInput },
    UpdateGoal { goal: String, input: GoalInput },
    EndSprint { goal: String, input: EndSprint },
    DeleteGoal { goal: String },
    WriteKnowledge { key: String, input: KnowledgeInput },
    DeleteKnowledge { key: String },
    CreateProject { input: NewProject },
    UpdateProject { change: ProjectChange },
    DeleteProject,
    Command { input: CommandInput },
    SaveRateLimit { rule: Option<String>, input: RateLimitInput },
    DeleteRateLimit { rule: String },
    StopRun { run: String },
    RetryRun { run: String },
    SaveSchedule { schedule: Option<String>, input: ScheduleInput },
    DeleteSchedule { schedule: String },
    RunSchedule { schedule: String },
    FireSchedule { schedule: String },
    SaveTrigger { trigger: Option<String>, input: TriggerInput },
    RotateTrigger { trigger: String },
    DeleteTrigger { trigger: String },
    FireTrigger { trigger: String, title: String, description: String, key: Option<String> },
    Invite { input: NewInvitation },
    ResendInvitation { invitation: String },
    UpdateInvitation { invitation: String, change: InvitationChange },
    RevokeInvitation { invitation: String },
    InviteMany { file: String, options: BulkOptions },
    UpdateMember { member: String, change: MemberChange },
    RemoveMember { member: String },
    HandOverAndRemove { member: String, heir: String },
    ChangeMembers { change: BulkChange },
    AddProjectMember { input: NewProjectMember },
    UpdateProjectMember { member: String, change: ProjectMemberChange },
    RemoveProjectMember { member: String },
    RemoveProjectAgent { agent: String },
    UpdateAgent { agent: String, change: AgentChange },
    ShortenToken { agent: String, token: String, expires_at: Timestamp },
    RevokeToken { agent: String, token: String },
    EndConnection { agent: String, id: String },
    CreateRole { input: RoleInput },
    UpdateRole { key: String, input: RoleInput },
    DeleteRole { key: String, with: Replacement },
    CreateTeam { input: TeamInput },
    UpdateTeam { team: String, input: TeamInput },
    DeleteTeam { team: String },
    PlaceOnTeam { team: String, member: String, place: TeamPlace },
    RemoveFromTeam { team: String, member: String },
    AdmitDomain { input: AdmittedDomainInput },
    UpdateDomain { rule: String, input: AdmittedDomainInput },
    RemoveDomain { rule: String },
    MapGroup { input: NewGroupMapping },
    TakeOverMapping { rule: String },
    UnmapGroup { rule: String },
    UpdateWorkspace { change: WorkspaceChange },
    RetainAuditLog { days: Option<i64>, version: Option<i64> },
}
