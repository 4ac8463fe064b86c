//! Parsing and rendering, which take much processor time and memory. They run off the async threads, and take turns.

use std::time::Duration;

use muster_model::{ErrorCode, Result};
use tokio::time::timeout;

use crate::store::turns::{Share, Turn, Turns};
use crate::text::markdown;
use crate::{Caller, Muster};

/// No such work takes more than about 50 MB, so this also bounds the memory of all of it together.
const AT_ONCE: usize = 2;
const LONGEST_WAIT: Duration = Duration::from_secs(20);
/// Work on less text than this is done in place, since it is quicker than changing threads.
const LIGHT_BYTES: usize = 4 * 1024;

/// One person or workspace gets one turn at a time, so the other is always free for the rest.
pub(crate) fn turns_for_heavy_work() -> Turns {
    Turns::new(1, 1, AT_ONCE)
}

impl Muster {
    /// Does `work` on an input of `bytes`. The caller must hold no transaction.
    pub(crate) async fn in_turn<T: Send + 'static>(
        &self,
        share: &Share,
        bytes: usize,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        if bytes <= LIGHT_BYTES {
            return Ok(work());
        }
        let turn = self.turn_for_heavy_work(share).await?;
        // The turn moves to the thread, so that a client who hangs up does not free it early.
        tokio::task::spawn_blocking(move || (work(), turn).0).await.map_err(|_| ErrorCode::Internal.into())
    }

    pub(super) async fn turn_for_heavy_work(&self, share: &Share) -> Result<Turn> {
        let busy = || ErrorCode::Unavailable.saying("Too many long texts or lists are being read. Try again shortly.");
        timeout(LONGEST_WAIT, self.0.heavy_work.take(share)).await.ok().flatten().ok_or_else(busy)
    }

    /// Renders Markdown that the caller has just read, in the turn of the workspace that it came from. It links to no
    /// task, so it suits public pages.
    pub async fn render_markdown(&self, caller: &Caller, text: &str) -> Result<String> {
        let (share, text) = (caller.notes().share.clone(), text.to_owned());
        self.in_turn(&share, text.len(), move || markdown::render(&text)).await
    }
}
