//! Letting an account in by its domain: at a sign-in through the provider, or when its holder asks.
//!
//! A domain admits only those whom the workspace has never had, so it undoes no removal, suspension, expiry, demotion or
//! leaving. Only the account's own address counts, since that is the one by which the workspace would know them again.

use muster_model::admission::AdmittingWorkspace;
use muster_model::audit::Action;
use muster_model::ids::{AccountId, WorkspaceId};
use muster_model::invitations::Admission;
use muster_model::members::MemberStatus;
use muster_model::roles::Role;
use muster_model::{Error, ErrorCode, Page, Result};

use super::grounds::Grounds;
use super::rule::Rule;
use crate::access::audit::{self, Event};
use crate::access::rights::{MemberRecord, workspace_rows};
use crate::access::{Outsider, Unaudited, each_alone};
use crate::people::members;
use crate::store::Connection;
use crate::text::address;
use crate::{Caller, Muster};

/// Any workspace may name any domain, so no number of them may slow a sign-in down. The oldest rules count.
const MOST_WORKSPACES: i64 = 50;

/// A rule that would let someone in now.
struct Opening {
    rule: Rule,
    role: Role,
    granter_name: String,
}

impl Muster {
    /// Empty until Muster has verified the caller's address.
    pub async fn admitting_workspaces(&self, caller: &Caller) -> Result<Page<AdmittingWorkspace>> {
        let person = self.person(caller).await?;
        let (mut db, mut found) = (self.read_as_person(&person), Vec::new());
        for Opening { rule, role, .. } in self.openings_of_account(&mut db, &person.account_id, None, None).await? {
            let workspace = workspace_rows::load(&mut db, &rule.workspace_id).await?;
            let (id, slug, name) = (workspace.id, workspace.slug, workspace.name);
            found.push(AdmittingWorkspace { id, slug, name, role_name: role.name });
        }
        Ok(Page::whole(found))
    }

    /// A workspace that does not admit the caller is not found, whatever the reason.
    pub async fn join_by_domain(&self, caller: &Caller, workspace: &str) -> Result<Admission> {
        let person = self.person(caller).await?;
        let (mut db, account_id) = (self.read_as_person(&person), &person.account_id);
        proved_address(&mut db, account_id, None).await?.ok_or_else(Error::not_found)?;
        let named = sql!("SELECT id FROM workspaces WHERE id = $1 OR slug = $1", workspace);
        let workspace_id: WorkspaceId = named.one(&mut db).await?;
        let present = MemberRecord::by_account(&mut db, &workspace_id, account_id).await?;
        if present.is_some_and(|member| member.view.status == MemberStatus::Active) {
            return Err(ErrorCode::AlreadyMember.saying("You are already a member. Open the workspace instead."));
        }
        // Looked at without the lock first, so that strangers cannot make the workspace wait.
        if self.openings_of_account(&mut db, account_id, None, Some(&workspace_id)).await?.is_empty() {
            return Err(Error::not_found());
        }
        drop(db);
        let write = self.write_as_person(&person).await?;
        self.let_in_by_domain(write, caller, account_id, None, &workspace_id).await?.ok_or_else(Error::not_found)
    }

    /// Whether some workspace would admit this address now, once it is proved.
    pub(crate) async fn admits_domain_of(&self, db: &mut Connection, email: &str) -> Result<bool> {
        Ok(!self.openings_for(db, email, None, None).await?.is_empty())
    }

    /// `vouched` is the address that the provider has just called verified.
    pub(super) async fn enter_by_domain(
        &self,
        caller: &Caller,
        visitor: &Outsider,
        account_id: &AccountId,
        vouched: Option<&str>,
    ) -> Result<()> {
        let openings = self.openings_of_account(&mut self.read_as_outsider(visitor), account_id, vouched, None).await?;
        let workspace_ids: Vec<WorkspaceId> = openings.into_iter().map(|opening| opening.rule.workspace_id).collect();
        let enter = |workspace_id: WorkspaceId| async move {
            let write = self.write_as_outsider(visitor).await?;
            self.let_in_by_domain(write, caller, account_id, vouched, &workspace_id).await.map(drop)
        };
        each_alone("admitting by a domain", workspace_ids, enter).await
    }

    async fn let_in_by_domain(
        &self,
        mut write: Unaudited,
        caller: &Caller,
        account_id: &AccountId,
        vouched: Option<&str>,
        workspace_id: &WorkspaceId,
    ) -> Result<Option<Admission>> {
        write.lock_account(account_id).await?;
        write.lock_workspace(workspace_id).await?;
        let opening = self.openings_of_account(&mut write.tx, account_id, vouched, Some(workspace_id)).await?.pop();
        let Some(Opening { rule, role, granter_name }) = opening else { return Ok(None) };

        let member =
            members::admit(&mut write.tx, self.keys(), workspace_id, account_id, &role.key, None, self.now()).await?;
        let invited = sql!("UPDATE members SET invited_by = $2 WHERE id = $1", member.id, rule.granter_id);
        invited.execute(&mut write.tx).await?;
        let event = Event::about(Action::MembershipAdmitted, &member)
            .set("role", &member.role)
            .set("domain", &rule.name)
            .set("granter_id", &rule.granter_id)
            .set("invited_by", granter_name);
        write.record(caller, workspace_id, &audit::actor_of(&member), event).await?;
        let workspace = workspace_rows::load(&mut write.tx, workspace_id).await?;
        write.commit().await?;
        let (workspace_id, workspace_slug) = (workspace.id, workspace.slug);
        Ok(Some(Admission { member, workspace_id, workspace_slug, project_slug: None, project_role: None }))
    }

    async fn openings_of_account(
        &self,
        db: &mut Connection,
        account_id: &AccountId,
        vouched: Option<&str>,
        only_in: Option<&WorkspaceId>,
    ) -> Result<Vec<Opening>> {
        match proved_address(db, account_id, vouched).await? {
            Some(email) => self.openings_for(db, &email, Some(account_id), only_in).await,
            None => Ok(Vec::new()),
        }
    }

    async fn openings_for(
        &self,
        db: &mut Connection,
        email: &str,
        account_id: Option<&AccountId>,
        only_in: Option<&WorkspaceId>,
    ) -> Result<Vec<Opening>> {
        let domain = email.split_once('@').and_then(|(_, domain)| address::domain(domain));
        let Some(domain) = domain else { return Ok(Vec::new()) };
        let rules = Rule::select()
            .with("AND r.name = ? AND r.team_id IS NULL AND NOT r.is_ended", domain)
            .with_some("AND r.workspace_id = ?", only_in)
            .with_some("AND r.workspace_id NOT IN (SELECT workspace_id FROM members WHERE account_id = ?)", account_id)
            .with("ORDER BY r.id LIMIT ?", MOST_WORKSPACES);
        let mut openings = Vec::new();
        for rule in rules.all::<Rule>(db).await? {
            let grounds = Grounds::under(db, &rule.workspace_id, std::slice::from_ref(&rule), self.now()).await?;
            let role = grounds.role_given_by(&rule).filter(|_| grounds.bear(&rule, None).is_ok()).cloned();
            let Some(role) = role else { continue };
            if !self.has_decided_about(db, &rule.workspace_id, email).await? {
                openings.push(Opening { granter_name: grounds.granter_named(&rule)?.display_name, role, rule });
            }
        }
        Ok(openings)
    }

    /// Whether the address is or was a member's, or has an invitation, whose role and teams the rule must not forestall.
    /// Nor may it overrule what the provider has said through SCIM.
    async fn has_decided_about(&self, db: &mut Connection, workspace_id: &WorkspaceId, email: &str) -> Result<bool> {
        let spellings = address::spellings(email);
        let member = sql!("SELECT 1 FROM members WHERE workspace_id = $1", workspace_id);
        let invitation = sql!(
            "SELECT 1 FROM invitations WHERE workspace_id = $1 AND project_id IS NULL AND state = 'open' AND expires_at > $2",
            workspace_id,
            self.now(),
        );
        let provisioned = sql!(
            "SELECT 1 FROM (SELECT id FROM scim_users WHERE workspace_id = $1 AND email = $2
                 UNION ALL SELECT id FROM scim_users WHERE workspace_id = $1 AND folded_user_name = $2 AND email IS NOT NULL
             ) AS awaited WHERE EXISTS (SELECT 1 FROM scim_tokens WHERE workspace_id = $1)",
            workspace_id,
            address::normalize(email),
        );
        Ok(member.with_list("AND email IN", &spellings).exists(db).await?
            || provisioned.exists(db).await?
            || members::was_deactivated(db, self.keys(), workspace_id, email).await?
            || members::had_address(db, self.keys(), workspace_id, email).await?
            || invitation.with_list("AND email IN", &spellings).exists(db).await?)
    }
}

/// The account's address, if Muster has confirmed it or the provider vouches for that very one.
async fn proved_address(db: &mut Connection, account_id: &AccountId, vouched: Option<&str>) -> Result<Option<String>> {
    let account = sql!("SELECT email, is_verified FROM accounts WHERE id = $1", account_id);
    let Some((email, is_verified)) = account.optional::<(String, bool)>(db).await? else { return Ok(None) };
    let is_vouched = vouched.is_some_and(|vouched| address::normalize(vouched) == address::normalize(&email));
    Ok((is_verified || is_vouched).then_some(email))
}
