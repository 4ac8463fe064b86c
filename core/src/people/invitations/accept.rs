//! The invitee's side: looking at a link, which changes nothing, and accepting it.

use muster_model::accounts::Secret;
use muster_model::invitations::{Admission, InvitationOffer, InvitationPreview, Newcomer};
use muster_model::{ErrorCode, Result};

use super::link::Link;
use super::offer::Offer;
use super::places::{self, Places};
use super::record::InvitationRecord;
use super::redeem::check_address;
use crate::access::rights::{MemberRecord, workspace_rows};
use crate::access::{Outsider, Unaudited};
use crate::people::accounts::Account;
use crate::store::Connection;
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

impl Muster {
    pub async fn preview_invitation(&self, caller: &Caller, token: &Secret) -> Result<InvitationOffer> {
        let outsider = self.outsider(caller).await?;
        let (mut db, person) = (self.read_as_outsider(&outsider), outsider.person());
        let invitation = self.find_acceptable(&mut db, token).await?;
        let workspace = workspace_rows::load(&mut db, &invitation.workspace_id).await?;
        let offer = Offer::of(&mut db, &invitation).await?;
        let mut already_at = None;
        if let Some(person) = person
            && let Some(member) = MemberRecord::by_account(&mut db, &workspace.id, &person.account_id).await?
            && offer.adds_nothing(&mut db, &member, self.now()).await?
        {
            already_at = Some(format!("/w/{}", workspace.slug));
        }
        let (_, role_name, role_description) = offer.role();
        Ok(InvitationOffer {
            already_at,
            team_names: places::named(&mut db, &invitation.team_ids).await?.into_iter().map(|(_, name)| name).collect(),
            access_expires_at: invitation.access_expires_at,
            signed_in_as: person.map(|person| person.email.clone()),
            provider_name: self.provider_name().map(str::to_owned),
            demands: Some(workspace.demands().in_words()).filter(|words| !words.is_empty()),
            require_sso: workspace.require_sso,
            email: invitation.email,
            role_name: role_name.to_owned(),
            role_description: role_description.to_owned(),
            preview: InvitationPreview {
                workspace_name: workspace.name,
                project_name: offer.project().map(|project| project.name.clone()),
                invited_by: invitation.sender_name,
                role: invitation.role,
                expires_at: invitation.expires_at,
            },
        })
    }

    pub async fn accept_invitation(&self, caller: &Caller, token: &Secret) -> Result<Admission> {
        let person = self.person(caller).await?;
        let account = Account::from(&person);
        let workspace_id = self.find_acceptable(&mut self.read_as_person(&person), token).await?.workspace_id;
        self.expire_members_in(&workspace_id).await?;

        let mut write = self.write_as_person(&person).await?;
        let invitation = self.lock_acceptable(&mut write, &account, token).await?;
        let admission = self.redeem(&mut write, caller, &account, &invitation).await?;
        write.commit().await?;
        Ok(admission)
    }

    /// An invitation permits this one account even where sign-up is closed. It never touches an existing account.
    pub async fn accept_as_newcomer(&self, caller: &Caller, newcomer: Newcomer) -> Result<Admission> {
        let visitor = self.visitor(caller).await?;
        let invitation = self.find_acceptable(&mut self.read_as_outsider(&visitor), &newcomer.token).await?;
        let email = given(&newcomer.email).or(invitation.email.as_deref()).unwrap_or_default();
        check_address(&invitation, email)?;
        let mut form = Form::default();
        if invitation.email.is_none() {
            form.new_email("email", email);
        }
        let account =
            self.prepare_invited_account(caller, form, email, &newcomer.display_name, &newcomer.password).await?;
        self.accept_with_account(caller, &visitor, &account, &newcomer.token).await
    }

    /// Inserts a prepared account together with its membership, and signs it in.
    pub(crate) async fn accept_with_account(
        &self,
        caller: &Caller,
        visitor: &Outsider,
        account: &Account,
        token: &Secret,
    ) -> Result<Admission> {
        let mut write = self.write_as_outsider(visitor).await?;
        let invitation = self.lock_acceptable(&mut write, account, token).await?;
        check_address(&invitation, &account.email)?;
        let cookie = self.insert_account(&mut write, caller, account).await?;
        let admission = self.redeem(&mut write, caller, account, &invitation).await?;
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
        let offer = Offer::of(db, &invitation).await?;
        let sender = offer.facts_of_sender(db, &invitation, now).await?;
        offer.may_be_made_by(&sender).map_err(|_| ErrorCode::InvitationGone)?;
        if !invitation.team_ids.is_empty() {
            Places::of(db, &invitation, now).await?.may_be_offered().map_err(|_| ErrorCode::InvitationGone)?;
        }
        Ok(invitation)
    }

    /// Looks again under the workspace's lock, so that of several who accept at once only one finds it open.
    pub(super) async fn lock_acceptable(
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
}
