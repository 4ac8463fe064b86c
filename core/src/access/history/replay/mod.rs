//! Who gained or lost what: history is played from its start, and the policy is asked before and after each moment.

mod player;

use std::collections::BTreeSet;

use muster_model::audit::{AuditActor, AuditEntry};
use muster_model::history::{AccessChange, AccessChanges, Period};
use muster_model::ids::{MemberId, ProjectId, WorkspaceId};
use muster_model::members::MemberName;
use muster_model::{Error, ErrorCode, Page, Paging, Result, Timestamp};
use player::{Player, Position};

use super::fact::{Cause, Fact, kind};
use super::ledger::Ledger;
use super::rows::{BATCH, HistoryRow};
use super::span::Span;
use super::wording::Wording;
use crate::Muster;
use crate::access::{Actor, audit};
use crate::store::paging::Window;
use crate::store::{Connection, Query};
use crate::text::input::given;

/// Whose access is followed, and where.
#[derive(Clone)]
pub(crate) enum Followed {
    Project(ProjectId),
    /// In the workspace itself, and in these projects or else in all.
    Member(MemberId, Option<Vec<ProjectId>>),
}

impl Muster {
    /// Newest first. It checks no right.
    pub(crate) async fn replay_access(
        &self,
        db: &mut Connection,
        actor: &Actor,
        followed: Followed,
        period: &Period,
        paging: &Paging,
    ) -> Result<AccessChanges> {
        let (workspace_id, window) = (&actor.workspace.id, Window::<Position>::new(paging)?);
        let span = Span::load(db, workspace_id, "from").await?;
        let from = given(&period.from).map_or(Ok(span.since), |from| span.time("from", from))?;
        let to = given(&period.to).map(|to| span.time("to", to)).transpose()?;
        if to.is_some_and(|to| to < from) {
            return Err(Error::invalid("to", "Give a time that is not before the start of the period."));
        }
        let limits = [to, span.unknown_from, window.after.as_ref().map(|after| after.at)];
        let to = limits.into_iter().flatten().fold(actor.facts.now, Timestamp::min);
        let members = members_that_matter(db, workspace_id, &followed).await?;

        // The facts of a whole workspace are in memory meanwhile, so the turn is kept between the batches.
        let _turn = self.turn_for_heavy_work(&actor.share()).await?;
        let (wording, wanted) = (Wording::for_reader(actor), (window.after.clone(), window.rows() as usize));
        let deleted_users = audit::deleted_users(db, workspace_id).await?;
        let (has_deleted_users, ledger) = (!deleted_users.is_empty(), Ledger::hiding(deleted_users));
        let (mut player, mut after) = (Player::new(followed.clone(), ledger, wording, span.since, from, wanted), 0);
        loop {
            let some = rows_that_matter(workspace_id, &followed, &members).with("AND h.at + 0 <= ?", to);
            let some = some.with("AND h.n > ?", after).with("ORDER BY h.n LIMIT ?", BATCH);
            let rows: Vec<HistoryRow> = some.all(db).await?;
            let is_last = (rows.len() as i64) < BATCH;
            after = rows.last().map_or(after, |last| last.n);
            let play = move || player.play(rows, is_last.then_some(to)).map(|()| player);
            player = tokio::task::spawn_blocking(play).await.map_err(|_| ErrorCode::Internal)??;
            if is_last {
                let page = window.page(player.into_newest(), |(position, _)| position.clone());
                let Page { mut items, next_cursor } = page.map(|(_, change)| change);
                if has_deleted_users {
                    tell_causes_anew(db, workspace_id, wording, &mut items).await?;
                }
                return Ok(AccessChanges { items, next_cursor, history_since: span.since });
            }
        }
    }
}

/// History names the parties to a cause without all their ids, so the audit entry tells which of them are deleted users.
async fn tell_causes_anew(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    wording: Wording,
    changes: &mut [AccessChange],
) -> Result<()> {
    let numbers: BTreeSet<_> = changes.iter().filter_map(|change| change.seq).collect();
    let mut entries = audit::entries(db, audit::select_entries(workspace_id).with_list("AND seq IN", numbers)).await?;
    audit::hide_deleted_users(db, workspace_id, &mut entries).await?;
    for AuditEntry { seq, action, actor, target, .. } in entries {
        let AuditActor { id, kind, display_name, sponsor_name, .. } = actor;
        let by = MemberName { id, kind, display_name, sponsor_name };
        let cause = Cause { seq, action, by, target_type: target.kind, target_name: target.name };
        for change in changes.iter_mut().filter(|change| change.seq == Some(seq)) {
            (change.by, change.cause) = (Some(cause.by.clone()), wording.sentence(&cause));
        }
    }
    Ok(())
}

/// A followed member, and all who were ever their sponsor.
async fn members_that_matter(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    followed: &Followed,
) -> Result<BTreeSet<MemberId>> {
    let Followed::Member(id, _) = followed else { return Ok(BTreeSet::new()) };
    let mut members = BTreeSet::from([id.clone()]);
    let own = HistoryRow::select(workspace_id).with("AND h.kind = ?", kind::MEMBER).with("AND h.subject = ?", id);
    for row in own.all::<HistoryRow>(db).await? {
        if let Some(Fact::Member(member)) = row.fact()? {
            members.extend(member.sponsor_id);
        }
    }
    Ok(members)
}

fn rows_that_matter(workspace_id: &WorkspaceId, followed: &Followed, members: &BTreeSet<MemberId>) -> Query {
    let all = HistoryRow::select(workspace_id);
    match followed {
        Followed::Project(id) => {
            all.with("AND (h.kind NOT IN ('project', 'direct_role', 'team_role') OR h.subject = ? OR h.object = ?)", id)
        }
        Followed::Member(..) => {
            all.with_list("AND (h.kind NOT IN ('member', 'direct_role', 'place') OR h.subject IN", members).then(")")
        }
    }
}
