//! Joining a project that is open, as a contributor.

use muster_model::accounts::{Me, NewAccount, SignupMode};
use muster_model::audit::Action;
use muster_model::ids::{AccountId, Id};
use muster_model::invitations::Admission;
use muster_model::members::MemberStatus;
use muster_model::policy::project_membership;
use muster_model::policy::terms::Term;
use muster_model::projects::Project;
use muster_model::public::Door;
use muster_model::roles::{ProjectRole, SystemRole};
use muster_model::{Error, ErrorCode, Keyed, Result};

use crate::access::audit::{self, Event};
use crate::access::rights::{MemberInProject, MemberRecord, direct_roles, project_rows, workspace_rows};
use crate::access::{Outsider, Unaudited, rate_limit};
use crate::people::accounts::Account;
use crate::people::members;
use crate::store::Connection;
use crate::text::input::Form;
use crate::{Caller, Muster};

const ROLE: ProjectRole = ProjectRole::Contributor;

impl Muster {
    pub async fn project_door(&self, caller: &Caller, project: &str) -> Result<Door> {
        let (_, project, is_member) = self.read_as_visitor(caller, project).await?;
        if !project.is_public && !project.is_open_to_join() {
            return Err(Error::not_found());
        }
        let visitor = self.visitor(caller).await?;
        let person = visitor.person();
        let can_join = match person {
            Some(person) => {
                self.check_joining(&mut self.read_as_person(person), &project, &person.account_id).await.is_ok()
            }
            None => project.is_open_to_join(),
        };
        Ok(Door { is_public: project.is_public, can_join, is_member, is_signed_in: person.is_some() })
    }

    pub async fn join_project(&self, caller: &Caller, project: &str) -> Result<Admission> {
        let person = self.person(caller).await?;
        let (_, project, _) = self.read_as_visitor(caller, project).await?;
        self.expire_members_in(&project.workspace_id).await?;
        self.check_joining(&mut self.read_as_person(&person), &project, &person.account_id).await?;

        let mut write = self.write_as_person(&person).await?;
        let admission = self.walk_in(&mut write, caller, &project, &person.account_id).await?;
        write.commit().await?;
        Ok(admission)
    }

    /// An open project permits an account even where sign-up is closed, but only together with joining it.
    pub(super) async fn sign_up_and_join(
        &self,
        caller: &Caller,
        visitor: &Outsider,
        project: &str,
        input: &NewAccount,
    ) -> Result<Me> {
        let project = self.open_to_newcomers(caller, project).await?;
        let account =
            self.prepare_account(caller, Form::default(), &input.email, &input.display_name, &input.password).await?;
        Ok(self.walk_in_as_newcomer(caller, visitor, &account, &project).await?.0)
    }

    /// Inserts a prepared account together with its place in an open project, and signs it in.
    pub(crate) async fn join_with_account(
        &self,
        caller: &Caller,
        visitor: &Outsider,
        account: &Account,
        project: &str,
    ) -> Result<Admission> {
        let project = self.open_to_newcomers(caller, project).await?;
        Ok(self.walk_in_as_newcomer(caller, visitor, account, &project).await?.1)
    }

    async fn open_to_newcomers(&self, caller: &Caller, project: &str) -> Result<Project> {
        let closed = if self.0.signup == SignupMode::Open { ErrorCode::JoinClosed } else { ErrorCode::SignupClosed };
        let (mut db, project) = match self.read_as_visitor(caller, project).await {
            Ok((db, project, _)) if project.is_open_to_join() => (db, project),
            Err(error) if error.code != ErrorCode::NotFound => return Err(error),
            _ => return Err(closed.into()),
        };
        rate_limit::OPEN_JOINS.bucket(self, &[&caller.network()]).check(&mut db).await?;
        Ok(project)
    }

    async fn walk_in_as_newcomer(
        &self,
        caller: &Caller,
        visitor: &Outsider,
        account: &Account,
        project: &Project,
    ) -> Result<(Me, Admission)> {
        let mut write = self.write_as_outsider(visitor).await?;
        // Before the account's row, in the order that accepting an invitation takes them.
        write.lock_workspace(&project.workspace_id).await?;
        let cookie = self.insert_account(&mut write, caller, account).await?;
        let admission = self.walk_in(&mut write, caller, project, &account.id).await?;
        let me = self.describe(&mut write.tx, &account.id).await?;
        write.commit().await?;
        caller.set_cookie(cookie);
        Ok((me, admission))
    }

    async fn walk_in(
        &self,
        write: &mut Unaudited,
        caller: &Caller,
        project: &Project,
        account_id: &AccountId,
    ) -> Result<Admission> {
        write.lock_account(account_id).await?;
        write.lock_workspace(&project.workspace_id).await?;
        let project = project_rows::load(&mut write.tx, &project.id).await?;
        let present = self.check_joining(&mut write.tx, &project, account_id).await?;
        rate_limit::OPEN_JOINS.bucket(self, &[&caller.network()]).spend(&mut write.tx).await?;

        let workspace = workspace_rows::load(&mut write.tx, &project.workspace_id).await?;
        let role = present.map_or_else(|| SystemRole::Guest.key().to_owned(), |member| member.view.role);
        let member =
            members::admit(&mut write.tx, self.keys(), &workspace.id, account_id, &role, None, self.now()).await?;
        direct_roles::grant(&mut write.tx, &project, &member.id, Term::lasting(ROLE)).await?;
        let event = Event::about(Action::MembershipJoined, &member)
            .in_project(Some(&project.id))
            .set("project_role", ROLE.key());
        write.record(caller, &workspace.id, &audit::actor_of(&member), event).await?;
        Ok(Admission {
            member,
            workspace_id: workspace.id,
            workspace_slug: workspace.slug,
            project_slug: Some(project.slug),
            project_role: Some(ROLE),
        })
    }

    /// Refuses an account that may not join. Returns its member, if it is in the workspace now.
    async fn check_joining(
        &self,
        db: &mut Connection,
        project: &Project,
        account_id: &AccountId,
    ) -> Result<Option<MemberRecord>> {
        if !project.is_open_to_join() {
            return Err(ErrorCode::JoinClosed.into());
        }
        let theirs = MemberInProject::select(project).with("AND m.account_id = ?", account_id.as_str());
        let Some(standing) = MemberInProject::load(db, theirs, project, self.now()).await?.pop() else {
            return Ok(None);
        };
        let (status, direct_role) = (standing.record.view.status, standing.facts.member.direct_role);
        if status == MemberStatus::Suspended
            || standing.record.removed_at_seq.is_some()
            || direct_role == Some(ProjectRole::None)
        {
            Err(ErrorCode::JoinClosed.into())
        } else if status == MemberStatus::Inactive {
            Ok(None)
        } else if direct_role.is_some() || !project_membership::would_gain(&standing.facts, ROLE) {
            Err(ErrorCode::AlreadyMember.saying("You are in this project already. Open it instead."))
        } else {
            Ok(Some(standing.record))
        }
    }
}
