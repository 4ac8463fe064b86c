//! Who sees an approval and answers it: its agent, and the people who hold all that its action takes.

use std::collections::{BTreeSet, HashMap};

use muster_model::ids::Id;
use muster_model::impact::Named;
use muster_model::members::{Member, MemberKind};
use muster_model::policy::{Facts, approvals};
use muster_model::projects::Project;
use muster_model::{Error, Permission, Permissions, Result};

use super::record::{ApprovalRecord, from_json};
use super::wording::Wording;
use crate::access::rights::{Grants, MemberRecord, project_rows};
use crate::access::{Actor, Affected, PlannedRights};
use crate::store::Connection;

const MOST_IN_A_PREVIEW: i64 = 200;

/// One member's facts in each place that some approvals name, under the keys of their needs. Deleted projects are missing.
pub(super) struct Standings(HashMap<String, Facts>);

/// What a reader is shown of an approval, besides its status.
#[derive(Clone, Copy)]
pub(super) struct Seen {
    pub is_own: bool,
    pub words: bool,
    pub result: bool,
}

impl Standings {
    pub async fn of_actor(db: &mut Connection, actor: &Actor, records: &[ApprovalRecord]) -> Result<Self> {
        Self::of_member(db, &actor.member, &actor.facts, records).await
    }

    /// `facts` are outside any project.
    async fn of_member(
        db: &mut Connection,
        member: &Member,
        facts: &Facts,
        records: &[ApprovalRecord],
    ) -> Result<Self> {
        let mut ids = BTreeSet::<String>::new();
        for record in records {
            ids.extend(record.needs.keys().filter(|place| !place.is_empty()).cloned());
            ids.extend(record.project_id.as_ref().map(ToString::to_string));
        }
        let mut places = HashMap::from([(String::new(), facts.clone())]);
        if !ids.is_empty() {
            let projects = project_rows::select().with_list("WHERE NOT p.is_deleted AND p.id IN", &ids);
            let (projects, grants) = (projects.all::<Project>(db).await?, Grants::load(db, &[member], None).await?);
            places
                .extend(projects.iter().map(|project| (project.id.to_string(), grants.apply(facts, member, project))));
        }
        Ok(Self(places))
    }

    fn against_needs<'a>(&'a self, record: &'a ApprovalRecord) -> impl Iterator<Item = (&'a Facts, Permissions)> {
        record.needs.iter().filter_map(|(place, keys)| Some((self.0.get(place)?, *keys)))
    }

    /// A person who sees an approval may also answer it.
    pub fn what_is_seen(&self, actor: &Actor, record: &ApprovalRecord) -> Result<Seen> {
        let here = self.0.get(record.project_id.as_ref().map_or("", Id::as_str));
        if actor.member.kind == MemberKind::Agent {
            return self.seen_by_an_agent(actor, record, here).ok_or_else(Error::not_found);
        }
        let me = Some(&actor.member.id);
        match here {
            // Nobody has rights in a deleted project, so only those are left who knew of it.
            None if [&record.answered_by, &record.sponsor_id].iter().any(|id| id.as_ref() == me) => {}
            None if actor.allows(Permission::ProjectAdminister) => {}
            None => return Err(Error::not_found()),
            Some(facts) if record.project_id.is_some() && !facts.sees_project() => return Err(Error::not_found()),
            Some(facts) => {
                record.project_id.as_ref().map_or(Ok(()), |_| facts.require(Permission::ProjectRead))?;
                approvals::may_answer(&actor.facts, self.against_needs(record))?;
            }
        }
        Ok(Seen { is_own: false, words: true, result: false })
    }

    /// The credential that asked always learns how it ended. Beyond that, none is shown more than it could get by itself.
    fn seen_by_an_agent(&self, actor: &Actor, record: &ApprovalRecord, here: Option<&Facts>) -> Option<Seen> {
        let has_asked = actor.token_id.as_ref().map(Id::as_str) == record.credential_id.as_deref();
        let is_of_another_run = actor.run.as_ref().is_some_and(|run| Some(&run.id) != record.run_id.as_ref());
        let could_do_it = here.is_some() && approvals::hold_all(self.against_needs(record)).is_ok();
        let reading = if record.project_id.is_some() { Permission::ProjectRead } else { Permission::MemberRead };
        let words = could_do_it && here.is_some_and(|facts| facts.allows(reading));
        let is_own = actor.member.id == record.agent_id && (has_asked || (could_do_it && !is_of_another_run));
        is_own.then_some(Seen { is_own, words, result: could_do_it || here.is_none() })
    }
}

/// The pending approvals that could no longer be carried out after a change, as far as the actor sees them.
pub(crate) async fn stopped_by(db: &mut Connection, actor: &Actor, planned: &PlannedRights) -> Result<Vec<Named>> {
    let now = actor.facts.now;
    let pending = ApprovalRecord::select(actor, now).with("AND a.status = 'pending' AND a.expires_at > ?", now);
    let pending = match planned.affected() {
        Affected::Project(id) => pending.with("AND a.project_id = ?", id),
        affected => affected.narrow(pending),
    };
    let records: Vec<ApprovalRecord> = pending.with("ORDER BY a.id LIMIT ?", MOST_IN_A_PREVIEW).all(db).await?;
    let (own, mut stopped) = (Standings::of_actor(db, actor, &records).await?, Vec::new());
    for record in &records {
        if !own.what_is_seen(actor, record).is_ok_and(|seen| seen.words) {
            continue;
        }
        let agent = MemberRecord::by_id(db, &actor.workspace.id, &record.agent_id).await?;
        let present = Standings::of_member(db, &agent.view, &agent.facts(now), std::slice::from_ref(record)).await?;
        let changed = |(place, facts): (String, Facts)| (place, planned.applied_to(&agent.view, facts));
        let later = Standings(present.0.into_iter().map(changed).collect());
        if approvals::hold_all(later.against_needs(record)).is_err() {
            let wording: String = sql!("SELECT wording FROM approvals WHERE id = $1", record.id).one(db).await?;
            let deed = from_json::<Wording>(&wording)?.deed;
            stopped.push(Named::new(&record.id, format!("{} asks to {deed}", agent.view.display_name)));
        }
    }
    Ok(stopped)
}
