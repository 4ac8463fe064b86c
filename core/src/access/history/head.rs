//! The seal on which rows a history has.
//!
//! Retention deletes rows from the middle, since a fact stays for as long as it holds. So the rows form no chain. The
//! head holds their number and the XOR of a keyed hash of each. That hash is stored nowhere, so nobody without the key
//! can find rows that cancel out.

use muster_model::ids::{Id, WorkspaceId};
use muster_model::{Result, Timestamp};

use crate::store::keys::Keys;
use crate::store::{Connection, Transaction};

#[derive(Clone, Default, PartialEq)]
pub(super) struct Tally {
    rows: i64,
    digest: [u8; 32],
}

impl Tally {
    pub fn count_in(&mut self, keys: &Keys, row_hmac: &str) {
        self.toggle(keys, row_hmac);
        self.rows = self.rows.saturating_add(1);
    }

    pub fn count_out(&mut self, keys: &Keys, row_hmac: &str) {
        self.toggle(keys, row_hmac);
        self.rows = self.rows.saturating_sub(1);
    }

    fn toggle(&mut self, keys: &Keys, row_hmac: &str) {
        let hash = hex::decode(keys.sign("access history digest", &[row_hmac])).unwrap_or_default();
        self.digest.iter_mut().zip(hash).for_each(|(byte, other)| *byte ^= other);
    }
}

#[derive(Default)]
pub(super) struct HistoryHead {
    /// The earliest moment that history can answer for.
    pub since: Timestamp,
    pub last_n: i64,
    pub last_at: Timestamp,
    /// The last audit entry that the rows account for.
    pub seq: i64,
    /// A migration may change rights without an entry, so all facts are compared again after one.
    pub schema_version: i64,
    pub tally: Tally,
    /// Once broken, a seal stays so. Sealing the head anew would hide what was done to it.
    pub is_broken: bool,
    /// The highest stored number. It is beyond `last_n` only if someone has added rows behind the server's back.
    pub end: i64,
}

impl HistoryHead {
    /// One statement, so that the head and the last row are seen at the same moment.
    pub async fn load(db: &mut Connection, keys: &Keys, workspace_id: &WorkspaceId) -> Result<Option<Self>> {
        let select = "SELECT since, last_n, last_at, seq, schema_version, row_count, digest, seal,
            (SELECT COALESCE(MAX(n), 0) FROM access_history WHERE workspace_id = $1) AS end_n
            FROM access_history_heads WHERE workspace_id = $1";
        let Some(row) = sql!(select, workspace_id).rows(db).await?.pop() else { return Ok(None) };
        let digest = hex::decode(row.get::<String>("digest")?).ok().and_then(|bytes| bytes.try_into().ok());
        let head = Self {
            since: row.get("since")?,
            last_n: row.get("last_n")?,
            last_at: row.get("last_at")?,
            seq: row.get("seq")?,
            schema_version: row.get("schema_version")?,
            tally: Tally { rows: row.get("row_count")?, digest: digest.unwrap_or_default() },
            is_broken: false,
            end: row.get("end_n")?,
        };
        Ok(Some(Self { is_broken: row.get::<String>("seal")? != head.seal(keys, workspace_id), ..head }))
    }

    pub async fn save(&self, tx: &mut Transaction, keys: &Keys, workspace_id: &WorkspaceId) -> Result<()> {
        sql!(
            "INSERT INTO access_history_heads (workspace_id, since, last_n, last_at, seq, schema_version, row_count,
                                               digest, seal)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
             ON CONFLICT (workspace_id) DO UPDATE SET since = $2, last_n = $3, last_at = $4, seq = $5,
                 schema_version = $6, row_count = $7, digest = $8, seal = $9",
            workspace_id,
            self.since,
            self.last_n,
            self.last_at,
            self.seq,
            self.schema_version,
            self.tally.rows,
            hex::encode(self.tally.digest),
            if self.is_broken { "broken".to_owned() } else { self.seal(keys, workspace_id) },
        )
        .execute(tx)
        .await
        .map(drop)
    }

    fn seal(&self, keys: &Keys, workspace_id: &WorkspaceId) -> String {
        let numbers =
            [self.since.micros(), self.last_n, self.last_at.micros(), self.seq, self.schema_version, self.tally.rows];
        let numbers = numbers.map(|number| number.to_string()).join(" ");
        keys.sign("access history head", &[workspace_id.as_str(), &numbers, &hex::encode(self.tally.digest)])
    }
}
