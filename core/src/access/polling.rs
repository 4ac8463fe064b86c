//! Working through the rows that a scan found due.

use std::fmt::Debug;

use muster_model::{ErrorCode, Result};

/// Works on each row by itself, so that one that fails holds up no other. Returns the first failure once all have had
/// their turn, or at once if the database is down. `rows` are ids, since one that fails is logged.
pub(crate) async fn each_alone<Id: Clone + Debug, Work: Future<Output = Result<()>>>(
    doing: &'static str,
    rows: Vec<Id>,
    work: impl Fn(Id) -> Work,
) -> Result<()> {
    let mut outcome = Ok(());
    for row in rows {
        match work(row.clone()).await {
            Ok(()) => {}
            Err(error) if error.code == ErrorCode::Unavailable => return Err(error),
            Err(error) => {
                tracing::warn!(?row, code = ?error.code, "{doing} failed, and is tried again in the next round");
                outcome = outcome.and(Err(error));
            }
        }
    }
    outcome
}
