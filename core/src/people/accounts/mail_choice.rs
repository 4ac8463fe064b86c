//! A person's choice of which inbox items are mailed to them, and the link that turns that mail off.

use muster_model::ids::{AccountId, Id};
use muster_model::inbox_mail::{MailChoice, MailChoiceInput, MailMode};
use muster_model::{Error, ErrorCode, Result};

use super::mailed::is_verified;
use crate::store::Connection;
use crate::store::keys::same_secret;
use crate::text::input::{Form, given};
use crate::text::zones::zone_name;
use crate::{Caller, Muster};

impl Muster {
    pub async fn mail_choice(&self, caller: &Caller) -> Result<MailChoice> {
        let person = self.person(caller).await?;
        load(&mut self.read_as_person(&person), &person.account_id).await
    }

    /// Anyone can make an account with another's address, so only a verified one can ask for mail.
    pub async fn choose_mail(&self, caller: &Caller, input: MailChoiceInput) -> Result<MailChoice> {
        let person = self.person(caller).await?;
        let mut form = Form::default();
        let mode = form.choice("mode", Some(input.mode.as_str())).unwrap_or(MailMode::Off);
        let zone = given(&input.time_zone).filter(|name| form.zone("time_zone", name).is_some()).map(zone_name);
        form.finish()?;
        let mut write = self.write_as_person(&person).await?;
        if mode != MailMode::Off && !self.has_mail() {
            return Err(
                ErrorCode::InvalidTransition.saying("This server sends no mail. Whoever hosts it can set that up.")
            );
        }
        if mode != MailMode::Off && !is_verified(&mut write.tx, &person.account_id).await? {
            return Err(
                ErrorCode::InvalidTransition.saying("Verify your address first, with the link that was mailed to you.")
            );
        }
        sql!(
            "INSERT INTO mail_choices (account_id, mode, time_zone) VALUES ($1, $2, COALESCE($3, 'UTC'))
             ON CONFLICT (account_id) DO UPDATE SET mode = $2, time_zone = COALESCE($3, mail_choices.time_zone)",
            person.account_id,
            mode,
            zone,
        )
        .execute(&mut write.tx)
        .await?;
        let choice = load(&mut write.tx, &person.account_id).await?;
        write.commit().await.map(|()| choice)
    }

    /// Whether the link's account still gets any mail. It changes nothing, since mail scanners open links too.
    pub async fn is_subscribed(&self, caller: &Caller, token: &str) -> Result<bool> {
        let visitor = self.visitor(caller).await?;
        let account_id = self.account_of_unsubscribe_token(token)?;
        Ok(load(&mut self.read_as_outsider(&visitor), &account_id).await?.mode != MailMode::Off)
    }

    /// It needs no sign-in, and can be repeated.
    pub async fn unsubscribe(&self, caller: &Caller, token: &str) -> Result<()> {
        let visitor = self.visitor(caller).await?;
        let account_id = self.account_of_unsubscribe_token(token)?;
        let mut write = self.write_as_outsider(&visitor).await?;
        sql!("UPDATE mail_choices SET mode = 'off' WHERE account_id = $1", account_id).execute(&mut write.tx).await?;
        write.commit().await
    }

    /// It never expires, since an old mail's link must still work, and all that it can do is to stop mail.
    pub(crate) fn unsubscribe_token(&self, account_id: &AccountId) -> String {
        format!("{account_id}-{}", self.keys().sign("unsubscribe", &[account_id.as_str()]))
    }

    fn account_of_unsubscribe_token(&self, token: &str) -> Result<AccountId> {
        let named = token.rsplit_once('-').map(|(id, _)| AccountId::from(id.to_owned()));
        named.filter(|id| same_secret(&self.unsubscribe_token(id), token)).ok_or_else(Error::not_found)
    }
}

async fn load(db: &mut Connection, account_id: &AccountId) -> Result<MailChoice> {
    let stored =
        sql!("SELECT mode, time_zone FROM mail_choices WHERE account_id = $1", account_id).optional(db).await?;
    Ok(stored.map(|(mode, time_zone)| MailChoice { mode, time_zone }).unwrap_or_default())
}
