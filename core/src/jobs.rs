//! Work that time brings about, rather than a request. Every job is safe to run on several servers at once.

use muster_model::Result;

use crate::Muster;
use crate::access::SESSION_LIFETIME;

impl Muster {
    /// Deletes rows that have run out. Queries already ignore them, so this only frees space.
    pub async fn sweep(&self) -> Result<()> {
        let now = self.now();
        let mut write = self.unaudited().await?;
        write.tx.lock("sweep").await?;
        sql!("DELETE FROM rate_hits WHERE expires_at <= $1", now).execute(&mut write.tx).await?;
        // A lease outlives its token by at most its own length, so nothing waits on these.
        sql!("DELETE FROM tokens WHERE expires_at <= $1", now).execute(&mut write.tx).await?;
        sql!("DELETE FROM account_links WHERE expires_at <= $1", now).execute(&mut write.tx).await?;
        sql!("DELETE FROM sessions WHERE last_used_at <= $1", now - SESSION_LIFETIME).execute(&mut write.tx).await?;
        write.commit().await
    }
}
