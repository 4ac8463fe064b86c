//! Setting and deleting rules.

use muster_model::approval_rules::{ApprovalRule, NewApprovalRule};
use muster_model::audit::Action;
use muster_model::ids::{ApprovalRuleId, Id, MemberId, ProjectId};
use muster_model::members::{Member, MemberKind, MemberStatus};
use muster_model::policy::approval_rules::{Stake, can_hold_in_a_project, may_delete, may_set};
use muster_model::policy::approvals::{DELETING_OR_INVITING, can_be_ruled};
use muster_model::projects::Project;
use muster_model::quotas::Quota;
use muster_model::{Error, ErrorCode, Keyed, Permission, Result};

use super::read::find;
use crate::access::audit::Event;
use crate::access::rights::{MemberRecord, visibility};
use crate::access::{Need, Place, Write};
use crate::store::keys::new_id;
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

/// A rule that was checked, and is not stored yet.
struct Wanted {
    permission: Permission,
    agent: Option<Member>,
    project_id: Option<ProjectId>,
}

impl Muster {
    /// A rule that the caller has set already is returned as it is. Another person's like it is a rule of its own,
    /// so that neither can lift what the other relies on.
    pub async fn set_approval_rule(
        &self,
        caller: &Caller,
        workspace: &str,
        input: NewApprovalRule,
    ) -> Result<ApprovalRule> {
        self.set_approval_rules(caller, workspace, vec![input]).await?.pop().ok_or_else(|| ErrorCode::Internal.into())
    }

    /// Sets all of them, or none.
    pub async fn set_approval_rules(
        &self,
        caller: &Caller,
        workspace: &str,
        inputs: Vec<NewApprovalRule>,
    ) -> Result<Vec<ApprovalRule>> {
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        write.actor.require_person()?;
        if inputs.is_empty() || inputs.len() > Permission::ALL.len() {
            return Err(Error::invalid("permission", "Choose at least one permission, and each only once."));
        }
        let projects = write.actor.readable_projects(&mut write.tx).await?;
        let (mut rules, mut events) = (Vec::new(), Vec::new());
        for input in inputs {
            let wanted = check(&mut write, &projects, input).await?;
            let (id, event) = store(&mut write, wanted).await?;
            rules.push(find(&mut write.tx, &write.actor, id.as_str()).await?);
            events.extend(event);
        }
        if let Some(last) = events.pop() {
            write.record_all(events).await?;
            write.commit(last).await?;
        }
        Ok(rules)
    }

    /// What the rule holds already stays pending.
    pub async fn delete_approval_rule(&self, caller: &Caller, workspace: &str, rule: &str) -> Result<()> {
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        write.actor.require_person()?;
        let rule = find(&mut write.tx, &write.actor, rule).await?;
        let has_set_it = rule.set_by.as_ref().is_some_and(|setter| setter.id == write.actor.member.id);
        write.actor.check(may_delete(&write.actor.facts, has_set_it))?;
        sql!("DELETE FROM approval_rules WHERE id = $1", rule.id).execute(&mut write.tx).await?;
        let agent = rule.member.as_ref().map(|agent| (&agent.id, agent.display_name.as_str()));
        let event = event(Action::ApprovalRuleDeleted, &rule.id, rule.permission, agent);
        write.commit(event.in_project(rule.project_id.as_ref())).await
    }
}

/// For the transaction that makes `agent`, so that no token of it ever works without these rules.
pub(crate) async fn ask_before_deleting_or_inviting(write: &mut Write, agent: &Member) -> Result<()> {
    for permission in DELETING_OR_INVITING {
        let (_, event) = store(write, Wanted { permission, agent: Some(agent.clone()), project_id: None }).await?;
        write.record_all(event.into_iter().collect()).await?;
    }
    Ok(())
}

/// A removed agent never comes back, so the rules that name it would only fill the lists.
pub(crate) async fn drop_rules_for(write: &mut Write, gone: &Member) -> Result<()> {
    let delete = "DELETE FROM approval_rules WHERE workspace_id = $1 AND member_id = $2";
    sql!(delete, write.actor.workspace.id, gone.id).execute(&mut write.tx).await.map(drop)
}

/// `projects` are those that the actor may read. One that is hidden is refused like one that does not exist.
async fn check(write: &mut Write, projects: &[Project], input: NewApprovalRule) -> Result<Wanted> {
    let mut form = Form::default();
    let (named_agent, named_project) = (given(&input.member_id), given(&input.project_id));
    let project = projects
        .iter()
        .find(|project| named_project.is_some_and(|named| project.id.as_str() == named || project.slug == named));
    if named_project.is_some() && project.is_none() {
        form.reject("project_id", "Name a project of this workspace, or none for a rule that holds anywhere.");
    }
    let agent = match named_agent {
        Some(named) => present_agent(write, named).await?,
        None => None,
    };
    if named_agent.is_some() && agent.is_none() {
        form.reject("member_id", "Name an agent of this workspace, or none for every agent. No rule holds a person.");
    }
    form.finish()?;

    let stake = Stake {
        sponsors_its_agent: agent
            .as_ref()
            .is_some_and(|agent| agent.sponsor_id.as_ref() == Some(&write.actor.member.id)),
        owns_its_project: project.is_some_and(|project| project.permissions.contains(Permission::ProjectUpdate)),
    };
    write.actor.check(may_set(&write.actor.facts, stake))?;

    let refuse = |problem: String| Err(Error::invalid("permission", problem));
    match Permission::from_key(&input.permission) {
        None => refuse("Give the key of a permission, such as task:delete.".to_owned()),
        Some(key) if !can_be_ruled(key) => {
            refuse(format!("“{}” cannot be ruled: an agent needs it to read, or to keep its lease.", key.label()))
        }
        Some(key) if project.is_some() && !can_hold_in_a_project(key) => {
            refuse(format!("“{}” is used in no project. Set this rule without one.", key.label()))
        }
        Some(permission) => Ok(Wanted { permission, agent, project_id: project.map(|project| project.id.clone()) }),
    }
}

async fn present_agent(Write { tx, actor, .. }: &mut Write, named: &str) -> Result<Option<Member>> {
    let id = actor.id_of(named);
    if !actor.allows(Permission::AgentManage) && !visibility::may_see(tx, actor, &id).await? {
        return Ok(None);
    }
    let found =
        MemberRecord::select(&actor.workspace.id).with("AND m.id = ?", &id).optional::<MemberRecord>(tx).await?;
    let is_a_present_agent = |one: &Member| one.kind == MemberKind::Agent && one.status != MemberStatus::Inactive;
    Ok(found.map(|record| record.view).filter(is_a_present_agent))
}

/// Returns the rule's id, and its event unless the actor had set it before.
async fn store(write: &mut Write, wanted: Wanted) -> Result<(ApprovalRuleId, Option<Event>)> {
    let Wanted { permission, agent, project_id } = wanted;
    let (workspace_id, setter) = (write.actor.workspace.id.clone(), write.actor.member.id.clone());
    let agent_id = agent.as_ref().map(|agent| &agent.id);
    let own = || sql!("SELECT id FROM approval_rules WHERE workspace_id = $1 AND set_by = $2", workspace_id, setter);
    let same = own()
        .with("AND permission = ?", permission.key())
        .with("AND COALESCE(member_id, '') = ?", agent_id.map_or("", Id::as_str))
        .with("AND COALESCE(project_id, '') = ?", project_id.as_ref().map_or("", Id::as_str));
    if let Some(id) = same.optional::<ApprovalRuleId>(&mut write.tx).await? {
        return Ok((id, None));
    }
    // The limit is each person's own, so that nobody can use up the room that another needs to restrain an agent.
    write.check_room(Quota::ApprovalRules, "permission", own()).await?;
    let id = new_id::<ApprovalRuleId>();
    sql!(
        "INSERT INTO approval_rules (id, workspace_id, permission, member_id, project_id, set_by, created_at)
         VALUES ($1, $2, $3, $4, $5, $6, $7)",
        id,
        workspace_id,
        permission.key(),
        agent_id,
        project_id,
        setter,
        write.muster.now(),
    )
    .execute(&mut write.tx)
    .await?;
    let named = agent.as_ref().map(|agent| (&agent.id, agent.display_name.as_str()));
    let event = event(Action::ApprovalRuleCreated, &id, permission, named).in_project(project_id.as_ref());
    Ok((id, Some(event)))
}

fn event(action: Action, id: &ApprovalRuleId, permission: Permission, agent: Option<(&MemberId, &str)>) -> Event {
    let (agent_id, name) = agent.unzip();
    Event::new(action, "approval_rule", id.as_str(), name.unwrap_or("every agent"))
        .set("ruled", permission.key())
        .change_optional("member_id", None::<&str>, agent_id)
}
