//! Which members the file's assignees are. Only people are matched, since giving a task to an agent would start it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use muster_model::ids::MemberId;
use muster_model::imports::NOBODY;
use muster_model::members::{MemberKind, MemberName};
use muster_model::{Error, Permission, Result};

use super::plan::Assignee;
use crate::access::Actor;
use crate::access::rights::MemberInProject;
use crate::store::Connection;
use crate::text::address;
use crate::text::fold::name_key;

const AT_ONCE: usize = 200;

#[derive(Clone)]
pub(super) struct Match {
    pub name: MemberName,
    /// Only such a member can hold a task that is in progress.
    pub may_work: bool,
}

/// By the keys of `assignees`. Whoever may not see addresses learns nothing of any but their own.
pub(super) async fn matches(
    db: &mut Connection,
    actor: &Actor,
    assignees: &BTreeMap<String, Assignee>,
    mapping: &BTreeMap<String, String>,
) -> Result<HashMap<String, Match>> {
    let mapping: HashMap<String, Option<MemberId>> = mapping
        .iter()
        .map(|(name, member)| (name_key(name.trim()), (member != NOBODY).then(|| actor.id_of(member))))
        .collect();
    let chosen: Vec<String> = mapping.values().flatten().map(ToString::to_string).collect();
    if !chosen.is_empty() {
        actor.require(Permission::TaskAssign)?;
    }
    if !actor.allows(Permission::TaskAssign) {
        return Ok(HashMap::new());
    }
    let by_id = assignable(db, actor, "AND m.id IN", chosen).await?;
    let unmapped: Vec<_> =
        assignees.iter().filter(|(key, one)| one.is_an_address && !mapping.contains_key(*key)).collect();
    let members = if actor.allows(Permission::MemberRead) {
        let spellings: BTreeSet<String> = unmapped.iter().flat_map(|(_, one)| address::spellings(&one.name)).collect();
        assignable(db, actor, "AND m.email IN", spellings.into_iter().collect()).await?
    } else {
        assignable(db, actor, "AND m.id IN", vec![actor.member.id.to_string()]).await?
    };
    let by_address: HashMap<String, Match> = members.into_values().collect();

    let mut found = HashMap::new();
    for (key, assignee) in unmapped {
        found.extend(by_address.get(&address::normalize(&assignee.name)).map(|member| (key.clone(), member.clone())));
    }
    for (key, id) in mapping {
        let Some(id) = id else { continue };
        let unfit = || Error::invalid("mapping", "For each of the people, choose a person who can read this project.");
        found.insert(key, by_id.get(&id).ok_or_else(unfit)?.1.clone());
    }
    Ok(found)
}

/// The people among those that `condition` picks who can read the actor's project, each with their address.
pub(super) async fn assignable(
    db: &mut Connection,
    actor: &Actor,
    condition: &'static str,
    values: Vec<String>,
) -> Result<HashMap<MemberId, (String, Match)>> {
    let (project, mut found) = (actor.project()?, HashMap::new());
    for part in values.chunks(AT_ONCE) {
        let query = MemberInProject::select(&project).with_list(condition, part);
        for member in MemberInProject::load(db, query, &project, actor.facts.now).await? {
            if member.can_read() && member.record.view.kind == MemberKind::Human {
                let address = address::normalize(member.record.view.email.as_deref().unwrap_or_default());
                let fit = Match { name: member.named(), may_work: member.facts.allows(Permission::TaskClaim) };
                found.insert(member.id().clone(), (address, fit));
            }
        }
    }
    Ok(found)
}
