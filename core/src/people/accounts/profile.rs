//! One's own account: reading it, and changing its name and password.

use muster_model::accounts::{AccountChange, Lobby, Me, PasswordChange, Secret};
use muster_model::agents::Identity;
use muster_model::ids::{AccountId, Id, MemberId, SessionId};
use muster_model::sign_in::AccountEventKind;
use muster_model::workspaces::Membership;
use muster_model::{Error, ErrorCode, Result};

use super::Account;
use crate::access::rights::member_rows;
use crate::access::{Holder, Outsider, Unaudited};
use crate::people::{members, workspaces};
use crate::store::versions::check_version;
use crate::store::{Connection, FromRow};
use crate::text::input::Form;
use crate::{Caller, Muster};

impl Muster {
    pub async fn me(&self, caller: &Caller) -> Result<Me> {
        let person = self.person(caller).await?;
        let mut db = self.read_as_person(&person);
        self.describe(&mut db, &person.account_id).await
    }

    pub async fn who_am_i(&self, caller: &Caller) -> Result<Identity> {
        match self.outsider(caller).await?.holder().ok_or(ErrorCode::Unauthenticated)? {
            Holder::Person(_) => self.me(caller).await.map(Identity::Person),
            Holder::Agent(bearer) => Ok(Identity::Agent {
                agent: Box::new(self.agent(caller, bearer.workspace_id.as_str(), "me").await?),
                workspaces: self.workspaces(caller).await?.items,
            }),
        }
    }

    pub async fn lobby(&self, caller: &Caller) -> Result<Lobby> {
        let visitor = self.visitor(caller).await?;
        let mut db = self.read_as_outsider(&visitor);
        let me = match visitor.person() {
            Some(person) => Some(self.describe(&mut db, &person.account_id).await?),
            None => None,
        };
        let has_accounts =
            me.is_some() || sql!("SELECT id FROM accounts WHERE NOT is_stand_in").exists(&mut db).await?;
        Ok(Lobby {
            signup: self.0.signup,
            has_accounts,
            has_mail: self.has_mail(),
            provider_name: self.provider_name().map(str::to_owned),
            me,
        })
    }

    pub async fn update_account(&self, caller: &Caller, change: AccountChange) -> Result<Me> {
        let person = self.person(caller).await?;
        let mut account = Account::from(&person);
        let mut form = Form::default();
        account.display_name = form.name("display_name", &change.display_name);
        form.finish()?;

        let mut write = self.write_as_person(&person).await?;
        write.lock_account(&account.id).await?;
        let version = sql!("SELECT version FROM accounts WHERE id = $1", account.id).one(&mut write.tx).await?;
        check_version(change.version, version)?;
        sql!(
            "UPDATE accounts SET display_name = $2, version = version + 1 WHERE id = $1 AND display_name <> $2",
            account.id,
            account.display_name
        )
        .execute(&mut write.tx)
        .await?;
        members::follow_account_name(&mut write, caller, &account.id, &account.display_name).await?;
        let me = self.describe(&mut write.tx, &account.id).await?;
        write.commit().await?;
        Ok(me)
    }

    /// Ends every other sign-in, since a new password is often the answer to a stolen one.
    pub async fn change_password(&self, caller: &Caller, change: PasswordChange) -> Result<()> {
        let visitor = self.visitor(caller).await?;
        let person = visitor.signed_in()?;
        let mut form = Form::default();
        let holder = (person.display_name.as_str(), person.email.as_str());
        self.check_new_password(caller, &mut form, ("new_password", &change.new_password), holder).await?;
        form.finish()?;

        let (hash, account_id) = (self.0.passwords.hash(&change.new_password).await?, &person.account_id);
        let mut write = self.confirm_for_a_new_password(caller, &visitor, &change.current_password).await?;
        replace_password(&mut write, account_id, &hash, Some(&person.session_id)).await?;
        self.log_for_account(&mut write.tx, caller, account_id, AccountEventKind::PasswordChanged, None).await?;
        write.commit().await
    }

    /// Only for its first password can an account do with a fresh sign-in at the provider.
    async fn confirm_for_a_new_password(
        &self,
        caller: &Caller,
        visitor: &Outsider,
        current: &Secret,
    ) -> Result<Unaudited> {
        let person = visitor.signed_in()?;
        let has_none = || sql!("SELECT id FROM accounts WHERE id = $1 AND password_hash = ''", person.account_id);
        let wrong = || Error::invalid("current_password", "This is not your current password. Type it again.");
        if !has_none().exists(&mut self.read_as_person(person)).await? {
            let proved = self.prove_password(caller, visitor, &person.email, current).await?;
            return proved.filter(|(_, id)| *id == person.account_id).map(|(write, _)| write).ok_or_else(wrong);
        }
        let mut write = self.confirm_holder(caller, visitor, None).await?;
        if has_none().exists(&mut write.tx).await? { Ok(write) } else { Err(wrong()) }
    }

    pub(crate) async fn describe(&self, db: &mut Connection, id: &AccountId) -> Result<Me> {
        let rows = sql!("SELECT a.email, a.display_name, a.is_verified, a.version, a.has_second_factor,")
            .then("a.password_hash <> '' AS has_password, a.provider_signed_in_at IS NOT NULL AS has_provider,")
            .then(workspaces::MEMBERSHIP_COLUMNS)
            .then("FROM accounts a LEFT JOIN members m ON m.account_id = a.id")
            .with(member_rows::IS_PRESENT, self.now())
            .with("LEFT JOIN workspaces w ON w.id = m.workspace_id WHERE a.id = ?", id)
            .then(workspaces::AS_JOINED)
            .rows(db)
            .await?;
        let first = rows.first().ok_or_else(Error::not_found)?;
        let workspaces = match first.get::<Option<MemberId>>("member_id")? {
            Some(_) => rows.iter().map(Membership::from_row).collect::<Result<_>>()?,
            None => Vec::new(),
        };
        Ok(Me {
            id: id.clone(),
            email: first.get("email")?,
            display_name: first.get("display_name")?,
            version: first.get("version")?,
            email_verified: first.get("is_verified")?,
            has_password: first.get("has_password")?,
            has_second_factor: first.get("has_second_factor")?,
            has_provider: first.get("has_provider")?,
            can_create_workspace: self.may_create_workspace(&workspaces),
            workspaces,
        })
    }
}

/// Also voids whatever the old password could have produced: links, a change of address, and all sign-ins but `keep`.
pub(super) async fn replace_password(
    write: &mut Unaudited,
    account_id: &AccountId,
    hash: &str,
    keep: Option<&SessionId>,
) -> Result<()> {
    let tx = &mut write.tx;
    sql!("UPDATE accounts SET password_hash = $2 WHERE id = $1", account_id, hash).execute(tx).await?;
    super::address::withdraw(tx, account_id).await?;
    sql!("DELETE FROM account_links WHERE account_id = $1", account_id).execute(tx).await?;
    sql!("DELETE FROM half_sign_ins WHERE account_id = $1", account_id).execute(tx).await?;
    sql!("DELETE FROM factor_challenges WHERE account_id = $1", account_id).execute(tx).await?;
    sql!("DELETE FROM sessions WHERE account_id = $1", account_id).with_some("AND id <> ?", keep).execute(tx).await?;
    write.announce_sign_out(account_id).await
}
