//! The bookkeeping after a request: the last use of its credential, and its refusal.

use muster_model::audit::Action;
use muster_model::ids::{Id, MemberId, SessionId, TokenId};
use muster_model::{Keyed, Result};

use super::caller::Refusal;
use super::{Caller, rate_limit};
use crate::Muster;
use crate::access::audit::Event;
use crate::store::turns::Share;

impl Muster {
    /// Called once per request, after its operations. Its failures do not change the answer.
    pub async fn conclude(&self, caller: &Caller) {
        let (used_session, used_token, refusal) = {
            let mut notes = caller.notes();
            (notes.used_session.take(), notes.used_token.take(), notes.refusal.take())
        };
        if let Some(session_id) = used_session {
            let _ = self.touch_session(caller, &session_id).await;
        }
        if let Some(token_id) = used_token {
            let _ = self.touch_token(&token_id).await;
        }
        if let Some(refusal) = refusal {
            let _ = self.log_refusal(caller, refusal).await;
        }
    }

    async fn touch_session(&self, caller: &Caller, session_id: &SessionId) -> Result<()> {
        let mut write = self.begin().await?;
        let address = caller.address.map(|address| address.to_string());
        sql!("UPDATE sessions SET last_used_at = $2, address = $3 WHERE id = $1", session_id, self.now(), address)
            .execute(&mut write.tx)
            .await?;
        write.commit().await
    }

    async fn touch_token(&self, token_id: &TokenId) -> Result<()> {
        let mut write = self.begin().await?;
        let touch = sql!("UPDATE tokens SET last_used_at = $2 WHERE id = $1 RETURNING member_id", token_id, self.now());
        let agent_id: MemberId = touch.one(&mut write.tx).await?;
        write.commit().await?;
        // Apart, so that this never holds the token's row while it waits for the agent's.
        let mut write = self.begin().await?;
        sql!("UPDATE agents SET last_seen_at = $2 WHERE member_id = $1", agent_id, self.now())
            .execute(&mut write.tx)
            .await?;
        write.commit().await
    }

    async fn log_refusal(
        &self,
        caller: &Caller,
        Refusal { workspace_id, project_id, actor, error }: Refusal,
    ) -> Result<()> {
        let bucket = rate_limit::LOGGED_REFUSALS.bucket(self, &[actor.id.as_str()]);
        bucket.check(&mut self.connection()).await?;

        let mut write = self.begin_for(&Share::of_workspace(&workspace_id)).await?;
        write.lock_workspace(&workspace_id).await?;
        bucket.spend(&mut write.tx).await?;
        let event = match error.details.permission {
            Some(permission) => Event::new(Action::AccessDenied, "permission", permission.key(), permission.label()),
            None => Event::new(Action::AccessDenied, "rule", error.code.key(), ""),
        };
        write
            .record(caller, &workspace_id, &actor, event.set("error", error.code.key()).in_project(project_id.as_ref()))
            .await?;
        write.commit().await
    }
}
