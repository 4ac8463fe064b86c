//! Agents that are bound to one project.

use muster_model::Result;
use muster_model::audit::Action;
use muster_model::ids::ProjectId;
use muster_model::members::{Member, MemberStatus};

use crate::access::audit::Event;
use crate::access::rights::MemberRecord;
use crate::access::{Actor, Loss, Write};
use crate::store::Query;

/// The start of a query for the present agents that are bound to a project.
pub(crate) fn bound_to(actor: &Actor, project_id: &ProjectId) -> Query {
    MemberRecord::select(&actor.workspace.id)
        .with("AND m.status <> 'inactive' AND m.id IN (SELECT member_id FROM agents WHERE project_id = ?)", project_id)
}

/// A project's own agents go with it.
pub(crate) async fn remove_bound(write: &mut Write, project_id: &ProjectId) -> Result<()> {
    for MemberRecord { view, .. } in bound_to(&write.actor, project_id).then("ORDER BY m.id").all(&mut write.tx).await?
    {
        let agent = Member { status: MemberStatus::Inactive, ..view };
        sql!("UPDATE members SET status = 'inactive' WHERE id = $1", agent.id).execute(&mut write.tx).await?;
        write.settle(Loss::OfMember(&agent)).await?;
        write.record(Event::about(Action::MembershipRemoved, &agent).set("reason", "its project was deleted")).await?;
    }
    Ok(())
}
