//! Changing an account's address: its holder asks, and a link confirms it.

use muster_model::account_life::{AccountAddress, AddressChange, PendingAddress};
use muster_model::accounts::{MailedLink, Me, Secret};
use muster_model::ids::{AccountId, Id};
use muster_model::sign_in::AccountEventKind;
use muster_model::time::DAY;
use muster_model::{ErrorCode, Result, Timestamp};

use super::Account;
use super::links::{MAILED_NEW_ADDRESS, NEW_ADDRESS, dead, for_another_account};
use super::mailed::is_verified;
use crate::access::{Host, Person, rate_limit};
use crate::people::mail::{self, Letter};
use crate::people::members::LockedMembers;
use crate::store::jobs::{self, JobTerms};
use crate::store::{Connection, Transaction};
use crate::text::address;
use crate::text::input::Form;
use crate::{Caller, Muster};

impl Muster {
    pub async fn account_address(&self, caller: &Caller) -> Result<AccountAddress> {
        let person = self.person(caller).await?;
        let pending = pending(&mut self.read_as_person(&person), &person.account_id, self.now()).await?;
        Ok(AccountAddress { email: person.email, pending })
    }

    /// Replaces any change that still waits. It answers the same whether or not another account has the address.
    pub async fn request_address_change(&self, caller: &Caller, change: AddressChange) -> Result<AccountAddress> {
        let visitor = self.visitor(caller).await?;
        let person = visitor.signed_in()?;
        let mut form = Form::default();
        let email = form.new_email("email", &change.email);
        if email == address::normalize(&person.email) {
            form.reject("email", "This is your address already.");
        }
        form.finish()?;

        let limits = [
            rate_limit::ADDRESS_CHANGES.bucket(self, &[person.account_id.as_str()]),
            rate_limit::MAILED_LINKS.bucket(self, &["new address", &email]),
        ];
        // Before the password too, which would count as a wrong guess if the change were rolled back.
        limits[0].check(&mut self.read_as_person(person)).await?;
        let mut write = self.confirm_holder(caller, &visitor, change.password.as_ref()).await?;
        let (tx, id) = (&mut write.tx, &person.account_id);
        for limit in &limits {
            limit.spend(tx).await?;
        }
        withdraw(tx, id).await?;
        // The link's row is the request. Where no letter takes it away, nobody ever knows its secret.
        let link = self.insert_address_link(tx, MAILED_NEW_ADDRESS, id, &email).await?;
        if self.has_mail() {
            let letter = match is_anothers(tx, id, &email).await? {
                true => letter_about_a_taken_address(&email, self.link("/login")),
                false => letter_that_confirms(&email, &link),
            };
            self.mail_for_a_day(tx, &letter_about_the_request(id), &email, &letter).await?;
        }
        self.log_for_account(tx, caller, id, AccountEventKind::AddressRequested, Some(&email)).await?;
        let pending = pending(tx, id, self.now()).await?;
        write.commit().await?;
        Ok(AccountAddress { email: person.email.clone(), pending })
    }

    /// Succeeds if no change waits.
    pub async fn cancel_address_change(&self, caller: &Caller) -> Result<()> {
        let person = self.person(caller).await?;
        let mut write = self.lock_own_account(&person).await?;
        withdraw(&mut write.tx, &person.account_id).await?;
        write.commit().await
    }

    /// The address that the account's holder has asked for, and a link that confirms it.
    pub(crate) async fn address_link_for(&self, host: &Host, email: &str) -> Result<(String, Secret)> {
        let mut write = self.write_as_host(host).await?;
        let Account { id, .. } = Account::named(&mut write.tx, email).await?;
        write.lock_account(&id).await?;
        let PendingAddress { email, .. } = pending(&mut write.tx, &id, self.now()).await?.ok_or_else(|| {
            ErrorCode::InvalidTransition
                .saying("This account has not asked for a new address. Its holder does that on the account's page.")
        })?;
        if is_anothers(&mut write.tx, &id, &email).await? {
            return Err(
                ErrorCode::AccountExists.saying(format!("It has asked for {email}, which another account has."))
            );
        }
        let link = self.insert_address_link(&mut write.tx, NEW_ADDRESS, &id, &email).await?;
        write.commit().await.map(|()| (email, link))
    }

    /// The address that the link would give the caller's account.
    pub async fn check_address_link(&self, caller: &Caller, token: &Secret) -> Result<String> {
        let person = self.person(caller).await?;
        Ok(self.address_behind(&mut self.read_as_person(&person), &person, token).await?.0)
    }

    /// It takes the account's sign-in as well as the link. Or whoever asked for another's address would get it, verified,
    /// by one careless click of theirs.
    pub async fn confirm_address_change(&self, caller: &Caller, MailedLink { token }: MailedLink) -> Result<Me> {
        let person = self.person(caller).await?;
        let (mut write, id) = (self.lock_own_account(&person).await?, &person.account_id);
        let (new, was_mailed) = self.address_behind(&mut write.tx, &person, &token).await?;
        let members = LockedMembers::of(&mut write, id).await?;
        // After the workspaces, since a newcomer holds a workspace's lock when they take an address.
        write.tx.lock(&format!("address {new}")).await?;
        if is_anothers(&mut write.tx, id, &new).await? {
            return Err(ErrorCode::AccountExists.saying("Another account has this address by now. Ask for another."));
        }
        let tx = &mut write.tx;
        let (old, was_verified) = (Account::load(tx, id.clone()).await?.email, is_verified(tx, id).await?);
        let change = "UPDATE accounts SET email = $2, is_verified = $3, version = version + 1 WHERE id = $1";
        sql!(change, id, new, was_mailed).execute(tx).await?;
        withdraw(tx, id).await?;
        sql!("DELETE FROM account_links WHERE account_id = $1", id).execute(tx).await?;
        mail::withdraw_letters_to(tx, &old).await?;
        if self.has_mail() {
            let letter = letter_to_the_old_address(&old, was_verified.then_some(new.as_str()), self.link("/login"));
            self.mail_for_a_day(tx, id.as_str(), &old, &letter).await?;
            if !was_mailed {
                let account = Account::load(tx, id.clone()).await?;
                self.mail_verification(tx, &account).await?;
            }
        }
        let detail = format!("{old} → {new}");
        self.log_for_account(tx, caller, id, AccountEventKind::AddressChanged, Some(&detail)).await?;
        let mut write = members.follow_new_address(write, caller, (&old, &new), was_mailed).await?;
        let me = self.describe(&mut write.tx, id).await?;
        write.commit().await.map(|()| me)
    }

    /// Also tells whether only mail has carried the link.
    async fn address_behind(&self, db: &mut Connection, person: &Person, token: &Secret) -> Result<(String, bool)> {
        for purpose in [MAILED_NEW_ADDRESS, NEW_ADDRESS] {
            match self.find_address_link(db, purpose, token).await? {
                Some((id, email)) if id == person.account_id => return Ok((email, purpose == MAILED_NEW_ADDRESS)),
                Some(_) => return Err(for_another_account()),
                None => {}
            }
        }
        Err(dead(NEW_ADDRESS))
    }

    async fn mail_for_a_day(&self, tx: &mut Transaction, subject: &str, to: &str, letter: &Letter) -> Result<()> {
        let terms = JobTerms { workspace_id: None, subject: Some(subject), give_up_at: self.now() + DAY };
        self.enqueue(tx, &self.seal_letter(to, letter)?, terms).await
    }
}

async fn pending(db: &mut Connection, id: &AccountId, now: Timestamp) -> Result<Option<PendingAddress>> {
    let latest = "SELECT new_email, expires_at FROM account_links
        WHERE account_id = $1 AND new_email IS NOT NULL AND expires_at > $2 ORDER BY expires_at DESC LIMIT 1";
    let latest: Option<(String, Timestamp)> = sql!(latest, id, now).optional(db).await?;
    Ok(latest.map(|(email, expires_at)| PendingAddress { email, expires_at }))
}

/// Voids the change that waits, with its links and its letter.
pub(super) async fn withdraw(tx: &mut Transaction, id: &AccountId) -> Result<()> {
    sql!("DELETE FROM account_links WHERE account_id = $1 AND new_email IS NOT NULL", id).execute(tx).await?;
    jobs::withdraw(tx, &letter_about_the_request(id)).await
}

/// The subject of its job.
fn letter_about_the_request(id: &AccountId) -> String {
    format!("new address of {id}")
}

async fn is_anothers(db: &mut Connection, id: &AccountId, email: &str) -> Result<bool> {
    let others = sql!("SELECT id FROM accounts WHERE id <> $1", id);
    others.with_list("AND email IN", address::spellings(email)).exists(db).await
}

/// It holds nothing that the asker has typed but the address, since they choose who gets it.
fn letter_that_confirms(email: &str, link: &Secret) -> Letter {
    Letter {
        subject: "Confirm your new address for Muster".into(),
        opening: format!("Someone asked to make {email} the address of their account on Muster."),
        action: "Confirm the address".into(),
        link: link.expose().to_owned(),
        closing: "The link works once, within a day, and only while you are signed in to that account. If you did not \
            ask for it, ignore this mail: nothing has changed."
            .into(),
    }
}

fn letter_about_a_taken_address(email: &str, sign_in: String) -> Letter {
    Letter {
        subject: "Your address has an account on Muster already".into(),
        opening: format!("Someone asked to make {email} the address of another account. It can belong to only one."),
        action: "Sign in".into(),
        link: sign_in,
        closing: "If that was you, first give this account another address, or delete it. If not, ignore this mail: \
            nothing has changed."
            .into(),
    }
}

/// An address that was never verified may be a stranger's, who is not told the new one.
fn letter_to_the_old_address(old: &str, new: Option<&str>, sign_in: String) -> Letter {
    let new = new.unwrap_or("another address");
    Letter {
        subject: "The address of your account on Muster has changed".into(),
        opening: format!("The account that had {old} now has {new}. It gets no more mail here."),
        action: "Sign in".into(),
        link: sign_in,
        closing: "If you did not change it, tell whoever hosts Muster at once. They can give you the account back."
            .into(),
    }
}
