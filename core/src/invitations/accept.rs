//! The invitee's side: looking at a link, which changes nothing, and accepting it.

use muster_model::accounts::Secret;
use muster_model::audit::Action;
use muster_model::invitations::{Admission, InvitationOffer, InvitationPreview, Newcomer};
use muster_model::members::MemberStatus;
use muster_model::roles::SystemRole;
use muster_model::workspaces::Workspace;
use muster_model::{Error, ErrorCode, Keyed, Result};

use super::link::Link;
use super::manage::revoke;
use super::record::InvitationRecord;
use crate::access::Unaudited;
use crate::accounts::Account;
use crate::audit::{self, Event};
use crate::db::Connection;
use crate::input::{Form, given, normalize_email};
use crate::members::{self, MemberRecord};
use crate::{Caller, Muster, roles, workspaces};

impl Muster {
    pub async fn preview_invitation(&self, caller: &Caller, token: &Secret) -> Result<InvitationOffer> {
        let mut db = self.unscoped().await?;
        let person = self.visitor(&mut db, caller).await?;
        let invitation = self.find_acceptable(&mut db, token).await?;
        let workspace = workspace_of(&mut db, &invitation).await?;
        let member = match &person {
            Some(person) => MemberRecord::by_account(&mut db, &workspace.id, &person.account_id).await?,
            None => None,
        };
        let role = roles::find(&invitation.role)?;
        Ok(InvitationOffer {
            already_at: member.filter(|member| adds_nothing(&invitation, member)).map(|_| workspace.slug),
            signed_in_as: person.map(|person| person.email),
            email: invitation.email,
            role_name: role.name,
            role_description: role.description,
            preview: InvitationPreview {
                workspace_name: workspace.name,
                project_name: None,
                invited_by: invitation.sender_name,
                role: invitation.role,
                expires_at: invitation.expires_at,
            },
        })
    }

    pub async fn accept_invitation(&self, caller: &Caller, token: &Secret) -> Result<Admission> {
        let mut db = self.unscoped().await?;
        let account = Account::from(self.person(&mut db, caller).await?);
        self.find_acceptable(&mut db, token).await?;
        drop(db);

        let mut write = self.unaudited().await?;
        let invitation = self.lock_acceptable(&mut write, &account, token).await?;
        let admission = self.redeem(&mut write, caller, &account, &invitation).await?;
        write.commit().await?;
        Ok(admission)
    }

    /// An invitation permits this one account even where sign-up is closed. It never touches an existing account.
    pub async fn accept_as_newcomer(&self, caller: &Caller, newcomer: Newcomer) -> Result<Admission> {
        let mut db = self.unscoped().await?;
        self.visitor(&mut db, caller).await?;
        let invitation = self.find_acceptable(&mut db, &newcomer.token).await?;
        drop(db);
        let email = given(&newcomer.email).or(invitation.email.as_deref()).unwrap_or_default();
        check_address(&invitation, &normalize_email(email))?;
        let account = self.prepare_account(Form::default(), email, &newcomer.display_name, &newcomer.password).await?;

        let mut write = self.unaudited().await?;
        let invitation = self.lock_acceptable(&mut write, &account, &newcomer.token).await?;
        let cookie = self.insert_account(&mut write, caller, &account).await?;
        let admission = self.redeem(&mut write, caller, &account, &invitation).await?;
        write.commit().await?;
        caller.set_cookie(cookie);
        Ok(admission)
    }

    async fn find_acceptable(&self, db: &mut Connection, token: &Secret) -> Result<InvitationRecord> {
        let link = Link::verify(self.keys(), token).ok_or_else(|| {
            ErrorCode::NotFound.saying("This is not a valid invitation link. Check that you copied all of it.")
        })?;
        let now = self.now();
        let invitation: InvitationRecord = InvitationRecord::select_open()
            .with("AND i.id = ?", link.id)
            .with("AND i.issued_at_seq = ?", link.issued_at_seq)
            .with("AND i.expires_at > ?", now)
            .optional(db)
            .await?
            .ok_or(ErrorCode::InvitationGone)?;
        let sender = MemberRecord::by_id(db, &invitation.workspace_id, &invitation.sender_id).await?;
        let sender = sender.facts(db, &invitation.workspace_id, now).await?;
        invitation.may_be_offered_by(&sender).map_err(|_| ErrorCode::InvitationGone)?;
        Ok(invitation)
    }

    /// Looks again under the workspace's lock, so that of several who accept at once only one finds it open.
    async fn lock_acceptable(
        &self,
        write: &mut Unaudited,
        account: &Account,
        token: &Secret,
    ) -> Result<InvitationRecord> {
        let workspace_id = self.find_acceptable(&mut write.tx, token).await?.workspace_id;
        write.lock_account(&account.id).await?;
        write.lock_workspace(&workspace_id).await?;
        self.find_acceptable(&mut write.tx, token).await
    }

    async fn redeem(
        &self,
        write: &mut Unaudited,
        caller: &Caller,
        account: &Account,
        invitation: &InvitationRecord,
    ) -> Result<Admission> {
        check_address(invitation, &account.email)?;
        let workspace = workspace_of(&mut write.tx, invitation).await?;
        if let Some(member) = MemberRecord::by_account(&mut write.tx, &workspace.id, &account.id).await? {
            check_returning(invitation, &member)?;
        }

        let member = members::admit(&mut write.tx, &workspace.id, &account.id, &invitation.role, self.now()).await?;
        invitation.close(&mut write.tx, "accepted").await?;
        let actor = audit::actor_of(&member);
        let event = Event::about(Action::MembershipAccepted, &member)
            .set("role", &member.role)
            .set("invitation_id", &invitation.id)
            .set("invited_by", &invitation.sender_name);

        // Someone who came in by another link has no more use for the one addressed to them.
        let addressed: Vec<InvitationRecord> = InvitationRecord::select_open()
            .with("AND i.workspace_id = ?", &workspace.id)
            .with("AND i.email = ?", &account.email)
            .all(&mut write.tx)
            .await?;
        let record = MemberRecord::by_id(&mut write.tx, &workspace.id, &member.id).await?;
        for spare in addressed.iter().filter(|spare| adds_nothing(spare, &record)) {
            let revoked = revoke(&mut write.tx, spare).await?.set("reason", "the invitee joined by another link");
            write.record(caller, &workspace.id, &actor, revoked).await?;
        }
        write.record(caller, &workspace.id, &actor, event).await?;
        Ok(Admission { member, workspace_id: workspace.id, workspace_slug: workspace.slug })
    }
}

/// An invitation upgrades a guest. Anyone else who is a member keeps the role that they have.
pub(super) fn adds_nothing(invitation: &InvitationRecord, member: &MemberRecord) -> bool {
    let guest = SystemRole::Guest.key();
    member.view.status != MemberStatus::Inactive && (member.view.role != guest || invitation.role == guest)
}

fn check_address(invitation: &InvitationRecord, email: &str) -> Result<()> {
    match &invitation.email {
        Some(invited) if invited != email => Err(Error::from(ErrorCode::WrongAccount).beside("email")),
        _ => Ok(()),
    }
}

fn check_returning(invitation: &InvitationRecord, member: &MemberRecord) -> Result<()> {
    if member.view.status == MemberStatus::Suspended {
        Err(ErrorCode::Suspended.into())
    } else if adds_nothing(invitation, member) {
        Err(ErrorCode::AlreadyMember.saying("You are already a member. Open the workspace instead."))
    } else if member.removed_at_seq.is_some_and(|removal| invitation.issued_at_seq <= removal) {
        Err(ErrorCode::InvitationGone.saying("This invitation is older than your removal. Ask an admin for a new one."))
    } else {
        Ok(())
    }
}

async fn workspace_of(db: &mut Connection, invitation: &InvitationRecord) -> Result<Workspace> {
    sql!("SELECT")
        .then(workspaces::COLUMNS)
        .with("FROM workspaces w WHERE w.id = ?", &invitation.workspace_id)
        .one(db)
        .await
}
