//! Whether a rule's granter could still make its grant.

use std::collections::BTreeSet;

use muster_model::admission::RuleState;
use muster_model::ids::{ProjectId, TeamId, WorkspaceId};
use muster_model::members::MemberName;
use muster_model::policy::{Facts, admission, ceiling, terms};
use muster_model::projects::Project;
use muster_model::roles::{ProjectRole, Role};
use muster_model::{Error, Permission, Result, Timestamp};

use super::rule::Rule;
use crate::access::PlannedRights;
use crate::access::rights::{Grants, MemberRecord, project_rows, role_rows};
use crate::store::Connection;

/// All that some rules of one workspace rest on, read in a few queries however many they are.
pub(super) struct Grounds {
    granters: Vec<MemberRecord>,
    roles: Vec<Role>,
    grants: Grants,
    projects: Vec<Project>,
    team_roles: Vec<(TeamId, ProjectId, ProjectRole)>,
    now: Timestamp,
}

impl Grounds {
    pub async fn under(
        db: &mut Connection,
        workspace_id: &WorkspaceId,
        rules: &[Rule],
        now: Timestamp,
    ) -> Result<Self> {
        let (granters, roles, projects, team_roles) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut grounds = Self { granters, roles, grants: Grants::default(), projects, team_roles, now };
        if rules.is_empty() {
            return Ok(grounds);
        }
        let granter_ids: BTreeSet<_> = rules.iter().map(|rule| &rule.granter_id).collect();
        let team_ids: BTreeSet<_> = rules.iter().filter_map(Rule::on_team).collect();
        grounds.granters = MemberRecord::select(workspace_id).with_list("AND m.id IN", granter_ids).all(db).await?;
        if rules.iter().any(|rule| rule.role.is_some()) {
            grounds.roles = role_rows::all(db, workspace_id).await?;
        }
        if !team_ids.is_empty() {
            let held = sql!("SELECT team_id, project_id, role FROM team_roles").with_list("WHERE team_id IN", team_ids);
            for row in held.rows(db).await? {
                grounds.team_roles.push((row.get("team_id")?, row.get("project_id")?, row.get("role")?));
            }
            let members: Vec<_> = grounds.granters.iter().map(|granter| &granter.view).collect();
            let grants = Grants::load(db, &members, None).await?;
            (grounds.grants, grounds.projects) = (grants, project_rows::all(db, workspace_id).await?);
        }
        Ok(grounds)
    }

    pub fn role_given_by(&self, rule: &Rule) -> Option<&Role> {
        self.roles.iter().find(|role| Some(&role.key) == rule.role.as_ref())
    }

    pub fn granter_named(&self, rule: &Rule) -> Result<MemberName> {
        let member = self.granter_behind(rule)?.view.clone();
        Ok(MemberName {
            id: member.id,
            kind: member.kind,
            display_name: member.display_name,
            sponsor_name: member.sponsor_name,
        })
    }

    pub fn state_of_rule(&self, rule: &Rule) -> RuleState {
        match self.bear(rule, None) {
            Ok(_) => RuleState::Active,
            Err(_) if rule.is_ended => RuleState::Ended,
            Err(_) => RuleState::Paused,
        }
    }

    /// Fails unless the rule could be used now, or after the `planned` change. For a group it gives the time at which
    /// the granter stops holding the team's roles, which no place that it gives may outlast.
    pub fn bear(&self, rule: &Rule, planned: Option<&PlannedRights>) -> Result<Option<Timestamp>> {
        if rule.is_ended {
            return Err(Error::not_found());
        }
        let granter = self.granter_behind(rule)?;
        let adjusted = |facts: Facts| match planned {
            Some(planned) => planned.applied_to(&granter.view, facts),
            None => facts,
        };
        let facts = granter.facts(self.now);
        let Some((team_id, team)) = &rule.team else {
            let role = match (planned, self.role_given_by(rule).ok_or_else(Error::not_found)?) {
                (Some(PlannedRights::RoleChanged(_, changed)), role) if changed.key == role.key => changed,
                (_, role) => role,
            };
            return admission::may_admit(&adjusted(facts), role).map(|()| None);
        };
        if matches!(planned, Some(PlannedRights::TeamDeleted(_, deleted)) if deleted == team) {
            return Err(Error::not_found());
        }
        adjusted(facts.clone()).require(Permission::TeamManage)?;
        let mut latest = None;
        for (_, project_id, held) in self.team_roles.iter().filter(|(id, ..)| id == team_id) {
            let role = match planned {
                Some(PlannedRights::TeamRole(id, name, role)) if id == project_id && name == team => *role,
                _ => *held,
            };
            let project =
                self.projects.iter().find(|project| project.id == *project_id).ok_or_else(Error::not_found)?;
            let there = adjusted(self.grants.apply(&facts, &granter.view, project));
            ceiling::team_role(&there, team, role)?;
            latest = terms::earlier(latest, there.first_role_end(|later| ceiling::project_role(later, role).is_err()));
        }
        Ok(latest)
    }

    fn granter_behind(&self, rule: &Rule) -> Result<&MemberRecord> {
        self.granters.iter().find(|granter| granter.view.id == rule.granter_id).ok_or_else(Error::not_found)
    }
}
