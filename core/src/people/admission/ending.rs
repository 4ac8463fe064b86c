//! Rules whose grounds go. A pause needs no record, since each use asks the policy. An end does, or a rule would come
//! back to life with a granter who is invited again, or with a new role that has the old one's key.

use muster_model::audit::Action;
use muster_model::impact::Named;
use muster_model::members::Member;
use muster_model::roles::SystemRole;
use muster_model::{Keyed, Result};

use super::grounds::Grounds;
use super::rule::Rule;
use crate::access::{Actor, Affected, PlannedRights, Write};
use crate::store::Connection;

/// Ends the rules that rest on the member or on one of their agents.
pub(crate) async fn end_rules_of(write: &mut Write, member: &Member, reason: &str) -> Result<()> {
    let theirs = Affected::Member(&member.id).narrow(Rule::select()).then("AND NOT r.is_ended ORDER BY r.id");
    for rule in theirs.all::<Rule>(&mut write.tx).await? {
        end(write, &rule, reason).await?;
    }
    Ok(())
}

pub(crate) async fn end_rules_without_a_role(write: &mut Write) -> Result<()> {
    let orphans = Rule::select_domains(&write.actor.workspace.id)
        .with_list("AND r.role NOT IN", SystemRole::ALL.iter().map(|role| role.key()))
        .then(
            "AND NOT EXISTS (SELECT 1 FROM roles WHERE workspace_id = r.workspace_id AND key = r.role) ORDER BY r.id",
        );
    for rule in orphans.all::<Rule>(&mut write.tx).await? {
        end(write, &Rule { role: None, ..rule }, "its role was deleted").await?;
    }
    Ok(())
}

async fn end(write: &mut Write, rule: &Rule, reason: &str) -> Result<()> {
    let end = "UPDATE admission_rules SET is_ended = TRUE, role = $2, version = version + 1 WHERE id = $1";
    sql!(end, rule.id, rule.role).execute(&mut write.tx).await?;
    if rule.is_ended {
        return Ok(());
    }
    write.record_where_it_belongs(rule.entry_for(Action::AdmissionRuleEnded).set("reason", reason)).await
}

/// The rules that work now and would not after the change, as far as the actor may see them.
pub(crate) async fn rules_stopped_by(
    db: &mut Connection,
    actor: &Actor,
    planned: &PlannedRights,
) -> Result<Vec<Named>> {
    let running = Rule::select().with("AND r.workspace_id = ? AND NOT r.is_ended", &actor.workspace.id);
    let running = match planned.affected() {
        one @ Affected::Member(_) => one.narrow(running),
        _ => running,
    };
    let mut rules: Vec<Rule> = running.then("ORDER BY r.name, r.id").all(db).await?;
    rules.retain(|rule| actor.allows(rule.managed_with()));
    let grounds = Grounds::under(db, &actor.workspace.id, &rules, actor.facts.now).await?;
    rules.retain(|rule| grounds.bear(rule, None).is_ok() && grounds.bear(rule, Some(planned)).is_err());
    let named = |rule: &Rule| match &rule.team {
        Some((_, team)) => Named::new(&rule.id, format!("The group {} for {team}", rule.name)),
        None => Named::new(&rule.id, format!("Addresses at {}", rule.name)),
    };
    Ok(rules.iter().map(named).collect())
}
