//! Listing, making, taking over and removing the mappings of groups to teams.

use muster_model::admission::{GroupMapping, LONGEST_GROUP, NewGroupMapping};
use muster_model::audit::Action;
use muster_model::{Error, Page, Permission, Result};

use super::grounds::Grounds;
use super::rule::Rule;
use crate::access::holding::Stored;
use crate::access::{Actor, Place, Read, Write};
use crate::people::teams;
use crate::store::Connection;
use crate::text::input::Form;
use crate::{Caller, Muster};

impl Muster {
    /// By group, and then by team.
    pub async fn group_mappings(&self, caller: &Caller, workspace: &str) -> Result<Page<GroupMapping>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Permission::TeamManage).await?;
        let in_order = Rule::select_mappings(&actor.workspace.id).then("ORDER BY r.name, t.folded_name");
        let rules: Vec<Rule> = in_order.all(&mut db).await?;
        views(&mut db, &actor, &rules).await.map(Page::whole)
    }

    pub async fn map_group(&self, caller: &Caller, workspace: &str, input: NewGroupMapping) -> Result<GroupMapping> {
        let caller = &caller.asking(|| Stored::MapGroup { input: input.clone() });
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::TeamManage).await?;
        let mut form = Form::default();
        let group = form.line("group", &input.group, LONGEST_GROUP);
        form.finish()?;
        let team = teams::chosen(&mut write.tx, &write.actor, &input.team_id).await?;
        let same = Rule::select().with("AND r.team_id = ?", &team.0).with("AND r.name = ?", &group);
        if same.exists(&mut write.tx).await? {
            return Err(Error::invalid("group", "This group is mapped to this team already."));
        }
        let rule = Rule { team: Some(team), ..Rule::drafted(&mut write, "group", group).await? };
        check_ceiling(&mut write, &rule).await?;
        grant(write, rule, Action::GroupMapped).await
    }

    /// From then on the mapping rests on the caller, so this starts one again that is paused or has ended.
    pub async fn take_over_group_mapping(&self, caller: &Caller, workspace: &str, rule: &str) -> Result<GroupMapping> {
        let caller = &caller.asking(|| Stored::TakeOverMapping { rule: rule.into() });
        let (mut write, rule) = self.take_up_mapping(caller, workspace, rule).await?;
        if rule.would_change_hands(&write) {
            return grant(write, rule, Action::GroupMappingTakenOver).await;
        }
        view_of(&mut write, &rule).await
    }

    /// The places that it gave stay, as if they had been given by hand.
    pub async fn unmap_group(&self, caller: &Caller, workspace: &str, rule: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::UnmapGroup { rule: rule.into() });
        let (mut write, rule) = self.take_up_mapping(caller, workspace, rule).await?;
        rule.erase(&mut write).await?;
        write.commit(rule.entry_for(Action::GroupUnmapped)).await
    }

    async fn take_up_mapping(&self, caller: &Caller, workspace: &str, rule: &str) -> Result<(Write, Rule)> {
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::TeamManage).await?;
        let named = Rule::select_mappings(&write.actor.workspace.id).with("AND r.id = ?", rule);
        let rule: Rule = named.one(&mut write.tx).await?;
        check_ceiling(&mut write, &rule).await?;
        Ok((write, rule))
    }
}

async fn check_ceiling(Write { tx, actor, .. }: &mut Write, rule: &Rule) -> Result<()> {
    let (team_id, team) = rule.team.as_ref().ok_or_else(Error::not_found)?;
    teams::note_roles_of(tx, actor, team_id).await?;
    let verdict = teams::latest_place_end(tx, &actor.facts, &actor.member, team_id, team).await;
    actor.check(verdict).map(drop)
}

async fn grant(mut write: Write, mut rule: Rule, action: Action) -> Result<GroupMapping> {
    rule.store_as_granted(&mut write).await?;
    let view = view_of(&mut write, &rule).await?;
    write.commit(rule.entry_for(action)).await?;
    Ok(view)
}

async fn view_of(write: &mut Write, rule: &Rule) -> Result<GroupMapping> {
    views(&mut write.tx, &write.actor, std::slice::from_ref(rule)).await?.pop().ok_or_else(Error::not_found)
}

async fn views(db: &mut Connection, actor: &Actor, rules: &[Rule]) -> Result<Vec<GroupMapping>> {
    let grounds = Grounds::under(db, &actor.workspace.id, rules, actor.facts.now).await?;
    let view = |rule: &Rule| {
        let (team_id, team_name) = rule.team.clone().ok_or_else(Error::not_found)?;
        Ok(GroupMapping {
            id: rule.id.clone(),
            group: rule.name.clone(),
            team_id,
            team_name,
            granter: grounds.granter_named(rule)?,
            state: grounds.state_of_rule(rule),
        })
    };
    rules.iter().map(view).collect()
}
