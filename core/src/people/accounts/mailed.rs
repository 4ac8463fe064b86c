//! The links that only mail carries: one that verifies an address, and one for a forgotten password.

use muster_model::accounts::{Forgotten, MailedLink, Revoked};
use muster_model::audit::Action;
use muster_model::ids::{AccountId, Id, MemberId, WorkspaceId};
use muster_model::{ErrorCode, Result, Timestamp};

use super::Account;
use super::links::{MAILED_RESET, Purpose, VERIFY, for_another_account};
use crate::access::audit::Event;
use crate::access::{Loss, Unaudited, rate_limit};
use crate::people::mail::Letter;
use crate::store::jobs::JobTerms;
use crate::store::{Connection, Transaction};
use crate::text::input::Form;
use crate::{Caller, Muster};

impl Muster {
    /// Answers the same whether or not the address has an account.
    pub async fn request_password_reset(&self, caller: &Caller, Forgotten { email: typed }: Forgotten) -> Result<()> {
        let visitor = self.visitor(caller).await?;
        let mut form = Form::default();
        let email = form.email("email", &typed);
        form.finish()?;
        self.require_mail()?;
        let mut write = self.write_as_outsider(&visitor).await?;
        rate_limit::MAILED_LINKS_PER_ADDRESS.bucket(self, &[&caller.network()]).spend(&mut write.tx).await?;
        rate_limit::MAILED_LINKS.bucket(self, &[&email]).spend(&mut write.tx).await?;
        if let Some(Account { id: account_id, email, .. }) = find_and_lock(&mut write, &typed).await? {
            let revoking = match is_verified(&mut write.tx, &account_id).await? {
                true => "",
                false => {
                    " The address was never verified, so it also revokes the invitations and agents' tokens that the account made."
                }
            };
            let letter = |link| {
                Letter {
                subject: "Set a new password for Muster".into(),
                opening: format!("Someone asked to set a new password for {email}. Doing so ends all its other sign-ins.{revoking}"),
                action: "Set a new password".into(),
                link,
                closing: "The link works once, within an hour. If you did not ask for it, ignore this mail: nothing has changed.".into(),
            }
            };
            self.mail_link(&mut write.tx, MAILED_RESET, &account_id, &email, letter).await?;
        }
        write.commit().await
    }

    /// Succeeds, and sends nothing, if the address is verified already.
    pub async fn request_verification(&self, caller: &Caller) -> Result<()> {
        let person = self.person(caller).await?;
        self.require_mail()?;
        // Read under the lock, so that no link goes to an address that the account has just given up.
        let mut write = self.lock_own_account(&person).await?;
        let account = Account::load(&mut write.tx, person.account_id).await?;
        if !is_verified(&mut write.tx, &account.id).await? {
            rate_limit::MAILED_LINKS.bucket(self, &[account.id.as_str()]).spend(&mut write.tx).await?;
            self.mail_verification(&mut write.tx, &account).await?;
        }
        write.commit().await
    }

    /// It takes the account's sign-in as well as the link. Or someone who made an account with another's address would
    /// get it verified by one careless click of theirs.
    pub async fn verify_address(&self, caller: &Caller, MailedLink { token }: MailedLink) -> Result<()> {
        let person = self.person(caller).await?;
        let mut write = self.write_as_person(&person).await?;
        write.lock_account(&person.account_id).await?;
        if self.spend_link(&mut write.tx, VERIFY, &token).await? != Some(person.account_id.clone()) {
            return Err(for_another_account());
        }
        mark_verified(write, caller, &person.account_id).await?.commit().await
    }

    pub(super) async fn mail_verification(&self, tx: &mut Transaction, account: &Account) -> Result<()> {
        let letter = |link| {
            Letter {
            subject: "Verify your address for Muster".into(),
            opening: format!("An account on Muster has the address {}. Verify the address, to show your colleagues that it is yours.", account.email),
            action: "Verify the address".into(),
            link,
            closing: "The link works once, within a week. If you did not make this account, take it back with “Forgot your password?” on the sign-in page.".into(),
        }
        };
        self.mail_link(tx, VERIFY, &account.id, &account.email, letter).await
    }

    async fn mail_link(
        &self,
        tx: &mut Transaction,
        purpose: Purpose,
        account_id: &AccountId,
        to: &str,
        letter: impl FnOnce(String) -> Letter,
    ) -> Result<()> {
        let link = self.insert_link(tx, purpose, Some(account_id), false).await?;
        let letter = self.seal_letter(to, &letter(link.expose().to_owned()))?;
        let give_up_at = self.last_chance_to_mail(self.now() + purpose.lifetime);
        self.enqueue(tx, &letter, JobTerms { workspace_id: None, subject: None, give_up_at }).await
    }

    fn require_mail(&self) -> Result<()> {
        let message = "This server sends no mail. Whoever hosts it can give you a link for a new password.";
        if self.has_mail() { Ok(()) } else { Err(ErrorCode::InvalidTransition.saying(message)) }
    }
}

/// Looks again under the account's lock, so that no link goes to an address that it has just given up.
async fn find_and_lock(write: &mut Unaudited, typed: &str) -> Result<Option<Account>> {
    let Some(Account { id, .. }) = Account::find(&mut write.tx, typed).await? else { return Ok(None) };
    write.lock_account(&id).await?;
    Ok(Account::find(&mut write.tx, typed).await?.filter(|account| account.id == id))
}

pub(super) async fn is_verified(db: &mut Connection, account_id: &AccountId) -> Result<bool> {
    sql!("SELECT is_verified FROM accounts WHERE id = $1", account_id).one(db).await
}

pub(super) async fn mark_verified(mut write: Unaudited, caller: &Caller, account_id: &AccountId) -> Result<Unaudited> {
    if sql!("UPDATE accounts SET is_verified = TRUE WHERE id = $1 AND NOT is_verified", account_id)
        .execute(&mut write.tx)
        .await?
        == 0
    {
        return Ok(write);
    }
    for (workspace_id, member_id) in members_of(&mut write, account_id).await? {
        let (mut acting, way_back) = write.on_behalf_of(caller, &workspace_id, &member_id).await?;
        sql!("UPDATE members SET is_verified = TRUE WHERE id = $1", member_id).execute(&mut acting.tx).await?;
        let event = Event::about(Action::MembershipVerified, &acting.actor.member);
        acting.record(event).await?;
        write = way_back.leave(acting);
    }
    Ok(write)
}

/// Whoever made an unverified account may not be the one who holds its address, and must keep no way back in.
pub(super) async fn revoke_what_it_handed_out(
    mut write: Unaudited,
    caller: &Caller,
    account_id: &AccountId,
) -> Result<Unaudited> {
    for (workspace_id, member_id) in members_of(&mut write, account_id).await? {
        let (mut acting, way_back) = write.on_behalf_of(caller, &workspace_id, &member_id).await?;
        let member = acting.actor.member.clone();
        acting.settle(Loss::OfTrust(&member)).await?;
        write = way_back.leave(acting);
    }
    Ok(write)
}

/// Counts what [`revoke_what_it_handed_out`] would revoke.
pub(super) async fn handed_out(db: &mut Connection, account_id: &AccountId, now: Timestamp) -> Result<Revoked> {
    let counts = sql!(
        "WITH own AS (SELECT id FROM members WHERE account_id = $1 AND status <> 'inactive'),
              makers AS (SELECT id FROM own UNION ALL SELECT id FROM members WHERE sponsor_id IN (SELECT id FROM own))
         SELECT (SELECT COUNT(*) FROM tokens WHERE member_id IN (SELECT id FROM makers) AND COALESCE(expires_at > $2, TRUE)),
                (SELECT COUNT(*) FROM invitations WHERE sender_id IN (SELECT id FROM makers) AND state = 'open')",
        account_id,
        now,
    );
    let (tokens, invitations) = counts.one(db).await?;
    Ok(Revoked { tokens, invitations })
}

/// In a fixed order, so that two accounts cannot each hold a lock that the other needs.
async fn members_of(write: &mut Unaudited, account_id: &AccountId) -> Result<Vec<(WorkspaceId, MemberId)>> {
    let present =
        "SELECT workspace_id, id FROM members WHERE account_id = $1 AND status <> 'inactive' ORDER BY workspace_id";
    sql!(present, account_id).all(&mut write.tx).await
}
