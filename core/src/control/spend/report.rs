//! The report. Its four breakdowns are summed from the same lines, so they agree while agents go on reporting.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use muster_model::Result;
use muster_model::ids::{MemberId, ProjectId};
use muster_model::spend::{
    MOST_NAMED, SpendFilter, SpendOfDay, SpendOfMember, SpendOfProject, SpendReport, SpendTotals,
};

use super::lines::VisibleSpend;
use super::period::{bounds, days_of};
use crate::access::rights::Names;
use crate::access::{Need, Place, Read};
use crate::{Caller, Muster};

type Sums<Key> = BTreeMap<Key, SpendTotals>;

impl Muster {
    /// Any member may ask, since whoever reads a task also reads the cost of its runs.
    pub async fn spend_report(&self, caller: &Caller, workspace: &str, filter: &SpendFilter) -> Result<SpendReport> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let period = days_of(filter, &actor.workspace.timezone, self.now())?;
        let ([from, to], visible) = (bounds(&period), VisibleSpend::load(&mut db, &actor, filter).await?);

        let (mut agents, mut projects, mut requesters) = (Sums::new(), Sums::new(), Sums::new());
        let (mut totals, mut days) = (SpendTotals::default(), Vec::new());
        for day in period {
            let mut of_the_day = SpendTotals::default();
            for line in visible.lines_on(&mut db, &day).await? {
                agents.entry(line.agent_id).or_default().include(line.totals);
                projects.entry(line.project_id).or_default().include(line.totals);
                requesters.entry(line.requester_id).or_default().include(line.totals);
                of_the_day.include(line.totals);
            }
            totals.include(of_the_day);
            days.push(SpendOfDay { day: day.name, totals: of_the_day });
        }

        let is_cut = agents.len().max(projects.len()).max(requesters.len()) > MOST_NAMED;
        let (agents, requesters) = (dearest(agents), dearest(requesters));
        let members = agents.iter().chain(&requesters).map(|(id, _)| id.clone()).collect();
        let names = Names::load(&mut db, members).await?;
        let of_member = |(id, totals): (MemberId, SpendTotals)| -> Result<SpendOfMember> {
            Ok(SpendOfMember { member: names.get(&id)?, totals })
        };
        let of_project = |(project_id, totals): (ProjectId, SpendTotals)| SpendOfProject {
            name: visible.project_names.get(&project_id).cloned(),
            project_id,
            totals,
        };
        Ok(SpendReport {
            from,
            to,
            timezone: actor.workspace.timezone.clone(),
            totals,
            days,
            agents: agents.into_iter().map(of_member).collect::<Result<_>>()?,
            projects: dearest(projects).into_iter().map(of_project).collect(),
            requesters: requesters.into_iter().map(of_member).collect::<Result<_>>()?,
            is_cut,
        })
    }
}

fn dearest<Key>(sums: Sums<Key>) -> Vec<(Key, SpendTotals)> {
    let mut all = Vec::from_iter(sums);
    all.sort_by_key(|(_, totals)| Reverse((totals.cost_micros, totals.runs)));
    all.truncate(MOST_NAMED);
    all
}
