//! The threads that render pages.

use std::sync::{LazyLock, Once};
use std::time::Duration;

use any_spawner::{CustomExecutor, Executor, PinnedFuture, PinnedLocalFuture};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::Semaphore;
use tokio::time::timeout;
use tracing::Instrument;

/// Enough to keep a thread busy while some wait for the database. More would only push each other out of its cache.
const PAGES_A_THREAD: usize = 4;
/// A page then begins without a turn, so that slow ones cannot keep all others waiting.
const LONGEST_WAIT: Duration = Duration::from_millis(500);

/// One per core, with one thread each, so that all the tasks of a page share a thread. A task that polls a Leptos
/// resource while another thread holds its lock is never woken: spread over threads, one page in a hundred hung.
static RENDERERS: LazyLock<Vec<Runtime>> = LazyLock::new(|| {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    (0..cores)
        .filter_map(|_| Builder::new_multi_thread().worker_threads(1).thread_name("pages").enable_all().build().ok())
        .collect()
});
static TURNS: LazyLock<Semaphore> = LazyLock::new(|| Semaphore::new(PAGES_A_THREAD * RENDERERS.len()));

/// Like Leptos' own for tokio, but what a page's loaders log carries the id of its request.
struct InTheRequest;

impl CustomExecutor for InTheRequest {
    fn spawn(&self, task: PinnedFuture<()>) {
        tokio::spawn(task.in_current_span());
    }

    fn spawn_local(&self, task: PinnedLocalFuture<()>) {
        tokio::task::spawn_local(task.in_current_span());
    }

    fn poll_local(&self) {}
}

pub(super) fn take_leptos_tasks() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| _ = Executor::init_custom_executor(InTheRequest));
}

/// `None` if it panicked, or no thread could be started.
pub(super) async fn run<T: Send + 'static>(page: impl Future<Output = T> + Send + 'static) -> Option<T> {
    let turn = timeout(LONGEST_WAIT, TURNS.acquire()).await;
    let least_busy = RENDERERS.iter().min_by_key(|renderer| renderer.metrics().num_alive_tasks())?;
    let page = async move {
        let _turn = turn;
        page.await
    };
    least_busy.spawn(page.in_current_span()).await.ok()
}
