//! The one query that reads a credential, its member and the place that a request names.
//!
//! Requests that reach the same place together share a statement, with a row for each credential. It begins after they
//! have all arrived, so each sees every change that was made before it.

use std::sync::Arc;

use futures::FutureExt;
use muster_model::{Result, Timestamp};

use super::identity::Kind;
use super::{Caller, Place};
use crate::Muster;
use crate::access::rights::{member_rows, project_rows, workspace_rows};
use crate::store::groups::Groups;
use crate::store::{Connection, Row};

/// With a longer list of credentials, PostgreSQL tends to read whole tables.
const CREDENTIALS_AT_ONCE: usize = 32;

/// The rows that one credential found. There are several only where a slug names a project in more than one workspace.
#[derive(Clone, Default)]
pub(super) struct Holders {
    pub rows: Vec<Arc<Row>>,
    pub at: Timestamp,
}

/// Each item is the hash of a credential.
pub(super) type Lookups = Groups<String, Holders>;

pub(super) fn lookups() -> Lookups {
    Groups::of_up_to(CREDENTIALS_AT_ONCE)
}

impl Muster {
    /// A transaction runs the query alone and joins no group.
    pub(super) async fn holders(&self, db: &mut Connection, caller: &Caller, place: Place<'_>) -> Result<Holders> {
        let Some((kind, hash)) = self.hashed(caller) else { return Ok(Holders::default()) };
        if !db.is_pooled() {
            return Ok(self.holders_of(db, kind, vec![hash], place).await?.pop().unwrap_or_default());
        }
        if let Some(known) = caller.recall(place) {
            return Ok(known);
        }
        let (muster, owned) = (self.clone(), place.owned());
        let look_up = move |hashes| {
            let (muster, place) = (muster.clone(), owned.clone());
            async move { muster.holders_of(&mut muster.connection(), kind, hashes, place.borrow()).await }.boxed()
        };
        let holders = self.0.store.lookups.join(&format!("{kind:?} {place:?}"), hash, look_up).await?;
        caller.remember(place, &holders);
        if let (Place::Workspace(_), Some(row)) = (place, holders.rows.first()) {
            caller.remember(Place::Workspace(&row.get::<String>("w_id")?), &holders);
        }
        Ok(holders)
    }

    async fn holders_of(
        &self,
        db: &mut Connection,
        kind: Kind,
        hashes: Vec<String>,
        place: Place<'_>,
    ) -> Result<Vec<Holders>> {
        let at = self.now();
        let mut columns = sql!("SELECT c.secret_hash, w.access_version,")
            .then("(SELECT h.seq FROM audit_heads h WHERE h.workspace_id = w.id) AS head_seq,")
            .then(workspace_rows::COLUMNS);
        if place.is_in_a_project() {
            columns = columns.then(",").then(project_rows::COLUMNS);
        }
        // An outer join, which the `CASE` keeps one, makes the planner start from the credentials. For several of them it
        // would start from the place and try all its members, whom it takes to be few.
        let holders = kind.join_members(columns, &hashes, at);
        let query = match place {
            Place::Workspace(reference) => holders
                .with("LEFT JOIN workspaces w ON w.id = m.workspace_id AND (w.id = ? OR w.slug = ?)", reference)
                .then("WHERE CASE WHEN w.id IS NULL THEN FALSE ELSE TRUE END"),
            Place::View(id) => holders
                .then("LEFT JOIN workspaces w ON w.id = m.workspace_id")
                .with("AND w.id = (SELECT workspace_id FROM task_views WHERE id = ?)", id)
                .then("WHERE CASE WHEN w.id IS NULL THEN FALSE ELSE TRUE END"),
            Place::Approval(id) => holders
                .then("LEFT JOIN workspaces w ON w.id = m.workspace_id")
                .with("AND w.id = (SELECT workspace_id FROM approvals WHERE id = ?)", id)
                .then("WHERE CASE WHEN w.id IS NULL THEN FALSE ELSE TRUE END"),
            _ => place
                .narrow(holders.then(
                    "JOIN workspaces w ON w.id = m.workspace_id LEFT JOIN projects p ON p.workspace_id = w.id
                     AND NOT p.is_deleted AND",
                ))
                .then("WHERE CASE WHEN p.id IS NULL THEN FALSE ELSE TRUE END"),
        };
        let rows = query.with(member_rows::IS_PRESENT, at).rows(db).await?.into_iter();
        let rows: Vec<(String, _)> =
            rows.map(|row| Ok((row.get("secret_hash")?, Arc::new(row)))).collect::<Result<_>>()?;
        let of = |hash: &String| rows.iter().filter(|(own, _)| own == hash).map(|(_, row)| row.clone()).collect();
        Ok(hashes.iter().map(|hash| Holders { rows: of(hash), at }).collect())
    }
}
