//! The threads that render pages.

use std::sync::{LazyLock, Once};
use std::time::Duration;

use any_spawner::{CustomExecutor, Executor, PinnedFuture, PinnedLocalFuture};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::Semaphore;
use tokio::time::timeout;
use tracing::Instrument;

/// This many pages keep a thread busy while some wait for the database. More would only compete for the CPU's cache.
const PAGES_PER_THREAD: usize = 4;
/// After waiting this long for a turn, a page renders anyway, so that slow pages cannot hold up all the others.
const LONGEST_WAIT: Duration = Duration::from_millis(500);

/// One per core, with one thread each, so that all the tasks of a page share a thread. A task that polls a Leptos
/// resource while another thread holds its lock is never woken: spread over threads, one page in a hundred hung.
static RENDERERS: LazyLock<Vec<Runtime>> = LazyLock::new(|| {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    (0..cores)
        .filter_map(|_| Builder::new_multi_thread().worker_threads(1).thread_name("pages").enable_all().build().ok())
        .collect()
});
static TURNS: LazyLock<Semaphore> = LazyLock::new(|| Semaphore::new(PAGES_PER_THREAD * RENDERERS.len()));

/// Spawns Leptos' tasks on tokio inside the request's span, so that what a page's loaders log carries the request's id.
struct InRequestSpan;

impl CustomExecutor for InRequestSpan {
    fn spawn(&self, task: PinnedFuture<()>) {
        tokio::spawn(task.in_current_span());
    }

    fn spawn_local(&self, task: PinnedLocalFuture<()>) {
        tokio::task::spawn_local(task.in_current_span());
    }

    fn poll_local(&self) {}
}

pub(super) fn install_executor() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| _ = Executor::init_custom_executor(InRequestSpan));
}

/// Renders a page on the least busy thread. Returns `None` if the page panicked, or no thread could be started.
pub(super) async fn run<T: Send + 'static>(page: impl Future<Output = T> + Send + 'static) -> Option<T> {
    let turn = timeout(LONGEST_WAIT, TURNS.acquire()).await;
    let least_busy = RENDERERS.iter().min_by_key(|renderer| renderer.metrics().num_alive_tasks())?;
    let page = async move {
        let _turn = turn;
        page.await
    };
    least_busy.spawn(page.in_current_span()).await.ok()
}
