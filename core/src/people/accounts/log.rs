//! The account's own log of sign-ins and of changes to its ways in. It belongs to no workspace, so it is in no chain.

use muster_model::ids::{AccountEventId, AccountId};
use muster_model::sign_in::{AccountEvent, AccountEventKind};
use muster_model::{Page, Paging, Result};

use super::sessions::user_agent_of;
use crate::store::keys::new_id;
use crate::store::paging::Window;
use crate::store::{FromRow, Row, Transaction};
use crate::{Caller, Muster};

/// Counted by kind, so that no flood of sign-ins can push out a change of factor.
const KEPT_OF_A_KIND: i64 = 200;

impl FromRow for AccountEvent {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            kind: row.get("kind")?,
            at: row.get("at")?,
            detail: row.get("detail")?,
            address: row.get("address")?,
            user_agent: row.get("user_agent")?,
        })
    }
}

impl Muster {
    /// Newest first.
    pub async fn account_events(&self, caller: &Caller, paging: &Paging) -> Result<Page<AccountEvent>> {
        let person = self.person(caller).await?;
        let window = Window::<AccountEventId>::new(paging)?;
        let events = sql!("SELECT id, kind, at, detail, address, user_agent FROM account_events")
            .with("WHERE account_id = ?", &person.account_id)
            .with_some("AND id < ?", window.after.as_ref())
            .with("ORDER BY id DESC LIMIT ?", window.rows())
            .all(&mut self.read_as_person(&person))
            .await?;
        Ok(window.page(events, |event: &AccountEvent| event.id.clone()))
    }

    pub(crate) async fn log_for_account(
        &self,
        tx: &mut Transaction,
        caller: &Caller,
        account_id: &AccountId,
        kind: AccountEventKind,
        detail: Option<&str>,
    ) -> Result<()> {
        sql!(
            "INSERT INTO account_events (id, account_id, kind, at, detail, address, user_agent)
             VALUES ($1, $2, $3, $4, $5, $6, $7)",
            new_id::<AccountEventId>(),
            account_id,
            kind,
            self.now(),
            detail.map(str::to_owned),
            caller.address.map(|address| address.to_string()),
            user_agent_of(caller),
        )
        .execute(tx)
        .await?;
        sql!(
            "DELETE FROM account_events WHERE account_id = $1 AND kind = $2 AND id <= (
               SELECT id FROM account_events WHERE account_id = $1 AND kind = $2 ORDER BY id DESC LIMIT 1 OFFSET $3)",
            account_id,
            kind,
            KEPT_OF_A_KIND,
        )
        .execute(tx)
        .await
        .map(drop)
    }
}
