//! One listener's stream. Its rights are read afresh for every batch, after the events in it have happened.

use std::time::Duration;

use futures::{Stream, TryStreamExt, stream};
use muster_model::audit::{Action, Audience, AuditEntry};
use muster_model::ids::{AccountId, Id, WorkspaceId};
use muster_model::live::Frame;
use muster_model::{Error, ErrorCode, Keyed, Permission, Permissions, Result};
use tokio::sync::broadcast::Receiver;

use super::frames::Readable;
use super::hub::Batch;
use super::{BATCH, frames};
use crate::access::{Actor, Need, Place, Read};
use crate::{Caller, Muster, audit};

/// Notices a loss of access that no event announces, such as a sign-in that runs out.
const RECHECK: Duration = Duration::from_secs(30);

pub enum Update {
    Frame(Frame),
    /// Too much was missed to replay it, or the receiver's rights changed unannounced: load everything again.
    Resync,
}

struct Subscription {
    muster: Muster,
    caller: Caller,
    account_id: Option<AccountId>,
    workspace_id: WorkspaceId,
    /// Everything up to here was sent, or withheld.
    seq: i64,
    started: bool,
    /// In the workspace and in each project, as of the last batch. Only for noticing a loss: each batch is judged by rights read for it.
    held: (Permissions, Readable),
    /// Rights are read after a batch, so they can show a change whose event is only in a later one.
    awaits_an_event: bool,
    batches: Receiver<Batch>,
    rechecks: Receiver<Option<AccountId>>,
}

impl Muster {
    /// The events after `after`, or from now on. The stream yields an error when the caller loses access.
    pub async fn subscribe(
        &self,
        caller: &Caller,
        workspace: &str,
        after: Option<i64>,
    ) -> Result<impl Stream<Item = Result<Update>> + Send + use<>> {
        let mut read = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let readable = readable_by(&mut read).await?;
        let Read { mut db, actor } = read;
        let head = audit::head_seq(&mut db, &actor.workspace.id).await?;
        let listening = self.0.hub.listeners.admit(&actor.member.id)?;
        let subscription = Subscription {
            muster: self.clone(),
            caller: caller.clone(),
            account_id: actor.account_id,
            seq: after.unwrap_or(head),
            started: false,
            held: (actor.facts.permissions(), readable),
            awaits_an_event: false,
            batches: self.listen(&actor.workspace.id, head),
            rechecks: self.0.hub.rechecks(),
            workspace_id: actor.workspace.id,
        };
        let batches = stream::try_unfold(subscription, async |mut subscription| {
            let updates = subscription.next().await?;
            Ok::<_, Error>(Some((stream::iter(updates.into_iter().map(Ok)), subscription)))
        });
        // It counts until the stream is dropped, which is after its socket has said goodbye.
        Ok(batches.try_flatten().inspect_ok(move |_| _ = &listening))
    }
}

async fn readable_by(Read { db, actor }: &mut Read) -> Result<Readable> {
    Ok(actor.readable_projects(db).await?.into_iter().map(|project| (project.id, project.permissions)).collect())
}

impl Subscription {
    async fn next(&mut self) -> Result<Vec<Update>> {
        let announced = if std::mem::replace(&mut self.started, true) { self.wait().await } else { None };
        if *self.muster.0.hub.is_stopping.borrow() {
            return Err(ErrorCode::Unavailable.saying("The server is stopping. Connect again."));
        }
        let follows_on = |batch: &Batch| batch.first().is_some_and(|first| first.seq - 1 <= self.seq);
        let batch = match announced.filter(follows_on) {
            Some(batch) => Some(batch),
            None => self.catch_up().await?,
        };

        let place = Place::Workspace(self.workspace_id.as_str());
        let mut read = self.muster.read(&self.caller, place, Need::Membership).await?;
        let Some(batch) = batch else { return Ok(vec![Update::Resync]) };
        let unsent = &batch[batch.partition_point(|entry| entry.seq <= self.seq)..];
        self.seq = unsent.last().map_or(self.seq, |last| last.seq);
        let readable = readable_by(&mut read).await?;
        let mut updates: Vec<_> =
            frames::visible(&mut read, &readable, unsent).await?.into_iter().map(Update::Frame).collect();
        // The event that closed a project to this receiver is withheld like any other in it, yet their page must go.
        let is_shut_out = self.held.1.keys().any(|project_id| !readable.contains_key(project_id))
            && !read.actor.allows(Permission::AuditRead);
        let held = (read.actor.facts.permissions(), readable);
        // An event about a role or a team does not say whose rights it changed.
        let is_indirect =
            |entry: &AuditEntry| Action::from_key(&entry.action).map(Action::audience) == Some(Audience::RosterReaders);
        let has_changed = std::mem::take(&mut self.awaits_an_event) || held != self.held;
        if is_shut_out || (has_changed && unsent.iter().any(is_indirect)) {
            updates.push(Update::Resync);
        } else if has_changed {
            self.awaits_an_event = audit::head_seq(&mut read.db, &self.workspace_id).await? > self.seq;
        }
        if self.has_a_demoted_sponsor(&read.actor, unsent, &held) {
            return Err(ErrorCode::InsufficientRole.saying("This agent's sponsor was demoted. Connect again."));
        }
        self.held = held;
        Ok(updates)
    }

    /// An agent has no page that would show it the change, so it is made to start afresh with what it has left.
    fn has_a_demoted_sponsor(&self, actor: &Actor, entries: &[AuditEntry], now: &(Permissions, Readable)) -> bool {
        let sponsor = actor.member.sponsor_id.as_ref().map(Id::as_str);
        let is_about_the_sponsor = |entry: &AuditEntry| {
            entry.action == Action::MembershipRoleChanged.key() && Some(entry.target.id.as_str()) == sponsor
        };
        let shrank = |before: Permissions, after: Option<&Permissions>| {
            !before.without(after.copied().unwrap_or_default()).is_empty()
        };
        entries.iter().any(is_about_the_sponsor)
            && (shrank(self.held.0, Some(&now.0))
                || self.held.1.iter().any(|(project_id, before)| shrank(*before, now.1.get(project_id))))
    }

    /// Reads what was missed from the table. If that is too much, or the client's place is unknown, skips to the head.
    async fn catch_up(&mut self) -> Result<Option<Batch>> {
        let mut db = self.muster.unscoped().await?;
        let head = audit::head_seq(&mut db, &self.workspace_id).await?;
        if !((head - BATCH).max(0)..=head).contains(&self.seq) {
            self.seq = head;
            return Ok(None);
        }
        let missed = audit::entries_after(&mut db, &self.workspace_id, self.seq, head - self.seq).await?;
        // Retention may have pruned the first of them.
        if missed.first().is_some_and(|first| first.seq > self.seq + 1) {
            self.seq = head;
            return Ok(None);
        }
        Ok(Some(missed.into()))
    }

    /// Returns the batch that woke it, if one did.
    async fn wait(&mut self) -> Option<Batch> {
        let recheck = tokio::time::sleep(RECHECK);
        tokio::pin!(recheck);
        let mut is_stopping = self.muster.0.hub.is_stopping.subscribe();
        loop {
            tokio::select! {
                batch = self.batches.recv() => return batch.ok(),
                () = &mut recheck => return None,
                _ = is_stopping.wait_for(|is_stopping| *is_stopping) => return None,
                whose = self.rechecks.recv() => {
                    if whose.ok().flatten().is_none_or(|account_id| Some(account_id) == self.account_id) {
                        return None;
                    }
                }
            }
        }
    }
}
