//! Changing what an agent is called, is told and takes, how long it may run, and who answers its prompts.

use muster_model::agents::{Agent, AgentChange};
use muster_model::audit::Action;
use muster_model::members::{MemberName, MemberStatus};
use muster_model::policy::agents;
use muster_model::{ErrorCode, Keyed, Permission, Result};

use super::read::describe;
use super::{deputies, intake};
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::rights::oversight;
use crate::access::{Need, Place, Write};
use crate::store::versions::check_version;
use crate::text::fold::fold;
use crate::text::input::Form;
use crate::{Caller, Muster};

impl Muster {
    pub async fn update_agent(
        &self,
        caller: &Caller,
        workspace: &str,
        agent: &str,
        change: AgentChange,
    ) -> Result<Agent> {
        let caller = &caller.asking(|| Stored::UpdateAgent { agent: agent.into(), change: change.clone() });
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
        (after.takes, after.takes_label) =
            intake::choose(&mut form, (before.takes, before.takes_label.clone()), &change.takes, &change.takes_label);
        if let Some(seconds) = change.max_run_seconds.filter(|seconds| *seconds != before.max_run_seconds) {
            // Not even another agent's, or two agents could lift each other's limits.
            write.actor.require_person()?;
            after.max_run_seconds = intake::time_limit(&mut form, seconds);
        }
        if let Some(named) = &change.deputy_ids {
            after.deputies = deputies::choose(&mut write, &mut form, &before.member, &before.deputies, named).await?;
        }
        form.finish()?;
        if after == before {
            return Ok(after);
        }

        after.member.version += 1;
        save(&mut write, &after).await?;
        if after.deputies != before.deputies {
            deputies::replace(&mut write, &after.member, &after.deputies).await?;
        }
        write.commit(event(&before, &after)).await?;
        Ok(after)
    }
}

async fn save(write: &mut Write, agent: &Agent) -> Result<()> {
    let (id, name) = (&agent.member.id, &agent.member.display_name);
    let rename = "UPDATE members SET display_name = $2, folded_name = $3, version = version + 1 WHERE id = $1";
    sql!(rename, id, name, fold(name)).execute(&mut write.tx).await?;
    sql!(
        "UPDATE agents SET description = $2, instructions = $3, takes = $4, takes_label = $5, max_run_seconds = $6
         WHERE member_id = $1",
        id,
        agent.description,
        agent.instructions,
        agent.takes,
        agent.takes_label,
        agent.max_run_seconds,
    )
    .execute(&mut write.tx)
    .await
    .map(drop)
}

fn event(before: &Agent, after: &Agent) -> Event {
    let instructions = |agent: &Agent| agent.instructions.clone().unwrap_or_default();
    let listed = |agent: &Agent, part: fn(&MemberName) -> String| {
        Some(agent.deputies.iter().map(part).collect::<Vec<_>>().join(", ")).filter(|list| !list.is_empty())
    };
    let ids = |agent: &Agent| listed(agent, |deputy| deputy.id.to_string());
    let names = |agent: &Agent| listed(agent, |deputy| deputy.display_name.clone());
    Event::about(Action::AgentUpdated, &after.member)
        .change("display_name", &before.member.display_name, &after.member.display_name)
        .change_text("description", &before.description, &after.description)
        .change_text("instructions", &instructions(before), &instructions(after))
        .change("takes", before.takes.key(), after.takes.key())
        .change_optional("takes_label", before.takes_label.as_ref(), after.takes_label.as_ref())
        .change_optional("max_run_seconds", before.max_run_seconds, after.max_run_seconds)
        .change_optional("deputy_ids", ids(before), ids(after))
        .change_optional("deputies", names(before), names(after))
}
