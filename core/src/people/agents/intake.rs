//! What an agent takes from the queue, and whether a worker is there to take it.

use std::collections::BTreeMap;
use std::time::Duration;

use muster_model::ids::MemberId;
use muster_model::runs::pickup::Takes;
use muster_model::{Result, limits};

use crate::access::Actor;
use crate::store::{Connection, Row};
use crate::text::input::{Form, given};

pub(crate) struct Intake {
    pub takes: Takes,
    pub label: Option<String>,
    pub is_connected: bool,
}

/// A worker is heard when it asks for work, and when it posts the steps of a run.
pub(crate) async fn intakes(
    db: &mut Connection,
    actor: &Actor,
    agent_ids: &[MemberId],
) -> Result<BTreeMap<MemberId, Intake>> {
    let now = actor.facts.now;
    let query = sql!(
        "SELECT member_id, takes, takes_label, (COALESCE(worker_until, 0) > $1 OR member_id IN (
             SELECT agent_id FROM runs WHERE workspace_id = $2 AND ended_at IS NULL AND heard_at > $3)) AS is_connected
         FROM agents",
        now,
        actor.workspace.id,
        now - Duration::from_secs(limits::WORKER_SILENCE_SECONDS.into()),
    );
    let intake = |row: &Row| {
        let (takes, label, is_connected) = (row.get("takes")?, row.get("takes_label")?, row.get("is_connected")?);
        Ok((row.get("member_id")?, Intake { takes, label, is_connected }))
    };
    query.with_list("WHERE member_id IN", agent_ids).rows(db).await?.iter().map(intake).collect()
}

/// What an agent takes once `takes` and `label` are laid over what it took `before`. Only `labelled` keeps a label.
pub(super) fn choose(
    form: &mut Form,
    before: (Takes, Option<String>),
    takes: &Option<String>,
    label: &Option<String>,
) -> (Takes, Option<String>) {
    let takes = match form.choice("takes", takes.as_deref()) {
        // It is refused, and nobody can say whether a label would go with what was meant.
        None if given(takes).is_some() => return before,
        chosen => chosen.unwrap_or(before.0),
    };
    if takes != Takes::Labelled {
        if given(label).is_some() {
            form.reject("takes_label", "Leave this out, or set takes to labelled.");
        }
        return (takes, None);
    }
    let label = label.as_ref().map(|name| form.name("takes_label", name)).or(before.1);
    if label.is_none() {
        form.reject("takes_label", "Name the label of the tasks that it takes.");
    }
    (takes, label)
}

pub(super) fn time_limit(form: &mut Form, seconds: Option<i64>) -> Option<i64> {
    if seconds.is_some_and(|seconds| !limits::RUN_SECONDS.contains(&seconds)) {
        form.reject("max_run_seconds", "Choose a time from 1 second to 30 days, or none.");
    }
    seconds
}
