//! One listener's stream. Each batch is judged by the rights that the listener has after the events in it happened.
//!
//! A batch comes with the workspace's access version. If its entries account for that version, none of them touches
//! the listener's membership and nothing has run out, the batch costs the listener no query.

use std::sync::Arc;
use std::time::Duration;

use futures::{FutureExt, Stream, TryStreamExt, stream};
use muster_model::audit::{Action, Audience, AuditEntry};
use muster_model::ids::Id;
use muster_model::live::Frame;
use muster_model::{Error, ErrorCode, Keyed, Permission, Permissions, Result};
use tokio::sync::broadcast::Receiver;
use tokio::sync::watch;
use tokio::time::{Instant, sleep_until};

use super::batch::{Batch, MOST_ENTRIES};
use super::frames::audience_of;
use super::rights::{ListenerRights, RightsChange};
use crate::access::audit;
use crate::{Caller, Muster};

/// Rights are read again this often, to notice a loss of access that has no entry, such as a sign-in that runs out.
const RECHECK: Duration = Duration::from_secs(30);

pub enum Update {
    Frame(Frame),
    /// Too much was missed to replay it, or the receiver's rights changed unannounced: load everything again.
    Resync,
}

struct Subscription {
    muster: Muster,
    caller: Caller,
    /// Everything up to here was sent, or withheld.
    seq: i64,
    started: bool,
    rights: ListenerRights,
    recheck_at: Instant,
    /// Rights are read after a batch, so they can show a change whose event is only in a later one.
    awaits_an_event: bool,
    batches: Receiver<Arc<Batch>>,
    is_stopping: watch::Receiver<bool>,
}

impl Muster {
    /// The events after `after`, or from now on. The stream yields an error when the caller loses access.
    pub async fn subscribe(
        &self,
        caller: &Caller,
        workspace: &str,
        after: Option<i64>,
    ) -> Result<impl Stream<Item = Result<Update>> + Send + use<>> {
        let rights = ListenerRights::read(self, caller, workspace, &[]).await?;
        let head = rights.mark.clone();
        let listening = self.0.hub.listeners.admit(&rights.actor.member.id)?;
        // Boxed, since the stream and each future around it would otherwise hold a copy's room.
        let subscription = Box::new(Subscription {
            muster: self.clone(),
            caller: caller.clone(),
            seq: after.unwrap_or(head.seq),
            started: false,
            recheck_at: next_recheck(&rights),
            awaits_an_event: false,
            batches: self.receive_batches(&rights.actor, head),
            is_stopping: self.0.hub.is_stopping.subscribe(),
            rights,
        });
        let batches = stream::try_unfold(subscription, async |mut subscription| {
            let updates = subscription.next().await?;
            Ok::<_, Error>(Some((stream::iter(updates.into_iter().map(Ok)), subscription)))
        });
        // The listener counts until the stream is dropped, which is after its socket has sent the close frame.
        Ok(batches.try_flatten().inspect_ok(move |_| _ = &listening))
    }
}

impl Subscription {
    /// The rarer paths are boxed, so that an idle listener does not hold the room for their queries.
    async fn next(&mut self) -> Result<Vec<Update>> {
        let announced = if std::mem::replace(&mut self.started, true) { self.wait().await } else { None };
        if *self.is_stopping.borrow() {
            return Err(ErrorCode::Unavailable.saying("The server is stopping. Connect again."));
        }
        let batch = match announced.filter(|batch| batch.follows(self.seq)) {
            Some(batch) => Some(batch),
            None => self.catch_up().boxed().await?,
        };
        match batch {
            Some(batch) if self.can_judge(&batch) => Ok(match self.rights.follow(&batch, self.seq) {
                Some(change) => self.pass_on_after(change, &batch),
                None => self.pass_on(&batch),
            }),
            Some(batch) => self.judge_in_turn(&batch).await,
            None => self.judge_in_turn(&Batch::default()).await.map(|_| vec![Update::Resync]),
        }
    }

    async fn judge_in_turn(&mut self, batch: &Batch) -> Result<Vec<Update>> {
        let muster = self.muster.clone();
        let _turn = muster.0.hub.turns_to_read.acquire().await;
        self.judge_afresh(batch).boxed().await
    }

    fn can_judge(&self, batch: &Batch) -> bool {
        self.rights.can_follow(batch, self.seq)
            && self.rights.hold_at(self.muster.now())
            && Instant::now() < self.recheck_at
    }

    fn pass_on(&mut self, batch: &Batch) -> Vec<Update> {
        let unsent = batch.after(self.seq);
        self.seq = self.seq.max(batch.reached.seq);
        let own_id = &self.rights.actor.member.id;
        let update = |entry: &AuditEntry| match self.rights.frame_for(entry, &batch.inboxes) {
            Some(frame) => Some(Update::Frame(frame)),
            // The event is withheld, but the item that it brought is not.
            None => {
                batch.inboxes_aside.iter().any(|(id, seq)| id == own_id && *seq == entry.seq).then_some(Update::Resync)
            }
        };
        unsent.iter().filter_map(update).collect()
    }

    async fn judge_afresh(&mut self, batch: &Batch) -> Result<Vec<Update>> {
        let (workspace_id, unsent) = (self.rights.actor.workspace.id.clone(), batch.after(self.seq));
        let rights = ListenerRights::read(&self.muster, &self.caller, workspace_id.as_str(), unsent).await?;
        let before = std::mem::replace(&mut self.rights, rights);
        self.recheck_at = next_recheck(&self.rights);
        if has_a_demoted_sponsor(&before, &self.rights, unsent) {
            return Err(ErrorCode::InsufficientRole.saying("This agent's sponsor was demoted. Connect again."));
        }
        Ok(self.pass_on_after(self.rights.change_since(&before), batch))
    }

    /// Adds a resync if the frames do not show the listener that their rights have changed.
    fn pass_on_after(&mut self, change: RightsChange, batch: &Batch) -> Vec<Update> {
        let (unsent, mut updates) = (batch.after(self.seq), self.pass_on(batch));

        // The event that closed a project to this receiver is withheld like any other in it, yet their page must go.
        let is_shut_out = change.has_lost_a_project && !self.rights.actor.allows(Permission::AuditRead);
        let has_changed = std::mem::take(&mut self.awaits_an_event) || change.has_changed;
        // An event about a role, a team or a project's settings does not say whose rights it changed.
        let is_indirect = |entry: &AuditEntry| {
            audience_of(entry) == Audience::RosterReaders || entry.action == Action::ProjectUpdated.key()
        };
        if is_shut_out || (has_changed && unsent.iter().any(is_indirect)) {
            updates.push(Update::Resync);
        } else if has_changed {
            self.awaits_an_event = self.rights.mark.seq > self.seq;
        }
        updates
    }

    /// Reads what was missed from the table. If that is too much, or the client's place is unknown, skips to the head.
    async fn catch_up(&mut self) -> Result<Option<Arc<Batch>>> {
        let (mut db, workspace_id) =
            (self.muster.read_as_member_again(&self.rights.actor.read_pass()), &self.rights.actor.workspace.id);
        let head = audit::mark(&mut db, workspace_id).await?;
        let head_seq = head.seq;
        if ((head_seq - MOST_ENTRIES).max(0)..=head_seq).contains(&self.seq) {
            let missed = Batch::load(&mut db, workspace_id, self.seq, head).await?;
            // Retention may have pruned the first of them.
            if missed.follows(self.seq) {
                return Ok(Some(Arc::new(missed)));
            }
        }
        self.seq = head_seq;
        Ok(None)
    }

    /// Returns the batch that woke it, if one did.
    async fn wait(&mut self) -> Option<Arc<Batch>> {
        tokio::select! {
            biased;
            batch = self.batches.recv() => batch.ok(),
            () = sleep_until(self.recheck_at) => None,
            _ = self.is_stopping.wait_for(|is_stopping| *is_stopping) => None,
        }
    }
}

/// An agent has no page that would show it the change, so it is made to start afresh with what it has left.
fn has_a_demoted_sponsor(before: &ListenerRights, now: &ListenerRights, entries: &[AuditEntry]) -> bool {
    let sponsor = now.actor.member.sponsor_id.as_ref().map(Id::as_str);
    let is_about_the_sponsor = |entry: &AuditEntry| {
        entry.action == Action::MembershipRoleChanged.key() && Some(entry.target.id.as_str()) == sponsor
    };
    let shrank =
        |before: Permissions, now: Option<&Permissions>| !before.without(now.copied().unwrap_or_default()).is_empty();
    entries.iter().any(is_about_the_sponsor)
        && (shrank(before.actor.facts.permissions(), Some(&now.actor.facts.permissions()))
            || before.readable.iter().any(|(project_id, held)| shrank(*held, now.readable.get(project_id))))
}

/// Sooner than usual if the workspace asks for a fresh sign-in by then, since the days of one sign-in end without an entry.
fn next_recheck(ListenerRights { actor, .. }: &ListenerRights) -> Instant {
    let left =
        actor.fresh_until().map(|end| Duration::from_secs(end.seconds_since(actor.facts.now).unsigned_abs() + 1));
    Instant::now() + left.map_or(RECHECK, |left| left.min(RECHECK))
}
