//! Bringing someone's places on teams in line with the groups that the provider has just named.

use std::collections::{BTreeMap, BTreeSet};

use muster_model::audit::Action;
use muster_model::ids::{AccountId, AdmissionRuleId, MemberId, TeamId, WorkspaceId};
use muster_model::members::Member;
use muster_model::policy::terms;
use muster_model::{Error, Result, Timestamp};

use super::grounds::Grounds;
use super::rule::Rule;
use crate::access::audit::Event;
use crate::access::rights::MemberRecord;
use crate::access::{Loss, Outsider, PlannedRights, Write, each_alone};
use crate::people::teams;
use crate::store::Connection;
use crate::{Caller, Muster};

enum Move {
    /// With the place's end.
    Give(Option<Timestamp>),
    /// The group that gave the place is gone, and this other one gives it too.
    Keep(Option<Timestamp>),
    TakeBack,
}

impl Muster {
    pub(crate) async fn follow_groups(
        &self,
        visitor: &Outsider,
        account_id: &AccountId,
        groups: &[String],
    ) -> Result<()> {
        let mapping = sql!(
            "SELECT m.workspace_id, m.id FROM members m WHERE m.account_id = $1 AND m.status <> 'inactive'
               AND EXISTS (SELECT 1 FROM admission_rules r WHERE r.workspace_id = m.workspace_id AND r.team_id IS NOT NULL)",
            account_id
        );
        let members: Vec<(WorkspaceId, MemberId)> = mapping.all(&mut self.read_as_outsider(visitor)).await?;
        let groups: BTreeSet<String> = groups.iter().cloned().collect();
        let follow = |(workspace_id, id)| self.follow_groups_in(visitor, workspace_id, id, &groups);
        each_alone("following the provider's groups", members, follow).await
    }

    async fn follow_groups_in(
        &self,
        visitor: &Outsider,
        workspace_id: WorkspaceId,
        member_id: MemberId,
        groups: &BTreeSet<String>,
    ) -> Result<()> {
        // Most sign-ins change nothing, and those take no lock.
        let (_, due) =
            moves(&mut self.read_as_outsider(visitor), &workspace_id, &member_id, groups, self.now()).await?;
        if due.is_empty() {
            return Ok(());
        }
        let mut write = self.write_as_outsider(visitor).await?;
        write.lock_workspace(&workspace_id).await?;
        let (member, due) = moves(&mut write.tx, &workspace_id, &member_id, groups, self.now()).await?;
        for (rule, step) in due {
            let (mut granting, way_back) =
                write.on_behalf_of(&Caller::default(), &workspace_id, &rule.granter_id).await?;
            make(&mut granting, &member, &rule, step).await?;
            write = way_back.leave(granting);
        }
        write.commit().await
    }
}

/// What is given comes first, so that someone who moves between two teams loses nothing that both allow.
async fn moves(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    member_id: &MemberId,
    groups: &BTreeSet<String>,
    now: Timestamp,
) -> Result<(Member, Vec<(Rule, Move)>)> {
    let member = MemberRecord::by_id(db, workspace_id, member_id).await?;
    let rules: Vec<Rule> = Rule::select_mappings(workspace_id).then("ORDER BY r.id").all(db).await?;
    let (matching, others): (Vec<Rule>, Vec<Rule>) = rules.into_iter().partition(|rule| groups.contains(&rule.name));
    let places = sql!(
        "SELECT p.team_id, given.rule_id FROM team_members p
         LEFT JOIN mapped_places given ON given.member_id = p.member_id AND given.team_id = p.team_id
         WHERE p.member_id = $1 AND (p.expires_at IS NULL OR p.expires_at > $2)",
        member_id,
        now,
    );
    let places: Vec<(TeamId, Option<AdmissionRuleId>)> = places.all(db).await?;
    let places: BTreeMap<_, _> = places.into_iter().collect();
    let withdrawn: Vec<TeamId> =
        sql!("SELECT team_id FROM withdrawn_places WHERE member_id = $1", member_id).all(db).await?;
    let grounds = Grounds::under(db, workspace_id, &matching, now).await?;

    let gave_a_place = |rule: &Rule| places.values().any(|given_by| given_by.as_ref() == Some(&rule.id));
    let mut unfounded: Vec<Rule> = others.into_iter().filter(gave_a_place).collect();
    let mut due: Vec<(Rule, Move)> = Vec::new();
    for rule in matching {
        let (Some(team_id), Ok(end)) = (rule.on_team().cloned(), grounds.bear(&rule, None)) else { continue };
        let is_for_it = |other: &Rule| other.on_team() == Some(&team_id);
        if let Some(lost) = unfounded.iter().position(is_for_it) {
            unfounded.remove(lost);
            due.push((rule, Move::Keep(end)));
        } else if member.standing().is_active(now)
            && !places.contains_key(&team_id)
            && !withdrawn.contains(&team_id)
            && !due.iter().any(|(other, _)| is_for_it(other))
        {
            due.push((rule, Move::Give(end)));
        }
    }
    due.extend(unfounded.into_iter().map(|rule| (rule, Move::TakeBack)));
    Ok((member.view, due))
}

/// `write` is in the name of the rule's granter.
async fn make(write: &mut Write, member: &Member, rule: &Rule, step: Move) -> Result<()> {
    let (team_id, team) = rule.team.as_ref().ok_or_else(Error::not_found)?;
    let event =
        |action| Event::about(action, member).set("team_id", team_id).set("team", team).set("group", &rule.name);
    let (action, before, end) = match step {
        Move::Give(end) => (Action::TeamMemberAdded, None, end),
        Move::Keep(latest) => {
            let place = "SELECT expires_at FROM team_members WHERE team_id = $1 AND member_id = $2";
            let before: Option<Timestamp> = sql!(place, team_id, member.id).one(&mut write.tx).await?;
            (Action::TeamPlaceChanged, before, terms::earlier(before, latest))
        }
        Move::TakeBack => {
            let planned = PlannedRights::LeavesTeam(member.id.clone(), team.clone());
            write.settle(Loss::Foreseen { planned: &planned, team_id: Some(team_id) }).await?;
            let delete = sql!("DELETE FROM team_members WHERE team_id = $1 AND member_id = $2", team_id, member.id);
            delete.execute(&mut write.tx).await?;
            write.settle(Loss::OfMember(member)).await?;
            return write.record(event(Action::TeamMemberRemoved)).await;
        }
    };
    teams::put_on_team(&mut write.tx, team_id, &member.id, end).await?;
    let note = "INSERT INTO mapped_places (member_id, team_id, rule_id) VALUES ($1, $2, $3)
        ON CONFLICT (member_id, team_id) DO UPDATE SET rule_id = $3";
    sql!(note, member.id, team_id, rule.id).execute(&mut write.tx).await?;
    if action == Action::TeamPlaceChanged && before == end {
        return Ok(());
    }
    write.record(event(action).change_optional("expires_at", before, end)).await
}
