//! The people whom a sponsor lets answer an agent's prompts for permission.

use std::collections::BTreeSet;

use muster_model::ids::MemberId;
use muster_model::members::{Member, MemberKind, MemberName};
use muster_model::{ErrorCode, Permission, Result, limits};

use crate::access::rights::{MemberRecord, Names, visibility};
use crate::access::{Actor, Write};
use crate::store::Connection;
use crate::text::input::Form;

/// Each deputy of these agents, by name, after the id of their agent. Someone who may not read the member list is told
/// only of their own agents' deputies.
pub(super) async fn shown_to(
    db: &mut Connection,
    actor: &Actor,
    agent_ids: &[MemberId],
) -> Result<Vec<(MemberId, MemberName)>> {
    let only_own = (!actor.allows(Permission::MemberRead)).then_some(&actor.member.id);
    let pairs: Vec<(MemberId, MemberId)> = sql!(
        "SELECT d.agent_id, d.member_id FROM agent_deputies d JOIN members m ON m.id = d.member_id
         JOIN members agent ON agent.id = d.agent_id AND agent.sponsor_id = d.named_by"
    )
    .with_list("WHERE d.agent_id IN", agent_ids)
    .with_some("AND d.named_by = ?", only_own)
    .then("ORDER BY m.folded_name, m.id")
    .all(db)
    .await?;
    let names = Names::load(db, pairs.iter().map(|(_, deputy)| deputy.clone()).collect()).await?;
    pairs.into_iter().map(|(agent, deputy)| Ok((agent, names.get(&deputy)?))).collect()
}

/// The people whom `named` stands for, by name. A present deputy may stay through their suspension.
pub(super) async fn choose(
    write: &mut Write,
    form: &mut Form,
    agent: &Member,
    present: &[MemberName],
    named: &[String],
) -> Result<Vec<MemberName>> {
    let Write { tx, actor, .. } = write;
    actor.require_person()?;
    // A deputy decides what runs on the sponsor's machine, so no role is enough to name one.
    if agent.sponsor_id.as_ref() != Some(&actor.member.id) {
        let refusal = ErrorCode::InsufficientRole.saying("Only its sponsor names an agent's deputies. Ask them.");
        return actor.check(Err(refusal.naming(Permission::AgentCreate)));
    }
    let ids: BTreeSet<MemberId> = named.iter().map(|member| actor.id_of(member)).collect();
    if ids.len() > limits::DEPUTIES {
        form.reject("deputy_ids", format!("Name at most {} people.", limits::DEPUTIES));
        return Ok(Vec::new());
    }
    if ids.contains(&actor.member.id) {
        form.reject("deputy_ids", "Leave yourself out: a sponsor answers anyway.");
    }
    let members = MemberRecord::select(&actor.workspace.id).with_list("AND m.id IN", &ids);
    let mut deputies = Vec::new();
    for record in members.then("ORDER BY m.folded_name, m.id").all::<MemberRecord>(tx).await? {
        let is_an_active_person = record.view.kind == MemberKind::Human && record.standing().is_active(actor.facts.now);
        let Member { id, kind, display_name, .. } = record.view;
        let stays = present.iter().any(|deputy| deputy.id == id);
        if stays || (is_an_active_person && visibility::may_see(tx, actor, &id).await?) {
            deputies.push(MemberName { id, kind, display_name, sponsor_name: None });
        }
    }
    if deputies.len() < ids.len() {
        form.reject("deputy_ids", "Name only active people of this workspace, by their member ids.");
    }
    Ok(deputies)
}

/// The actor is the agent's sponsor.
pub(super) async fn replace(write: &mut Write, agent: &Member, deputies: &[MemberName]) -> Result<()> {
    sql!("DELETE FROM agent_deputies WHERE agent_id = $1", agent.id).execute(&mut write.tx).await?;
    for deputy in deputies {
        let insert = "INSERT INTO agent_deputies (agent_id, member_id, named_by) VALUES ($1, $2, $3)";
        sql!(insert, agent.id, deputy.id, write.actor.member.id).execute(&mut write.tx).await?;
    }
    Ok(())
}

/// Ends each deputyship in which `member` is the deputy, the agent or the sponsor, so that none comes back with them.
pub(crate) async fn drop_deputyships_of(write: &mut Write, member: &Member) -> Result<()> {
    let delete = "DELETE FROM agent_deputies
        WHERE member_id = $1 OR agent_id = $1 OR agent_id IN (SELECT id FROM members WHERE sponsor_id = $1)";
    sql!(delete, member.id).execute(&mut write.tx).await.map(drop)
}
