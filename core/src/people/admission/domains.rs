//! Listing, admitting, changing and removing a workspace's domains.

use muster_model::admission::{AdmittedDomain, AdmittedDomainInput};
use muster_model::audit::Action;
use muster_model::policy::{admission, ceiling};
use muster_model::{Error, Page, Permission, Result};

use super::grounds::Grounds;
use super::rule::Rule;
use crate::access::holding::Stored;
use crate::access::rights::role_rows;
use crate::access::{Actor, Place, Read, Write};
use crate::store::Connection;
use crate::store::versions::check_version;
use crate::text::address;
use crate::text::input::given;
use crate::{Caller, Muster};

impl Muster {
    /// By domain.
    pub async fn admitted_domains(&self, caller: &Caller, workspace: &str) -> Result<Page<AdmittedDomain>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Permission::MemberInvite).await?;
        let rules: Vec<Rule> = Rule::select_domains(&actor.workspace.id).then("ORDER BY r.name").all(&mut db).await?;
        views(&mut db, &actor, &rules).await.map(Page::whole)
    }

    pub async fn admit_domain(
        &self,
        caller: &Caller,
        workspace: &str,
        input: AdmittedDomainInput,
    ) -> Result<AdmittedDomain> {
        let caller = &caller.asking(|| Stored::AdmitDomain { input: input.clone() });
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::MemberInvite).await?;
        let domain = given(&input.domain).and_then(|typed| address::domain(typed.strip_prefix('@').unwrap_or(typed)));
        let domain = domain.ok_or_else(|| Error::invalid("domain", "Enter one domain, such as example.com."))?;
        if Rule::select_domains(&write.actor.workspace.id).with("AND r.name = ?", &domain).exists(&mut write.tx).await?
        {
            return Err(Error::invalid("domain", "This domain is listed already. Change it there."));
        }
        let rule = Rule::drafted(&mut write, "domain", domain).await?;
        grant(write, rule, given(&input.role), Action::DomainAdmitted).await
    }

    /// From then on the rule rests on the caller, so this also starts one again that is paused or has ended.
    pub async fn update_admitted_domain(
        &self,
        caller: &Caller,
        workspace: &str,
        rule: &str,
        input: AdmittedDomainInput,
    ) -> Result<AdmittedDomain> {
        let caller = &caller.asking(|| Stored::UpdateDomain { rule: rule.into(), input: input.clone() });
        let (write, rule) = self.take_up_domain(caller, workspace, rule).await?;
        check_version(input.version, rule.version)?;
        if given(&input.domain).is_some_and(|typed| address::domain(typed).as_ref() != Some(&rule.name)) {
            return Err(Error::invalid("domain", "A rule keeps its domain. Admit the other one by itself."));
        }
        grant(write, rule, given(&input.role), Action::DomainChanged).await
    }

    /// Those who came in by it stay.
    pub async fn remove_admitted_domain(&self, caller: &Caller, workspace: &str, rule: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::RemoveDomain { rule: rule.into() });
        let (mut write, rule) = self.take_up_domain(caller, workspace, rule).await?;
        rule.erase(&mut write).await?;
        write.commit(rule.entry_for(Action::DomainRemoved)).await
    }

    async fn take_up_domain(&self, caller: &Caller, workspace: &str, rule: &str) -> Result<(Write, Rule)> {
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::MemberInvite).await?;
        let Write { tx, actor, .. } = &mut write;
        let rule: Rule = Rule::select_domains(&actor.workspace.id).with("AND r.id = ?", rule).one(tx).await?;
        if let Some(key) = &rule.role {
            let role = role_rows::find(tx, &actor.workspace.id, key).await?;
            actor.note_role(&role);
            actor.check(ceiling::workspace_role(&actor.facts, &role))?;
        }
        Ok((write, rule))
    }
}

async fn grant(mut write: Write, mut rule: Rule, role: Option<&str>, action: Action) -> Result<AdmittedDomain> {
    let before = rule.role.take();
    let key = role.or(before.as_deref()).unwrap_or_default();
    let role = role_rows::find(&mut write.tx, &write.actor.workspace.id, key).await?;
    write.actor.note_role(&role);
    write.actor.check(admission::may_admit(&write.actor.facts, &role))?;
    rule.role = Some(role.key);
    let is_a_change = rule.role != before || rule.would_change_hands(&write);
    if is_a_change {
        rule.store_as_granted(&mut write).await?;
    }
    let view = views(&mut write.tx, &write.actor, std::slice::from_ref(&rule)).await?.pop();
    if is_a_change {
        write.commit(rule.entry_for(action).change_optional("role", before, rule.role.as_ref())).await?;
    }
    view.ok_or_else(Error::not_found)
}

async fn views(db: &mut Connection, actor: &Actor, rules: &[Rule]) -> Result<Vec<AdmittedDomain>> {
    let grounds = Grounds::under(db, &actor.workspace.id, rules, actor.facts.now).await?;
    let view = |rule: &Rule| {
        Ok(AdmittedDomain {
            id: rule.id.clone(),
            domain: rule.name.clone(),
            role: rule.role.clone(),
            granter: grounds.granter_named(rule)?,
            state: grounds.state_of_rule(rule),
            version: rule.version,
        })
    };
    rules.iter().map(view).collect()
}
