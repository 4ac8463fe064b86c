//! What time brings about. Each poller scans for what is due and looks again under a lock, so any number of servers can
//! run it, and whatever one round misses the next one finds.

use std::time::Duration;

use futures::FutureExt;
use futures::future::{BoxFuture, join, join_all};
use muster_model::time::MINUTE;
use muster_model::{ErrorCode, Result};
use tokio::task::JoinSet;

use crate::access::SESSION_LIFETIME;
use crate::access::jobs::JobKind;
use crate::access::purge::Purge;
use crate::connect::imports::ImportJob;
use crate::connect::oauth;
use crate::control::access_requests;
use crate::control::approvals;
use crate::people::accounts;
use crate::people::invitations::InvitationMail;
use crate::people::mail::SealedLetter;
use crate::top::consequences::RemainingConsequences;
use crate::top::handover::RemainingHandover;
use crate::work::inbox::{self, InboxMail};
use crate::work::sprints::{self, RemainingCarryOver};
use crate::{Muster, store};

const SECOND: Duration = Duration::from_secs(1);
const PAUSE_WHILE_DOWN: Duration = Duration::from_secs(5);

/// How long a delivery is listed, and a repeat of it recognised.
const DELIVERY_DAYS: i64 = 30;

/// Someone is waiting for a reset or a verification, so those overtake a long list of invitations.
pub(super) const MAIL: &[JobKind] =
    &[JobKind::of::<SealedLetter>(), JobKind::of::<InvitationMail>(), JobKind::of::<InboxMail>()];

const FOLLOW_UPS: &[JobKind] = &[
    JobKind::of::<RemainingHandover>(),
    JobKind::of::<RemainingConsequences>(),
    JobKind::of::<RemainingCarryOver>(),
    JobKind::of::<Purge>(),
];

const IMPORTS: &[JobKind] = &[JobKind::of::<ImportJob>()];

type Poller = fn(&Muster) -> BoxFuture<'_, Result<()>>;

/// Each poller, with the pause between its rounds.
const POLLERS: &[(Duration, Poller)] = &[
    (SECOND, |muster| muster.expire_members().boxed()),
    (SECOND, |muster| muster.note_missed_sign_ins(muster.upkeep()).boxed()),
    (SECOND, |muster| muster.stop_overdue_runs(muster.upkeep()).boxed()),
    (SECOND, |muster| muster.expire_leases().boxed()),
    (SECOND.saturating_mul(5), |muster| muster.enforce_budgets_everywhere(muster.upkeep()).boxed()),
    (SECOND, |muster| muster.fire_schedules().boxed()),
    (SECOND.saturating_mul(5), |muster| muster.end_lapsed_approvals(muster.upkeep()).boxed()),
    (MINUTE, |muster| muster.release_held_mail(muster.upkeep()).boxed()),
    (SECOND, |muster| muster.send_mail().boxed()),
    (SECOND, |muster| muster.follow_up().boxed()),
    (SECOND, |muster| muster.run_imports().boxed()),
    (MINUTE, |muster| muster.tidy_imports(muster.upkeep()).boxed()),
    (SECOND, |muster| muster.fold_texts_everywhere(muster.upkeep()).boxed()),
    (MINUTE.saturating_mul(15), |muster| muster.realign_schedules(muster.upkeep()).boxed()),
    (MINUTE, |muster| muster.keep_up_with_scim(muster.upkeep()).boxed()),
    (MINUTE, |muster| muster.prune_tasks().boxed()),
    (MINUTE, |muster| muster.forget_deleted_tasks(muster.upkeep()).boxed()),
    (MINUTE, |muster| muster.sweep_blobs(muster.upkeep()).boxed()),
    (MINUTE, |muster| muster.forget_old_steps(muster.upkeep()).boxed()),
    (MINUTE, |muster| muster.forget_old_spend(muster.upkeep()).boxed()),
    (MINUTE, |muster| muster.end_orphaned_runs(muster.upkeep()).boxed()),
    (MINUTE, |muster| muster.give_missing_keys(muster.upkeep()).boxed()),
    (MINUTE, |muster| muster.complete_histories(muster.upkeep()).boxed()),
    (MINUTE, |muster| muster.bound_backlogs(muster.upkeep()).boxed()),
    (MINUTE.saturating_mul(15), |muster| muster.forget_old_deliveries(muster.upkeep()).boxed()),
    (MINUTE, |muster| muster.prune_audit_logs().boxed()),
    (MINUTE.saturating_mul(15), |muster| muster.sweep().boxed()),
];

impl Muster {
    /// Never ends. Each poller keeps its own pace, so that a slow mail server delays no lease.
    pub async fn run_jobs(self) {
        let repeat = |&(pause, poll): &(Duration, Poller)| {
            let muster = &self;
            async move {
                loop {
                    // A failure is logged where it happens, and the next round tries again.
                    let is_down = poll(muster).await.is_err_and(|error| error.code == ErrorCode::Unavailable);
                    tokio::time::sleep(if is_down { PAUSE_WHILE_DOWN } else { pause }).await;
                }
            }
        };
        // A task of its own, so that no poller's work delays a delivery. It ends when the set is dropped.
        let (mut dispatcher, muster) = (JoinSet::new(), self.clone());
        dispatcher.spawn(async move { muster.dispatch_deliveries(muster.upkeep()).await });
        join(join_all(POLLERS.iter().map(repeat).collect::<Vec<_>>()), self.keep_in_touch()).await;
    }

    /// One round of every poller, in order. Returns the first failure once all have run.
    pub async fn run_jobs_once(&self) -> Result<()> {
        let mut outcome = Ok(());
        for (_, poll) in POLLERS {
            outcome = outcome.and(poll(self).await);
        }
        outcome.and(self.send_webhooks().await)
    }

    /// Removes the members whose access has run out, and the project roles and places on teams that have.
    pub async fn expire_members(&self) -> Result<()> {
        let expired = self.expire_members_everywhere(self.upkeep()).await;
        self.end_roles_everywhere(self.upkeep()).await.and(expired)
    }

    /// Returns every task whose lease has run out to the queue.
    pub async fn expire_leases(&self) -> Result<()> {
        self.expire_leases_everywhere(self.upkeep()).await
    }

    pub async fn fire_schedules(&self) -> Result<()> {
        self.fire_schedules_everywhere(self.upkeep()).await
    }

    /// Tries each letter that is due, once.
    pub async fn send_mail(&self) -> Result<()> {
        if !self.has_mail() {
            return Ok(());
        }
        let adopted = self.adopt_released_letters().await;
        let addressed = self.address_inbox_letters(self.upkeep()).await;
        self.run_due_jobs(self.upkeep(), MAIL).await.and(adopted).and(addressed)
    }

    /// Tries each delivery to a webhook that is due, and returns once each has its answer.
    pub async fn send_webhooks(&self) -> Result<()> {
        self.send_due_deliveries(self.upkeep()).await
    }

    /// Does what large changes have left for later: their remaining consequences, and deleting what was inside.
    pub async fn follow_up(&self) -> Result<()> {
        self.run_due_jobs(self.upkeep(), FOLLOW_UPS).await
    }

    /// Works on the imports that are running, until none is left for this server.
    pub async fn run_imports(&self) -> Result<()> {
        self.run_due_jobs(self.upkeep(), IMPORTS).await
    }

    /// Deletes the finished tasks that are older than their project's retention.
    pub async fn prune_tasks(&self) -> Result<()> {
        self.prune_tasks_everywhere(self.upkeep()).await
    }

    /// Deletes the audit entries that are older than their workspace's retention.
    pub async fn prune_audit_logs(&self) -> Result<()> {
        self.prune_every_audit_log(self.upkeep()).await
    }

    /// Deletes rows that have run out.
    pub async fn sweep(&self) -> Result<()> {
        let now = self.now();
        let mut write = self.tidy_as_upkeep(self.upkeep()).await?;
        write.tx.lock("sweep").await?;
        sql!("DELETE FROM rate_hits WHERE expires_at <= $1", now).execute(&mut write.tx).await?;
        // A lease outlives its token by at most its own length, so nothing waits on these.
        sql!("DELETE FROM tokens WHERE expires_at <= $1", now).execute(&mut write.tx).await?;
        let deliveries = "DELETE FROM automation_runs WHERE at <= $1 AND automation_id IN (SELECT id FROM automations WHERE kind = 'trigger')";
        sql!(deliveries, now.days_earlier(DELIVERY_DAYS)).execute(&mut write.tx).await?;
        sql!("DELETE FROM request_keys WHERE expires_at <= $1", now).execute(&mut write.tx).await?;
        sql!("DELETE FROM account_links WHERE expires_at <= $1", now).execute(&mut write.tx).await?;
        sql!("DELETE FROM half_sign_ins WHERE expires_at <= $1", now).execute(&mut write.tx).await?;
        sql!("DELETE FROM factor_challenges WHERE expires_at <= $1", now).execute(&mut write.tx).await?;
        sql!("DELETE FROM sessions WHERE last_used_at <= $1", now - SESSION_LIFETIME).execute(&mut write.tx).await?;
        accounts::delete_idle_stand_ins(&mut write.tx).await?;
        oauth::delete_what_has_run_out(&mut write.tx, now).await?;
        access_requests::delete_old_ones(&mut write.tx, now).await?;
        approvals::delete_old_ones(&mut write.tx, now).await?;
        inbox::delete_those_that_are_over(&mut write.tx, now).await?;
        sprints::delete_old_changes(&mut write.tx, now).await?;
        store::jobs::delete_abandoned(&mut write.tx, now).await?;
        write.commit().await
    }
}
