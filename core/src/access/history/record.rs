//! Adding to history what differs between it and the present.

use std::collections::BTreeMap;

use muster_model::ids::WorkspaceId;
use muster_model::{Result, Timestamp};

use super::fact::{Fact, kind, to_json};
use super::head::HistoryHead;
use super::pending::{RightsChange, Unrecorded, actions_about_rights};
use super::present::Part;
use super::rows::{HistoryRow, holding_at};
use crate::Muster;
use crate::access::{Upkeep, audit, each_alone};
use crate::store::turns::Share;
use crate::store::{MIGRATIONS, Transaction};

const SCHEMA_VERSION: i64 = MIGRATIONS.len() as i64;

impl Muster {
    /// Begins history where there is none yet, and takes it up again after a migration or an earlier version's change.
    pub(crate) async fn complete_histories(&self, _: &Upkeep) -> Result<()> {
        let behind = sql!(
            "SELECT w.id FROM workspaces w LEFT JOIN access_history_heads h ON h.workspace_id = w.id
             WHERE NOT w.is_deleted AND (h.seq IS NULL OR h.schema_version < $1
                 OR EXISTS (SELECT 1 FROM events e WHERE e.workspace_id = w.id AND e.seq > h.seq",
            SCHEMA_VERSION
        );
        let behind = behind.with_list("AND e.action IN", actions_about_rights()).then("))");
        let behind: Vec<WorkspaceId> = behind.all(&mut self.connection()).await?;
        each_alone("completing a history of access", behind, |workspace_id| async move {
            let mut write = self.begin_for(&Share::of_workspace(&workspace_id)).await?;
            write.lock_workspace(&workspace_id).await?;
            record_history(self, &mut write.tx, &workspace_id, None).await?;
            write.commit().await
        })
        .await
    }
}

/// Records `change`, and anything else that history has missed. The workspace's lock must be held.
pub(super) async fn record_history(
    muster: &Muster,
    tx: &mut Transaction,
    workspace_id: &WorkspaceId,
    change: Option<&RightsChange>,
) -> Result<HistoryHead> {
    let (keys, stored) = (muster.keys(), HistoryHead::load(tx, muster.keys(), workspace_id).await?);
    let (first_seq, last_seq, at) = match change {
        Some(change) => (change.first_seq, change.last_seq(), change.at),
        None => (i64::MAX, audit::head_seq(tx, workspace_id).await?, muster.now()),
    };
    let missed = Unrecorded::between(tx, workspace_id, stored.as_ref().map_or(0, |head| head.seq), first_seq).await?;
    let gap_from = missed.first_at.filter(|_| stored.is_some());
    let is_up_to_date =
        missed.first_at.is_none() && stored.as_ref().is_some_and(|head| head.schema_version >= SCHEMA_VERSION);
    let is_founding = stored.is_none() && first_seq == 1;
    // The servers' clocks may differ, and history must never run backwards.
    let (mut head, at) = match stored {
        Some(head @ HistoryHead { last_at, .. }) => (head, at.max(last_at)),
        None => begin(tx, workspace_id, is_founding, at).await?,
    };

    let parts = match change {
        _ if !is_up_to_date => Part::everything(),
        Some(change) => change.parts.iter().cloned().collect(),
        None => Vec::new(),
    };
    // What was missed would be laid at the door of whoever made the next change.
    let cause = change.filter(|_| is_up_to_date || is_founding).map(|change| to_json(&change.cause)).transpose()?;
    let mut rows = BTreeMap::new();
    for part in &parts {
        let differing = differences(tx, workspace_id, part).await?.into_iter();
        rows.extend(differing.map(|row| ((row.kind.clone(), row.subject.clone(), row.object.clone()), row)));
    }
    head.last_n = head.last_n.max(head.end);
    let gap = gap_from.map(|from| to_json(&Fact::Gap { from })).transpose()?.map(|value| HistoryRow {
        kind: kind::GAP.to_owned(),
        subject: head.last_n.saturating_add(1).to_string(),
        value: Some(value),
        ..HistoryRow::default()
    });
    for row in gap.into_iter().chain(rows.into_values()) {
        head.last_n = head.last_n.saturating_add(1);
        let mut row = HistoryRow { n: head.last_n, at, cause: cause.clone(), ..row };
        row.hmac = row.sign(keys, workspace_id);
        head.tally.count_in(keys, &row.hmac);
        row.insert(tx, workspace_id).await?;
    }
    (head.last_at, head.seq, head.schema_version) = (at, last_seq, head.schema_version.max(SCHEMA_VERSION));
    head.is_broken |= missed.shows_tampering;
    head.save(tx, keys, workspace_id).await.map(|()| head)
}

/// A new head, and the time of its first rows. Rows that are there without a head were left by whoever deleted it.
async fn begin(
    tx: &mut Transaction,
    workspace_id: &WorkspaceId,
    is_founding: bool,
    now: Timestamp,
) -> Result<(HistoryHead, Timestamp)> {
    let select = "SELECT created_at, (SELECT COALESCE(MAX(n), 0) FROM access_history WHERE workspace_id = $1)
        FROM workspaces WHERE id = $1";
    let (created_at, end) = sql!(select, workspace_id).one(tx).await?;
    let since = if is_founding { created_at } else { now };
    Ok((HistoryHead { since, end, is_broken: end > 0, ..HistoryHead::default() }, since))
}

/// The rows that would bring this part of history up to date.
async fn differences(tx: &mut Transaction, workspace_id: &WorkspaceId, part: &Part) -> Result<Vec<HistoryRow>> {
    let recorded = HistoryRow::select(workspace_id)
        .with("AND h.kind = ?", part.kind)
        .with_some("AND h.subject = ?", part.subject.as_ref())
        .with_some("AND h.object = ?", part.object.as_ref());
    let recorded = holding_at(recorded, i64::MAX).all::<HistoryRow>(tx).await?.into_iter();
    let mut recorded: BTreeMap<_, _> = recorded.map(|row| ((row.subject, row.object), row.value)).collect();
    let mut rows = part.as_it_is(tx, workspace_id).await?;
    rows.retain(|row| recorded.remove(&(row.subject.clone(), row.object.clone())).flatten() != row.value);
    let ended = |(subject, object)| HistoryRow { kind: part.kind.to_owned(), subject, object, ..HistoryRow::default() };
    rows.extend(recorded.into_keys().map(ended));
    Ok(rows)
}
