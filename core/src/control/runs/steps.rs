//! Posting and reading steps. They take no workspace's lock and make no audit entry, and those that arrive together share
//! a commit.

use futures::FutureExt;
use muster_model::budgets::HIGHEST_USAGE;
use muster_model::ids::{CommentId, Id, RunId};
use muster_model::policy::runs;
use muster_model::quotas::Quota;
use muster_model::runs::steps::{NewSteps, RunStep, StepReceipt, StepsAfter};
use muster_model::{Error, Page, Paging, Permission, Result, limits};

use super::Parties;
use super::ledger::{Ledger, Posted, Posting, Room};
use super::step::CheckedStep;
use crate::access::{Actor, Place, Read};
use crate::store::Connection;
use crate::store::groups::Groups;
use crate::store::paging::Window;
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

const POSTINGS_AT_ONCE: usize = 64;
/// A larger posting is written by itself, so that a group's commit stays short.
const LARGEST_IN_A_GROUP: Room = Room { steps: 50, bytes: 64 * 1024 };
const LONGEST_ID: usize = 64;

/// An answer of `None` means that the run's row was locked, and the posting must be written by itself.
pub(crate) struct StepPosts(Groups<Posting, Option<Result<Posted>>>);

impl Default for StepPosts {
    fn default() -> Self {
        Self(Groups::of_up_to(POSTINGS_AT_ONCE))
    }
}

impl Muster {
    /// It counts against no rate limit, like the renewal that it also is.
    pub async fn add_steps(&self, caller: &Caller, run: &str, input: NewSteps) -> Result<StepReceipt> {
        let Read { mut db, actor } = self.read_uncounted(caller, Place::Run(run), Permission::TaskClaim).await?;
        actor.refuse_a_run_token()?;
        // What was spent before a pause is booked all the same.
        let is_only_usage = input.usage.is_some() && input.steps.is_empty() && input.read_comment_id.is_none();
        if !is_only_usage {
            actor.refuse_while_paused()?;
        }
        self.post_steps(&mut db, &actor, run, input).await
    }

    async fn post_steps(&self, db: &mut Connection, actor: &Actor, run: &str, input: NewSteps) -> Result<StepReceipt> {
        let posting = checked(actor, run, input)?;
        let is_small = posting.steps.len() as i64 <= LARGEST_IN_A_GROUP.steps
            && posting.steps.iter().map(CheckedStep::bytes).sum::<i64>() <= LARGEST_IN_A_GROUP.bytes;
        let (run_id, mut posted) = (posting.run_id.clone(), None);
        if is_small {
            let (muster, first) = (self.clone(), actor.clone());
            let work = move |postings: Vec<Posting>| {
                let (muster, first) = (muster.clone(), first.clone());
                async move { muster.write_postings(&first, &postings, false).await }.boxed()
            };
            posted = self.0.step_posts.0.join(actor.workspace.id.as_str(), posting.clone(), work).await?;
        }
        if posted.is_none() {
            posted = self.write_postings(actor, &[posting], true).await?.pop().flatten();
        }
        let Posted { mut receipt, to_weigh_in } = actor.note_refusal(posted.ok_or_else(Error::not_found)?)?;
        if let Some(project_id) = to_weigh_in {
            receipt.allowance_micros = self.weigh_run(db, actor, (&run_id, &project_id)).boxed().await?;
            if receipt.allowance_micros == Some(0) && receipt.status.is_open() {
                let status = sql!("SELECT status FROM runs WHERE id = $1", run_id).optional(db).await?;
                receipt.status = status.unwrap_or(receipt.status);
            }
        }
        Ok(receipt)
    }

    /// A group waits for no run's row. It holds several, as does a change that ends several runs, and they would deadlock.
    async fn write_postings(
        &self,
        actor: &Actor,
        postings: &[Posting],
        may_wait: bool,
    ) -> Result<Vec<Option<Result<Posted>>>> {
        let mut write = self.write_as_worker(actor).await?;
        let rows = Ledger::select(&postings.iter().map(|posting| &posting.run_id).collect::<Vec<_>>());
        let rows = if may_wait { rows.locking_rows(&write.tx) } else { rows.locking_free_rows(&write.tx) };
        let mut ledgers: Vec<Ledger> = rows.all(&mut write.tx).await?;
        let (room, now) =
            (Room { steps: self.quota(Quota::Steps), bytes: self.quota(Quota::StepKilobytes) * 1024 }, self.now());

        let mut verdicts = Vec::new();
        for posting in postings {
            let place = ledgers.iter().position(|ledger| ledger.id == posting.run_id);
            let verdict = place.map(|place| ledgers[place].check(posting, now).map(|()| place));
            if let Some(Ok(place)) = verdict {
                ledgers[place].add(&mut write.tx, posting, room, now).await?;
            }
            verdicts.push(verdict);
        }
        for ledger in &mut ledgers {
            ledger.save(&mut write.tx, room, now).await?;
        }
        write.commit().await?;
        ledgers.iter().for_each(|ledger| self.0.wakeups.announce_steps(&ledger.id));
        let verdicts = verdicts.into_iter().zip(postings);
        Ok(verdicts
            .map(|(verdict, posting)| Some(verdict?.map(|place| ledgers[place].outcome_of(posting, now))))
            .collect())
    }

    /// Oldest first.
    pub async fn run_steps(
        &self,
        caller: &Caller,
        run: &str,
        from: StepsAfter,
        paging: &Paging,
    ) -> Result<Page<RunStep>> {
        let Read { mut db, actor } = self.read(caller, Place::Run(run), Permission::ProjectRead).await?;
        let parties = Parties::load(&mut db, run).await?;
        actor.check(runs::may_read_steps(&actor.facts, parties.relation_to(&actor)))?;
        page_of_steps(&mut db, &parties.run_id, from.after.unwrap_or(0), paging).await
    }
}

pub(super) async fn page_of_steps(
    db: &mut Connection,
    run_id: &RunId,
    after: i64,
    paging: &Paging,
) -> Result<Page<RunStep>> {
    let mut window = Window::<i64>::new(paging)?;
    let after = window.after.unwrap_or(after);
    let select = |columns| sql!(columns, run_id, after).then("FROM run_steps WHERE run_id = $1 AND n > $2 ORDER BY n");
    window.fit(db, select("SELECT bytes")).await?;
    let steps: Vec<RunStep> =
        select("SELECT n, kind, call, state, at, text").with("LIMIT ?", window.rows()).all(db).await?;
    Ok(window.page(steps, |last| last.n))
}

fn checked(actor: &Actor, run: &str, input: NewSteps) -> Result<Posting> {
    let (mut form, usage, read_comment_id) =
        (Form::default(), input.usage.unwrap_or_default(), given(&input.read_comment_id));
    if input.steps.len() > limits::STEPS_AT_ONCE {
        form.reject("steps", format!("Send at most {} at once.", limits::STEPS_AT_ONCE));
    }
    for total in [usage.cost_micros, usage.tokens].into_iter().flatten() {
        form.number("usage", Some(total), 0..=HIGHEST_USAGE);
    }
    let is_an_id = |id: &str| {
        let is_plain = id.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        id.starts_with(CommentId::PREFIX) && id.len() <= LONGEST_ID && is_plain
    };
    if !read_comment_id.is_none_or(is_an_id) {
        form.reject("read_comment_id", "Give a comment's id.");
    }
    form.finish()?;
    let read_comment_id = read_comment_id.map(|id| id.to_owned().into());
    let mut steps = input.steps.into_iter().map(CheckedStep::of).collect::<Result<Vec<_>>>()?;
    steps.sort_by_key(|step| step.n);
    steps.dedup_by_key(|step| step.n);
    let (agent_id, token_id) = (actor.member.id.clone(), actor.token_id.clone());
    Ok(Posting { run_id: run.to_owned().into(), agent_id, token_id, steps, usage, read_comment_id })
}
