//! The report as CSV, with a record for each day, agent, project and requester.

use futures::{StreamExt, stream};
use muster_model::Result;
use muster_model::ids::Id;
use muster_model::spend::SpendFilter;
use muster_model::spreadsheet::{BYTE_ORDER_MARK, line};

use super::lines::{SpendLine, VisibleSpend};
use super::period::{LocalDay, bounds, days_of};
use crate::access::rights::Names;
use crate::access::{Need, Place, Read};
use crate::{Caller, Export, Muster};

const HEADINGS: [&str; 11] = [
    "day",
    "agent",
    "project",
    "requester",
    "reported_cost_usd",
    "tokens",
    "runs",
    "unreported_runs",
    "agent_id",
    "project_id",
    "requester_id",
];

impl Muster {
    pub async fn export_spend(&self, caller: &Caller, workspace: &str, filter: SpendFilter) -> Result<Export> {
        let workspace = self.read(caller, Place::Workspace(workspace), Need::Membership).await?.actor.workspace;
        let period = days_of(&filter, &workspace.timezone, self.now())?;
        let [from, to] = bounds(&period);
        let (muster, caller, id) = (self.clone(), caller.clone(), workspace.id.clone());
        let days = stream::iter(period).then(move |day| {
            let (muster, caller, id, filter) = (muster.clone(), caller.clone(), id.clone(), filter.clone());
            async move { records(&muster, &caller, id.as_str(), &filter, &day).await }
        });
        Ok(Export {
            file_name: format!("{}-spend-{from}-to-{to}.csv", workspace.slug),
            text: stream::iter([Ok(BYTE_ORDER_MARK.to_owned() + &line(&HEADINGS))]).chain(days).boxed(),
        })
    }
}

/// The rights are read for each day, since a slow download can outlast them.
async fn records(muster: &Muster, caller: &Caller, ws: &str, filter: &SpendFilter, day: &LocalDay) -> Result<String> {
    let Read { mut db, actor } = muster.read(caller, Place::Workspace(ws), Need::Membership).await?;
    let visible = VisibleSpend::load(&mut db, &actor, filter).await?;
    let mut lines = visible.lines_on(&mut db, day).await?;
    lines.sort_by_cached_key(|line| (line.agent_id.clone(), line.project_id.clone(), line.requester_id.clone()));
    let members = lines.iter().flat_map(|line| [line.agent_id.clone(), line.requester_id.clone()]).collect();
    let (names, mut text) = (Names::load(&mut db, members).await?, String::new());
    for SpendLine { agent_id, project_id, requester_id, totals } in lines {
        let dollars = totals.cost_micros.map(|micros| format!("{}.{:06}", micros / 1_000_000, micros % 1_000_000));
        text += &line(&[
            &day.name,
            &names.get(&agent_id)?.display_name,
            visible.project_names.get(&project_id).map_or("(deleted)", String::as_str),
            &names.get(&requester_id)?.display_name,
            dollars.as_deref().unwrap_or("not reported"),
            &totals.tokens.to_string(),
            &totals.runs.to_string(),
            &totals.unreported_runs.to_string(),
            agent_id.as_str(),
            project_id.as_str(),
            requester_id.as_str(),
        ]);
    }
    Ok(text)
}
