//! The bookkeeping after a request: the last use of its credential, when its member was last active, and its refusal.

use std::time::Duration;

use muster_model::audit::Action;
use muster_model::ids::{Id, MemberId, SessionId, TokenId};
use muster_model::time::MINUTE;
use muster_model::{Keyed, Result};

use super::caller::Refusal;
use super::{Actor, Caller, rate_limit};
use crate::Muster;
use crate::access::audit::Event;
use crate::store::turns::Share;

/// Recording every request would turn each read into a write.
const ACTIVITY_PRECISION: Duration = MINUTE.saturating_mul(5);

impl Actor {
    pub(super) fn note_activity(&self) {
        let is_worth_recording =
            self.member.last_active_at.is_none_or(|last| last + ACTIVITY_PRECISION <= self.facts.now);
        self.caller.notes().let_in_as.insert(self.member.id.clone(), is_worth_recording);
    }
}

impl Muster {
    /// Called once per request, after its operations. Its failures do not change the answer.
    pub async fn conclude(&self, caller: &Caller) {
        let (used_session, used_token, let_in_as, refusal) = {
            let mut notes = caller.notes();
            (
                notes.used_session.take(),
                notes.used_token.take(),
                Vec::from_iter(notes.let_in_as.drain()),
                notes.refusal.take(),
            )
        };
        if let Some(session_id) = used_session {
            let _ = self.touch_session(caller, &session_id).await;
        }
        if let Some(token_id) = used_token {
            let _ = self.touch_token(&token_id).await;
        }
        // A request that spans workspaces, as a person's whole inbox does, is activity in none of them.
        if let [(member_id, true)] = &let_in_as[..] {
            let _ = self.touch_member(member_id).await;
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

    /// It takes no lock on the workspace, so it leaves a row that is being changed to the member's next request.
    async fn touch_member(&self, member_id: &MemberId) -> Result<()> {
        let (mut write, now) = (self.begin().await?, self.now());
        let touch = "UPDATE members SET last_active_at = $2 WHERE id IN (
            SELECT id FROM members WHERE id = $1 AND COALESCE(last_active_at <= $3, TRUE)";
        let touch = sql!(touch, member_id, now, now - ACTIVITY_PRECISION).locking_free_rows(&write.tx).then(")");
        touch.execute(&mut write.tx).await?;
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
        let event = event.set("error", error.code.key());
        let event = match error.details.shortfall {
            // The demand is the workspace's, and those who audit only a project must not learn what an account lacks.
            Some(shortfall) => event.set("shortfall", shortfall.key()),
            None => event.in_project(project_id.as_ref()),
        };
        write.record(caller, &workspace_id, &actor, event).await?;
        write.commit().await
    }
}
