//! Deleting an account. Its row goes, and with it everything that refers to it. Its members stay for the sake of their
//! work, and pass to a stand-in that has no name, no address and no way to sign in.

use muster_model::account_life::{DELETED_USER, Departure};
use muster_model::ids::{AccountId, Id};
use muster_model::sign_in::Confirmation;
use muster_model::{ErrorCode, Result, Timestamp};

use super::{Account, address};
use crate::access::rights::member_rows;
use crate::people::mail;
use crate::people::members::LockedMembers;
use crate::store::keys::new_id;
use crate::store::{Connection, Row, Transaction, jobs};
use crate::{Caller, Muster};

impl Muster {
    /// The workspaces that the caller's account would leave, still without what that would take away.
    pub(crate) async fn departures_of(&self, caller: &Caller) -> Result<Vec<Departure>> {
        let person = self.person(caller).await?;
        departures(&mut self.read_as_person(&person), &person.account_id, self.now()).await
    }

    /// All of it happens in one transaction, or none.
    pub async fn delete_account(&self, caller: &Caller, confirmation: Confirmation) -> Result<()> {
        let visitor = self.visitor(caller).await?;
        let id = &visitor.signed_in()?.account_id;
        // Once before the password too, which would count as a wrong guess if the change were rolled back.
        check_owners(&self.departures_of(caller).await?)?;
        let mut write = self.confirm_holder(caller, &visitor, confirmation.password.as_ref()).await?;
        let members = LockedMembers::of(&mut write, id).await?;
        check_owners(&departures(&mut write.tx, id, self.now()).await?)?;
        let Account { email, .. } = Account::load(&mut write.tx, id.clone()).await?;

        // Addresses are unique, so its id serves as one.
        let stand_in = new_id::<AccountId>();
        let insert = "INSERT INTO accounts (id, email, display_name, password_hash, created_at, is_stand_in)
            VALUES ($1, $1, $2, '', $3, TRUE)";
        sql!(insert, stand_in, DELETED_USER, self.now()).execute(&mut write.tx).await?;
        let mut write = members.leave_for_good(write, caller, (id, &email), &stand_in).await?;
        let tx = &mut write.tx;
        address::withdraw(tx, id).await?;
        jobs::withdraw(tx, id.as_str()).await?;
        mail::withdraw_letters_to(tx, &email).await?;
        sql!("DELETE FROM accounts WHERE id = $1", id).execute(tx).await?;
        write.commit().await?;
        caller.clear_cookie();
        Ok(())
    }
}

/// A stand-in is needed only while a workspace has a member of it.
pub(crate) async fn delete_idle_stand_ins(tx: &mut Transaction) -> Result<()> {
    let idle = "DELETE FROM accounts
        WHERE is_stand_in AND NOT EXISTS (SELECT 1 FROM members m WHERE m.account_id = accounts.id)";
    sql!(idle).execute(tx).await.map(drop)
}

async fn departures(db: &mut Connection, id: &AccountId, now: Timestamp) -> Result<Vec<Departure>> {
    let memberships = sql!(
        "SELECT w.id, w.slug, w.name, (m.role = 'owner' AND m.status = 'active' AND NOT EXISTS (
             SELECT 1 FROM members other WHERE other.workspace_id = m.workspace_id AND other.role = 'owner'
                 AND other.status = 'active' AND other.id <> m.id)) AS is_last_owner
         FROM members m JOIN workspaces w ON w.id = m.workspace_id WHERE m.account_id = $1",
        id
    );
    let rows = memberships.with(member_rows::IS_PRESENT, now).then("ORDER BY m.joined_at, w.id").rows(db).await?;
    let departure = |row: &Row| {
        Ok(Departure {
            id: row.get("id")?,
            slug: row.get("slug")?,
            name: row.get("name")?,
            is_last_owner: row.get("is_last_owner")?,
            impact: None,
        })
    };
    rows.iter().map(departure).collect()
}

/// Leaving applies the last-owner rule too, but stops at the first workspace and does not name it.
fn check_owners(departures: &[Departure]) -> Result<()> {
    let blocking: Vec<_> = departures.iter().filter(|one| one.is_last_owner).map(|one| one.name.as_str()).collect();
    if blocking.is_empty() {
        return Ok(());
    }
    Err(ErrorCode::LastOwner.saying(format!(
        "You are the last owner of {}. Make someone else an owner there, or delete the workspace, first.",
        blocking.join(", ")
    )))
}
