//! Creating an agent, with its first token.

use muster_model::agents::{Agent, NewAgent, NewProjectAgent, NewToken};
use muster_model::audit::Action;
use muster_model::ids::{Id, MemberId};
use muster_model::policy::terms::{self, Term};
use muster_model::policy::{agents, ceiling};
use muster_model::quotas::Quota;
use muster_model::roles::{ProjectRole, SystemRole};
use muster_model::runs::pickup::Takes;
use muster_model::{Keyed, Permission, Result};

use super::intake;
use super::mint::{Scope, mint, scope_of};
use super::read::describe;
use crate::access::audit::Event;
use crate::access::rights::{MemberRecord, direct_roles, role_rows};
use crate::access::{Need, Place, Write};
use crate::people::approval_rules;
use crate::store::keys::new_id;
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
        let NewProjectAgent { display_name, takes, takes_label, max_run_seconds, ask_first, .. } = input;
        let agent = NewAgent { display_name, takes, takes_label, max_run_seconds, ask_first, ..Default::default() };
        create(write, agent, role.key(), project_role).await
    }
}

async fn create(mut write: Write, input: NewAgent, role: &str, project_role: Option<ProjectRole>) -> Result<Agent> {
    let asks_first = input.ask_first == Some(true);
    let (agent, scope) = add(&mut write, input, role, project_role).await?;
    if asks_first {
        approval_rules::ask_before_deleting_or_inviting(&mut write, &agent.member).await?;
    }
    let (token, minted) = mint(&mut write, &agent.member, scope, Action::TokenMinted).await?;
    write.commit(minted).await?;
    Ok(Agent { token: token.token, token_id: Some(token.id), ..agent })
}

/// Gives the agent, and the limits for its first token. If the write is in a project, the agent is bound to it.
pub(crate) async fn add(
    write: &mut Write,
    input: NewAgent,
    role: &str,
    project_role: Option<ProjectRole>,
) -> Result<(Agent, Scope)> {
    write.actor.check(agents::may_make(&write.actor.facts))?;
    let (id, workspace_id, bound_to) =
        (new_id::<MemberId>(), write.actor.workspace.id.clone(), write.actor.project_id().cloned());
    let existing = sql!("SELECT 1 FROM members WHERE sponsor_id = $1 AND status <> 'inactive'", write.actor.member.id);
    write.check_room(Quota::Agents, "display_name", existing).await?;
    let mut form = Form::default();
    let name = form.name("display_name", &input.display_name);
    let description = form.text("description", &input.description.unwrap_or_default());
    let instructions = form.text("instructions", &input.instructions.unwrap_or_default());
    let (takes, takes_label) = intake::choose(&mut form, (Takes::Any, None), &input.takes, &input.takes_label);
    let max_run_seconds = intake::time_limit(&mut form, input.max_run_seconds);
    let project_id = bound_to.as_ref().map(|id| id.as_str().to_owned()).or(input.project_id);
    let scope =
        scope_of(write, form, NewToken { project_id, permissions: input.permissions, expires_at: input.expires_at })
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
        "INSERT INTO agents (member_id, project_id, description, instructions, takes, takes_label, max_run_seconds)
         VALUES ($1, $2, $3, $4, $5, $6, $7)",
        id,
        bound_to,
        description,
        instructions,
        takes,
        takes_label,
        max_run_seconds,
    )
    .execute(&mut write.tx)
    .await?;
    if let Some(role) = project_role {
        let term = Term { role, until: terms::latest_end(&write.actor.facts, role) };
        direct_roles::grant(&mut write.tx, &write.actor.project()?, &id, term).await?;
    }

    let record = MemberRecord::by_id(&mut write.tx, &workspace_id, &id).await?;
    let agent = describe(&mut write.tx, &write.actor, record).await?;
    let created = Event::about(Action::AgentCreated, &agent.member)
        .set("role", role)
        .change_optional("takes", None::<&str>, (takes != Takes::Any).then(|| takes.key()))
        .change_optional("takes_label", None::<&str>, takes_label)
        .change_optional("max_run_seconds", None::<i64>, max_run_seconds);
    write.record(created.change_optional("project_role", None::<&str>, project_role.map(Keyed::key))).await?;
    Ok((agent, scope))
}
