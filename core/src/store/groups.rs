//! Work that is cheaper for many at once. Items that arrive while one group is being worked on form the next.
//!
//! A lone item waits for nobody. A group's work begins only after each of its items has arrived, so no item gets an answer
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

/// How long an item waits behind another group, whose connection may hang, before its own is begun as well.
const PATIENCE: Duration = Duration::from_millis(250);

pub(crate) struct Groups<Item, Answer> {
    /// A key is here while its groups are being worked on.
    queues: Queues<Item, Answer>,
    largest: usize,
    patience: Duration,
    /// The work is a task of its own, so that it goes on if whoever came first hangs up.
    runtime: Handle,
}

/// Gives an answer for each item, in order.
type Work<Item, Answer> = Arc<dyn Fn(Vec<Item>) -> BoxFuture<'static, Result<Vec<Answer>>> + Send + Sync>;
type Queues<Item, Answer> = Arc<Mutex<HashMap<String, VecDeque<(Item, Asker<Answer>)>>>>;

struct Asker<Answer> {
    reply: oneshot::Sender<Result<Answer>>,
    span: Span,
}

impl<Item: Send + 'static, Answer: Send + 'static> Groups<Item, Answer> {
    pub fn of_up_to(largest: usize) -> Self {
        Self { queues: Arc::default(), largest, patience: PATIENCE, runtime: Handle::current() }
    }

    /// `work` may be run for any items with this key, so all who name the key must bring the same.
    pub async fn join(
        &self,
        key: &str,
        item: Item,
        work: impl Fn(Vec<Item>) -> BoxFuture<'static, Result<Vec<Answer>>> + Send + Sync + 'static,
    ) -> Result<Answer> {
        let (work, (reply, mut answer)): (Work<_, _>, _) = (Arc::new(work), oneshot::channel());
        let is_first = {
            let mut queues = lock(&self.queues);
            let is_first = !queues.contains_key(key);
            queues.entry(key.to_owned()).or_default().push_back((item, Asker { reply, span: Span::current() }));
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

async fn work_off<Item, Answer>(queues: Queues<Item, Answer>, key: String, largest: usize, work: Work<Item, Answer>) {
    loop {
        let (items, askers) = next_group(&queues, &key, largest);
        // A failure is logged once, under the first request's id.
        let Some(span) = askers.first().map(|first| first.span.clone()) else { return };
        match work(items).instrument(span).await {
            Ok(answers) => {
                askers.into_iter().zip(answers).for_each(|(asker, answer)| drop(asker.reply.send(Ok(answer))))
            }
            Err(error) => askers.into_iter().for_each(|asker| drop(asker.reply.send(Err(error.clone())))),
        }
    }
}

/// Takes the next group off the key's queue. If there is none, the key is removed.
fn next_group<Item, Answer>(
    queues: &Queues<Item, Answer>,
    key: &str,
    largest: usize,
) -> (Vec<Item>, Vec<Asker<Answer>>) {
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

        async fn ask(&self, key: &'static str, item: u32) -> JoinHandle<Result<u32>> {
            let (groups, begin) = (self.groups.clone(), self.begin.clone());
            let work = move |items| {
                let (finish, finished) = oneshot::channel();
                begin.send((items, finish)).expect("the desk is there");
                async { finished.await.expect("the work is finished") }.boxed()
            };
            let asking = tokio::spawn(async move { groups.join(key, item, work).await });
            yield_now().await;
            asking
        }

        async fn next(&mut self, expected: &[u32]) -> impl FnOnce(Result<Vec<u32>>) + use<> {
            let (items, finish) = self.begun.recv().await.expect("the desk holds a sender");
            assert_eq!(items, expected);
            move |answers| finish.send(answers).expect("the work is waited for")
        }
    }

    async fn answer(asking: JoinHandle<Result<u32>>) -> Result<u32> {
        asking.await.expect("asking does not panic")
    }

    #[tokio::test]
    async fn items_that_arrive_during_a_group_form_the_next_ones_and_each_gets_its_own_answer() {
        let mut desk = Desk::new(Duration::MAX);
        let first = desk.ask("a", 1).await;
        let finish = desk.next(&[1]).await;
        let mut later = Vec::new();
        for item in 2..=5 {
            later.push(desk.ask("a", item).await);
        }
        let elsewhere = desk.ask("b", 6).await;
        desk.next(&[6]).await(Ok(vec![60]));
        finish(Ok(vec![10]));
        desk.next(&[2, 3, 4]).await(Ok(vec![20, 30, 40]));
        desk.next(&[5]).await(Ok(vec![50]));
        let answers = futures::future::join_all([first].into_iter().chain(later).chain([elsewhere]).map(answer)).await;
        assert_eq!(answers, [10, 20, 30, 40, 50, 60].map(Ok));
        assert!(lock(&desk.groups.queues).is_empty());
    }

    #[tokio::test]
    async fn who_hangs_up_is_left_out_if_there_is_time_and_never_stops_the_others() {
        let mut desk = Desk::new(Duration::MAX);
        let first = desk.ask("a", 1).await;
        let finish = desk.next(&[1]).await;
        let (gone, staying) = (desk.ask("a", 2).await, desk.ask("a", 3).await);
        for asking in [first, gone] {
            asking.abort();
            assert!(asking.await.is_err());
        }
        finish(Ok(vec![10]));
        desk.next(&[3]).await(Ok(vec![30]));
        assert_eq!(answer(staying).await, Ok(30));
    }

    #[tokio::test]
    async fn a_failure_reaches_all_of_its_own_group_and_no_other() {
        let mut desk = Desk::new(Duration::MAX);
        let first = desk.ask("a", 1).await;
        let finish = desk.next(&[1]).await;
        let later = [desk.ask("a", 2).await, desk.ask("a", 3).await];
        finish(Ok(vec![10]));
        desk.next(&[2, 3]).await(Err(ErrorCode::Unavailable.into()));
        for asking in later {
            assert_eq!(answer(asking).await, Err(ErrorCode::Unavailable.into()));
        }
        assert_eq!(answer(first).await, Ok(10));
    }

    #[tokio::test]
    async fn a_group_that_hangs_does_not_hold_up_the_next() {
        let mut desk = Desk::new(Duration::from_millis(1));
        let stuck = desk.ask("a", 1).await;
        let finish = desk.next(&[1]).await;
        let later = desk.ask("a", 2).await;
        desk.next(&[2]).await(Ok(vec![20]));
        assert_eq!(answer(later).await, Ok(20));
        finish(Ok(vec![10]));
        assert_eq!(answer(stuck).await, Ok(10));
    }
}
