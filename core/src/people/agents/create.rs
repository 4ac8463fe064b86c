//! Creating an agent, with its first token, and changing what it is called and told.

use muster_model::agents::{Agent, AgentChange, NewAgent, NewProjectAgent, NewToken};
use muster_model::audit::Action;
use muster_model::ids::{Id, MemberId};
use muster_model::members::MemberStatus;
use muster_model::policy::{agents, ceiling};
use muster_model::quotas::Quota;
use muster_model::roles::{ProjectRole, SystemRole};
use muster_model::{ErrorCode, Keyed, Permission, Result};

use super::mint::{mint, scope_of};
use super::read::describe;
use crate::access::audit::Event;
use crate::access::rights::{MemberRecord, oversight, role_rows, set_project_role};
use crate::access::{Need, Place, Write};
use crate::store::keys::new_id;
use crate::store::versions::check_version;
use crate::text::fold::fold;
use crate::text::input::Form;
use crate::{Caller, Muster};

impl Muster {
    /// The caller becomes its sponsor. `usual_role` applies if the input names none.
    pub async fn create_agent(
        &self,
        caller: &Caller,
        workspace: &str,
        input: NewAgent,
        usual_role: SystemRole,
    ) -> Result<Agent> {
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        write.actor.require_person()?;
        write.actor.require(Permission::AgentCreate)?;
        let role = role_rows::find(
            &mut write.tx,
            &write.actor.workspace.id,
            input.role.as_deref().unwrap_or(usual_role.key()),
        )
        .await?;
        write.actor.check(agents::may_give_own_agent(&write.actor.facts, &role))?;
        create(write, input, &role.key, None).await
    }

    /// An agent with a project role is a guest in the workspace, so that this role is all that it has.
    pub async fn create_project_agent(&self, caller: &Caller, project: &str, input: NewProjectAgent) -> Result<Agent> {
        let write = self.write(caller, Place::Project(project), Need::Membership).await?;
        write.actor.require_person()?;
        write.actor.require(Permission::ProjectAgents)?;
        let project_role = input.role.filter(|role| role != SystemRole::Inherit.key());
        let project_role = project_role.as_deref().map(ProjectRole::granted_as).transpose()?;
        if let Some(role) = project_role {
            write.actor.check(ceiling::project_role(&write.actor.facts, role))?;
        }
        let role = if project_role.is_some() { SystemRole::Guest } else { SystemRole::Inherit };
        create(write, NewAgent { display_name: input.display_name, ..Default::default() }, role.key(), project_role)
            .await
    }

    pub async fn update_agent(
        &self,
        caller: &Caller,
        workspace: &str,
        agent: &str,
        change: AgentChange,
    ) -> Result<Agent> {
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        let record = oversight::find_overseen(&mut write.tx, &write.actor, agent).await?;
        if record.view.status == MemberStatus::Inactive {
            return Err(agents::removed());
        }
        let before = describe(&mut write.tx, &write.actor, record).await?;
        check_version(change.version, before.member.version)?;
        let (mut after, mut form) = (before.clone(), Form::default());
        after.member.display_name =
            change.display_name.map_or(after.member.display_name, |name| form.name("display_name", &name));
        after.description = change.description.map_or(after.description, |text| form.text("description", &text));
        after.instructions = change.instructions.map(|text| form.text("instructions", &text)).or(after.instructions);
        // Instructions steer what is done with the sponsor's rights, so they are the sponsor's alone to write.
        if after.instructions != before.instructions
            && before.member.sponsor_id.as_ref() != Some(&write.actor.member.id)
        {
            let refusal =
                ErrorCode::InsufficientRole.saying("Only its sponsor instructs an agent. Ask them, or take it over.");
            return write.actor.check(Err(refusal.naming(Permission::AgentCreate)));
        }
        form.finish()?;
        if after == before {
            return Ok(after);
        }

        after.member.version += 1;
        let (id, name) = (&after.member.id, &after.member.display_name);
        sql!(
            "UPDATE members SET display_name = $2, folded_name = $3, version = version + 1 WHERE id = $1",
            id,
            name,
            fold(name)
        )
        .execute(&mut write.tx)
        .await?;
        sql!(
            "UPDATE agents SET description = $2, instructions = $3 WHERE member_id = $1",
            id,
            after.description,
            after.instructions
        )
        .execute(&mut write.tx)
        .await?;
        let instructions = |agent: &Agent| agent.instructions.clone().unwrap_or_default();
        let event = Event::about(Action::AgentUpdated, &after.member)
            .change("display_name", &before.member.display_name, name)
            .change_text("description", &before.description, &after.description)
            .change_text("instructions", &instructions(&before), &instructions(&after));
        write.commit(event).await?;
        Ok(after)
    }
}

/// If the write is in a project, the agent is bound to it.
async fn create(mut write: Write, input: NewAgent, role: &str, project_role: Option<ProjectRole>) -> Result<Agent> {
    let (id, workspace_id, bound_to) =
        (new_id::<MemberId>(), write.actor.workspace.id.clone(), write.actor.project_id().cloned());
    let existing = sql!("SELECT 1 FROM members WHERE sponsor_id = $1 AND status <> 'inactive'", write.actor.member.id);
    write.check_room(Quota::Agents, "display_name", existing).await?;
    let mut form = Form::default();
    let name = form.name("display_name", &input.display_name);
    let description = form.text("description", &input.description.unwrap_or_default());
    let instructions = form.text("instructions", &input.instructions.unwrap_or_default());
    let project_id = bound_to.as_ref().map(|id| id.as_str().to_owned()).or(input.project_id);
    let scope = scope_of(
        &mut write,
        form,
        NewToken { project_id, permissions: input.permissions, expires_at: input.expires_at },
    )
    .await?;

    sql!(
        "INSERT INTO members (id, workspace_id, kind, sponsor_id, display_name, folded_name, role, status, joined_at)
         VALUES ($1, $2, 'agent', $3, $4, $5, $6, 'active', $7)",
        id,
        workspace_id,
        write.actor.member.id,
        name,
        fold(&name),
        role,
        write.muster.now(),
    )
    .execute(&mut write.tx)
    .await?;
    sql!(
        "INSERT INTO agents (member_id, project_id, description, instructions) VALUES ($1, $2, $3, $4)",
        id,
        bound_to,
        description,
        instructions
    )
    .execute(&mut write.tx)
    .await?;
    if project_role.is_some() {
        set_project_role(&mut write.tx, &write.actor.project()?, &id, project_role).await?;
    }

    let record = MemberRecord::by_id(&mut write.tx, &workspace_id, &id).await?;
    let agent = describe(&mut write.tx, &write.actor, record).await?;
    let created = Event::about(Action::AgentCreated, &agent.member).set("role", role);
    write.record(created.change_optional("project_role", None::<&str>, project_role.map(Keyed::key))).await?;
    let (token, minted) = mint(&mut write, &agent.member, scope, Action::TokenMinted).await?;
    write.commit(minted).await?;
    Ok(Agent { token: token.token, token_id: Some(token.id), ..agent })
}
