//! Decisions of every kind as one series: what runs ask, and requests for access.

use muster_model::agents::Waiting;
use muster_model::decisions::{AnyDecision, DecisionAnswer, DecisionFilter};
use muster_model::{Page, Paging, Result};

use crate::access::{Need, Place, Read};
use crate::control::access_requests;
use crate::store::paging::merged_newest_first;
use crate::{Caller, Muster};

impl Muster {
    pub async fn any_decision(&self, caller: &Caller, id: &str, waiting: Waiting) -> Result<AnyDecision> {
        match self.is_about_access(caller, id).await? {
            true => self.access_request(caller, id, waiting).await.map(AnyDecision::Access),
            false => self.decision(caller, id, waiting).await.map(AnyDecision::OfRun),
        }
    }

    pub async fn answer_any_decision(&self, caller: &Caller, id: &str, answer: DecisionAnswer) -> Result<AnyDecision> {
        // A visitor of a public project is refused as at every other write.
        self.admit_to_write(caller, Place::Decision(id), Need::Membership).await?;
        match self.is_about_access(caller, id).await? {
            true => self.answer_access_request(caller, id, answer).await.map(AnyDecision::Access),
            false => self.answer_decision(caller, id, answer).await.map(AnyDecision::OfRun),
        }
    }

    /// Newest first.
    pub async fn all_decisions(
        &self,
        caller: &Caller,
        workspace: &str,
        filter: &DecisionFilter,
        paging: &Paging,
    ) -> Result<Page<AnyDecision>> {
        let of_runs = self.decisions(caller, workspace, filter, paging).await?.map(AnyDecision::OfRun);
        let requests = self.access_requests(caller, workspace, filter, paging).await?.map(AnyDecision::Access);
        merged_newest_first(paging, [of_runs, requests], |decision| decision.id().clone())
    }

    async fn is_about_access(&self, caller: &Caller, id: &str) -> Result<bool> {
        let Read { mut db, .. } = self.read(caller, Place::Decision(id), Need::Membership).await?;
        access_requests::is_one(&mut db, id).await
    }
}
