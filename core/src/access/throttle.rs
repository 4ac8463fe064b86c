//! Holding an agent to a project's rate-limit rules. The counts are in the database, so all servers share them.

use std::time::Duration;

use muster_model::audit::Action;
use muster_model::ids::Id;
use muster_model::queue::RateLimit;
use muster_model::{Error, ErrorCode, Result};

use super::{Actor, rate_limit};
use crate::Muster;
use crate::access::audit::Event;
use crate::access::rate_limit::{Bucket, Limit};
use crate::store::versions::Versioned;
use crate::store::{Connection, FromRow, Query, Row};

impl FromRow for RateLimit {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            member_id: row.get("member_id")?,
            member: None,
            requests: row.get("requests")?,
            per_seconds: row.get("per_seconds")?,
            version: row.get("version")?,
        })
    }
}

/// The start of a query for the rules of the actor's project.
pub(crate) fn rules_at(actor: &Actor) -> Query {
    sql!("SELECT id, member_id, requests, per_seconds,")
        .then(Versioned::RateLimit.column())
        .with("FROM rate_limits WHERE project_id = ?", actor.project_id())
}

impl Actor {
    /// The rules that this request has yet to be counted against. It counts once, however many operations it takes.
    pub(super) async fn uncounted_rules(&self, db: &mut Connection) -> Result<Vec<RateLimit>> {
        // An approved action was counted when it was asked for.
        if self.token_id.is_none() || self.caller.permit().is_some() || !self.mark_as_counted() {
            return Ok(Vec::new());
        }
        rules_at(self).with("AND (member_id IS NULL OR member_id = ?) ORDER BY id", &self.member.id).all(db).await
    }
}

impl Muster {
    /// A refused request counts against no rule.
    pub(super) async fn throttle(&self, actor: &Actor, rules: &[RateLimit]) -> Result<()> {
        let bucket = |rule: &RateLimit| -> Bucket {
            let window = Duration::from_secs(rule.per_seconds.unsigned_abs());
            let subject = [rule.id.as_str(), &rule.per_seconds.to_string(), actor.member.id.as_str()];
            Limit::new("requests by this agent to this project", rule.requests, window).bucket(self, &subject)
        };
        // A look first, so that an agent that does not let up keeps no writer waiting.
        for rule in rules {
            let verdict = bucket(rule).check(&mut self.connection()).await;
            if let Err(error) = verdict {
                return Err(self.hold_back(actor, rule, error).await);
            }
        }
        let mut write = self.begin_for(&actor.share()).await?;
        for rule in rules {
            if let Err(error) = bucket(rule).spend(&mut write.tx).await {
                drop(write);
                return Err(self.hold_back(actor, rule, error).await);
            }
        }
        write.commit().await
    }

    /// Records that the agent is held back, once for each such period. Returns the refusal even if recording fails.
    async fn hold_back(&self, actor: &Actor, rule: &RateLimit, refusal: Error) -> Error {
        let note = async {
            let (agent_id, now) = (&actor.member.id, self.now());
            let is_known = sql!(
                "SELECT 1 FROM held_back WHERE member_id = $1 AND rule_id = $2 AND until > $3",
                agent_id,
                rule.id,
                now
            );
            if refusal.code != ErrorCode::RateLimited || is_known.exists(&mut self.connection()).await? {
                return Ok(());
            }
            let until = now + Duration::from_secs(refusal.details.retry_after.unwrap_or_default().into());
            let mut write = self.begin_for(&actor.share()).await?;
            write.lock_workspace(&actor.workspace.id).await?;
            let hold =
                "INSERT INTO held_back (member_id, until, rule_id) SELECT $1, $2, id FROM rate_limits WHERE id = $3
                 ON CONFLICT (member_id, rule_id) DO UPDATE SET until = $2";
            sql!(hold, agent_id, until, rule.id).execute(&mut write.tx).await?;
            if rate_limit::LOGGED_REFUSALS.bucket(self, &[agent_id.as_str()]).spend(&mut write.tx).await.is_ok() {
                let event =
                    Event::new(Action::AccessRateLimited, "rate_limit", rule.id.as_str(), "").set("until", until);
                write.record_as(actor, event).await?;
            }
            write.commit().await
        };
        let _: Result<()> = note.await;
        refusal
    }
}
