//! Work that is cheaper for many at once. Jobs that arrive while one group is being worked on form the next.
//!
//! A lone job waits for nobody. A group's work begins only after each of its jobs has arrived, so no job gets an answer
//! that is older than itself.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures::future::BoxFuture;
use muster_model::{ErrorCode, Result};
use tokio::runtime::Handle;
use tokio::sync::oneshot;
use tokio::time::timeout;
use tracing::{Instrument, Span};

use crate::access::jobs::Job;

/// How long a job waits behind another group, whose connection may hang, before its own is begun as well.
const PATIENCE: Duration = Duration::from_millis(250);

pub(crate) struct Groups<Job, Answer> {
    /// A key is here while its groups are being worked on.
    queues: Queues<Job, Answer>,
    largest: usize,
    patience: Duration,
    /// The work is a task of its own, so that it goes on if whoever came first hangs up.
    runtime: Handle,
}

/// Gives an answer for each job, in order.
type Work<Job, Answer> = Arc<dyn Fn(Vec<Job>) -> BoxFuture<'static, Result<Vec<Answer>>> + Send + Sync>;
type Queues<Job, Answer> = Arc<Mutex<HashMap<String, VecDeque<(Job, Asker<Answer>)>>>>;

struct Asker<Answer> {
    reply: oneshot::Sender<Result<Answer>>,
    span: Span,
}

impl<Job: Send + 'static, Answer: Send + 'static> Groups<Job, Answer> {
    pub fn of_up_to(largest: usize) -> Self {
        Self { queues: Arc::default(), largest, patience: PATIENCE, runtime: Handle::current() }
    }

    /// `work` may be run for any jobs with this key, so all who name the key must bring the same.
    pub async fn join(
        &self,
        key: &str,
        job: Job,
        work: impl Fn(Vec<Job>) -> BoxFuture<'static, Result<Vec<Answer>>> + Send + Sync + 'static,
    ) -> Result<Answer> {
        let (work, (reply, mut answer)): (Work<_, _>, _) = (Arc::new(work), oneshot::channel());
        let is_first = {
            let mut queues = lock(&self.queues);
            let is_first = !queues.contains_key(key);
            queues.entry(key.to_owned()).or_default().push_back((job, Asker { reply, span: Span::current() }));
            is_first
        };
        let begin =
            || drop(self.runtime.spawn(work_off(self.queues.clone(), key.to_owned(), self.largest, work.clone())));
        if is_first {
            begin();
        }
        let answer = match timeout(self.patience, &mut answer).await {
            Ok(answer) => answer,
            Err(_) => {
                begin();
                answer.await
            }
        };
        answer.unwrap_or_else(|_| Err(ErrorCode::Internal.into()))
    }
}

async fn work_off<Job, Answer>(queues: Queues<Job, Answer>, key: String, largest: usize, work: Work<Job, Answer>) {
    loop {
        let (jobs, askers) = next_group(&queues, &key, largest);
        // A failure is logged once, under the first request's id.
        let Some(span) = askers.first().map(|first| first.span.clone()) else { return };
        match work(jobs).instrument(span).await {
            Ok(answers) => {
                askers.into_iter().zip(answers).for_each(|(asker, answer)| drop(asker.reply.send(Ok(answer))))
            }
            Err(error) => askers.into_iter().for_each(|asker| drop(asker.reply.send(Err(error.clone())))),
        }
    }
}

/// If there is none, the key is given up.
fn next_group<Job, Answer>(queues: &Queues<Job, Answer>, key: &str, largest: usize) -> (Vec<Job>, Vec<Asker<Answer>>) {
    let mut queues = lock(queues);
    let waiting = std::iter::from_fn(|| queues.get_mut(key)?.pop_front());
    let group: (Vec<_>, Vec<_>) = waiting.filter(|(_, asker)| !asker.reply.is_closed()).take(largest).unzip();
    if group.0.is_empty() {
        queues.remove(key);
    }
    group
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use futures::FutureExt;
    use tokio::sync::mpsc;
    use tokio::task::{JoinHandle, yield_now};

    use super::*;

    type Begun = (Vec<u32>, oneshot::Sender<Result<Vec<u32>>>);

    /// Groups of up to three, whose work the test does.
    struct Desk {
        groups: Arc<Groups<u32, u32>>,
        begin: mpsc::UnboundedSender<Begun>,
        begun: mpsc::UnboundedReceiver<Begun>,
    }

    impl Desk {
        fn new(patience: Duration) -> Self {
            let (begin, begun) = mpsc::unbounded_channel();
            Self { groups: Arc::new(Groups { patience, ..Groups::of_up_to(3) }), begin, begun }
        }

        async fn ask(&self, key: &'static str, job: u32) -> JoinHandle<Result<u32>> {
            let (groups, begin) = (self.groups.clone(), self.begin.clone());
            let work = move |jobs| {
                let (finish, finished) = oneshot::channel();
                begin.send((jobs, finish)).expect("the managed_at is there");
                async { finished.await.expect("the work is finished") }.boxed()
            };
            let asking = tokio::spawn(async move { groups.join(key, job, work).await });
            yield_now().await;
            asking
        }

        async fn next(&mut self, expected: &[u32]) -> impl FnOnce(Result<Vec<u32>>) + use<> {
            let (jobs, finish) = self.begun.recv().await.expect("the managed_at holds a sender");
            assert_eq!(jobs, expected);
            move |answers| finish.send(answers).expect("the work is waited for")
        }
    }

    async fn answer(asking: JoinHandle<Result<u32>>) -> Result<u32> {
        asking.await.expect("asking does not panic")
    }

    #[tokio::test]
    async fn jobs_that_arrive_during_a_group_form_the_next_ones_and_each_gets_its_own_answer() {
        let mut managed_at = Desk::new(Duration::MAX);
        let first = managed_at.ask("a", 1).await;
        let finish = managed_at.next(&[1]).await;
        let mut later = Vec::new();
        for job in 2..=5 {
            later.push(managed_at.ask("a", job).await);
        }
        let elsewhere = managed_at.ask("b", 6).await;
        managed_at.next(&[6]).await(Ok(vec![60]));
        finish(Ok(vec![10]));
        managed_at.next(&[2, 3, 4]).await(Ok(vec![20, 30, 40]));
        managed_at.next(&[5]).await(Ok(vec![50]));
        let answers = futures::future::join_all([first].into_iter().chain(later).chain([elsewhere]).map(answer)).await;
        assert_eq!(answers, [10, 20, 30, 40, 50, 60].map(Ok));
        assert!(lock(&managed_at.groups.queues).is_empty());
    }

    #[tokio::test]
    async fn who_hangs_up_is_left_out_if_there_is_time_and_never_stops_the_others() {
        let mut managed_at = Desk::new(Duration::MAX);
        let first = managed_at.ask("a", 1).await;
        let finish = managed_at.next(&[1]).await;
        let (gone, staying) = (managed_at.ask("a", 2).await, managed_at.ask("a", 3).await);
        for asking in [first, gone] {
            asking.abort();
            assert!(asking.await.is_err());
        }
        finish(Ok(vec![10]));
        managed_at.next(&[3]).await(Ok(vec![30]));
        assert_eq!(answer(staying).await, Ok(30));
    }

    #[tokio::test]
    async fn a_failure_reaches_all_of_its_own_group_and_no_other() {
        let mut managed_at = Desk::new(Duration::MAX);
        let first = managed_at.ask("a", 1).await;
        let finish = managed_at.next(&[1]).await;
        let later = [managed_at.ask("a", 2).await, managed_at.ask("a", 3).await];
        finish(Ok(vec![10]));
        managed_at.next(&[2, 3]).await(Err(ErrorCode::Unavailable.into()));
        for asking in later {
            assert_eq!(answer(asking).await, Err(ErrorCode::Unavailable.into()));
        }
        assert_eq!(answer(first).await, Ok(10));
    }

    #[tokio::test]
    async fn a_group_that_hangs_does_not_hold_up_the_next() {
        let mut managed_at = Desk::new(Duration::from_millis(1));
        let stuck = managed_at.ask("a", 1).await;
        let finish = managed_at.next(&[1]).await;
        let later = managed_at.ask("a", 2).await;
        managed_at.next(&[2]).await(Ok(vec![20]));
        assert_eq!(answer(later).await, Ok(20));
        finish(Ok(vec![10]));
        assert_eq!(answer(stuck).await, Ok(10));
    }
}
