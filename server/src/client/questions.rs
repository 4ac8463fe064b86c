//! Asking a person, and waiting for the answer.

use std::time::Duration;

use muster_core::random_secret;
use muster_model::Result;
use muster_model::agents::Waiting;
use muster_model::decisions::{Decision, DecisionStatus, NewQuestion};
use muster_model::ids::Id;
use reqwest::Method;
use tokio::time::{MissedTickBehavior, interval};

use super::{Client, until_answered};

/// Shorter than the minute after which many proxies give up on a request.
const WAIT_SECONDS: u32 = 45;
/// A server that is shutting down ends each wait at once.
const LOOK_AT_MOST_EVERY: Duration = Duration::from_millis(500);

impl Client {
    /// Asks once, and waits through any outage. `None` if the run ended before anyone answered.
    pub async fn ask(&self, run: &str, question: &NewQuestion) -> Result<Option<String>> {
        let (key, path) = (random_secret(), ["runs", run, "questions"]);
        let mut decision: Decision =
            until_answered(async || self.post_once(key.expose(), &path, question).await).await?;
        let (id, waiting) = (decision.id.clone(), Waiting { wait: Some(WAIT_SECONDS) });
        let mut looks = interval(LOOK_AT_MOST_EVERY);
        looks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        while decision.status == DecisionStatus::Pending {
            looks.tick().await;
            let look = async || self.send(self.api(Method::GET, &["decisions", id.as_str()]).query(&waiting)).await;
            decision = until_answered(look).await?;
        }
        Ok(decision.answer)
    }
}
