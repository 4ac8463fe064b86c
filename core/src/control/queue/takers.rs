//! A project's agents, each with what it would take and what keeps it from taking anything.

use muster_model::ids::{MemberId, ProjectId};
use muster_model::members::{Member, MemberName};
use muster_model::policy::Facts;
use muster_model::runs::pickup::{PickupReason, Takes};
use muster_model::{ErrorCode, Permission, Permissions, Result, Timestamp};

use super::agents;
use crate::access::Actor;
use crate::access::rights::MemberInProject;
use crate::people::agents::{Intake, intakes};
use crate::store::{Connection, Query};
use crate::text::fold::name_key;

pub(super) struct Taker {
    pub name: MemberName,
    pub facts: Facts,
    pub intake: Intake,
    pub last_seen_at: Option<Timestamp>,
    pub held_back_until: Option<Timestamp>,
    has_a_token_to_claim: bool,
}

impl Taker {
    /// The agents of the actor's project, by name, including those without any right there.
    pub async fn all(db: &mut Connection, actor: &Actor) -> Result<Vec<Self>> {
        let (project, now) = (actor.project()?, actor.facts.now);
        let query = agents::select(&project).then("ORDER BY m.folded_name, m.id");
        let members = MemberInProject::load(db, query, &project, now).await?;
        let ids: Vec<_> = members.iter().map(|member| member.id().clone()).collect();
        let mut intakes = intakes(db, actor, &ids).await?;
        let seen: Vec<(MemberId, Option<Timestamp>)> =
            sql!("SELECT member_id, last_seen_at FROM agents").with_list("WHERE member_id IN", &ids).all(db).await?;
        let held_back: Vec<(MemberId, Timestamp)> = sql!(
            "SELECT h.member_id, MAX(h.until) FROM held_back h JOIN rate_limits r ON r.id = h.rule_id
             WHERE r.project_id = $1 AND h.until > $2 GROUP BY h.member_id",
            project.id,
            now,
        )
        .all(db)
        .await?;
        let with_tokens = with_tokens_to_claim(db, &project.id, &ids, now).await?;
        let taker = |MemberInProject { record, facts, .. }| {
            let member: Member = record.view;
            Ok(Self {
                facts,
                intake: intakes.remove(&member.id).ok_or(ErrorCode::Internal)?,
                last_seen_at: seen.iter().find(|(id, _)| *id == member.id).and_then(|(_, at)| *at),
                held_back_until: held_back.iter().find(|(id, _)| *id == member.id).map(|(_, until)| *until),
                has_a_token_to_claim: with_tokens.contains(&member.id),
                name: MemberName {
                    id: member.id,
                    kind: member.kind,
                    display_name: member.display_name,
                    sponsor_name: member.sponsor_name,
                },
            })
        };
        members.into_iter().map(taker).collect()
    }

    /// A suspension only pauses an agent, so it still belongs to the queue.
    pub fn belongs_to_the_queue(&self) -> bool {
        self.facts.clone().unsuspended().allows(Permission::TaskClaim)
    }

    /// What would refuse its claim here, whatever its worker did.
    pub fn why_it_cannot_claim(&self) -> Option<PickupReason> {
        let Facts { member, sponsor, now, .. } = &self.facts;
        if !member.is_active(*now) {
            Some(PickupReason::AgentSuspended)
        } else if !sponsor.as_ref().is_some_and(|sponsor| sponsor.is_active(*now)) {
            Some(PickupReason::SponsorInactive)
        } else if self.facts.held_for().is_some() {
            Some(PickupReason::SponsorFallsShort)
        } else if !self.facts.allows(Permission::TaskClaim) {
            Some(PickupReason::NoRight)
        } else {
            (!self.has_a_token_to_claim).then_some(PickupReason::NoToken)
        }
    }

    /// Whether it takes a task that is assigned to nobody and has these labels.
    pub fn takes_unassigned(&self, labels: &[String]) -> bool {
        self.intake.takes == Takes::Any
            || self.label_key().is_some_and(|key| labels.iter().any(|label| name_key(label) == key))
    }

    fn label_key(&self) -> Option<String> {
        self.intake.label.as_deref().filter(|_| self.intake.takes == Takes::Labelled).map(name_key)
    }
}

/// Continues a query on `tasks t` with the condition that none of `takers` would take the task.
pub(super) fn without_taker(query: Query, takers: &[Taker]) -> Query {
    let able = || takers.iter().filter(|taker| taker.why_it_cannot_claim().is_none());
    // With an empty list `IN` is null, which must count as no match.
    query
        .with_list("AND NOT COALESCE(t.assignee_id IN", able().map(|taker| &taker.name.id).collect::<Vec<_>>())
        .with(", FALSE) AND NOT (t.assignee_id IS NULL AND (?", able().any(|taker| taker.intake.takes == Takes::Any))
        .with_list(
            "OR EXISTS (SELECT 1 FROM task_labels tl JOIN labels l ON l.id = tl.label_id
                        WHERE tl.task_id = t.id AND l.folded_name IN",
            able().filter_map(Taker::label_key).collect::<Vec<_>>(),
        )
        .then(")))")
}

async fn with_tokens_to_claim(
    db: &mut Connection,
    project_id: &ProjectId,
    agent_ids: &[MemberId],
    now: Timestamp,
) -> Result<Vec<MemberId>> {
    let tokens: Vec<(MemberId, Option<Permissions>)> = sql!(
        "SELECT DISTINCT member_id, permissions FROM tokens
         WHERE (project_id IS NULL OR project_id = $1) AND (expires_at IS NULL OR expires_at > $2)",
        project_id,
        now,
    )
    .with_list("AND member_id IN", agent_ids)
    .all(db)
    .await?;
    let may_claim = |listed: &Option<Permissions>| listed.is_none_or(|listed| listed.contains(Permission::TaskClaim));
    Ok(tokens.into_iter().filter(|(_, listed)| may_claim(listed)).map(|(id, _)| id).collect())
}
