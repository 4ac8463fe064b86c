//! Knowing a delivery that already has its task.

use muster_model::automations::Run;
use muster_model::tasks::TaskStatus;
use muster_model::trigger_presets::TriggerPreset;
use muster_model::{Result, Timestamp};

use super::payload::Payload;
use super::record::Automation;
use super::runs::SELECT_RUNS;
use crate::store::Transaction;

impl Automation {
    /// For Alertmanager, when the oldest of the alerts that still fire began.
    pub fn firing_since(&self, payload: &Payload) -> Option<Timestamp> {
        if self.rules.preset != Some(TriggerPreset::Alertmanager) {
            return None;
        }
        let alerts =
            payload.every("payload.alerts.*.status").into_iter().zip(payload.every("payload.alerts.*.startsAt"));
        alerts.filter(|(status, _)| status == "firing").filter_map(|(_, start)| Timestamp::parse(&start)).min()
    }

    /// The delivery that made a task under `key`, if this one repeats it.
    ///
    /// A group of alerts has the same key each time that it fires. If all that fires now began after that delivery, and
    /// its task is over, this is another incident and takes the key.
    pub async fn first_delivery(
        &self,
        tx: &mut Transaction,
        key: Option<&str>,
        firing_since: Option<Timestamp>,
    ) -> Result<Option<Run>> {
        let first = sql!(SELECT_RUNS).with("WHERE automation_id = ?", &self.id).with("AND key = ?", key);
        let Some(first) = first.optional::<Run>(tx).await? else { return Ok(None) };
        if firing_since.is_some_and(|since| since > first.at) {
            let status = sql!("SELECT status FROM tasks WHERE id = $1", first.task_id);
            if status.optional::<TaskStatus>(tx).await?.is_none_or(TaskStatus::is_finished) {
                let free = "UPDATE automation_runs SET key = NULL WHERE automation_id = $1 AND key = $2";
                return sql!(free, self.id, key).execute(tx).await.map(|_| None);
            }
        }
        Ok(Some(first))
    }
}
