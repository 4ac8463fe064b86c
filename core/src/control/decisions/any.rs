//! Decisions of every kind as one series: what runs ask, requests for access, and approvals.

use muster_model::agents::Waiting;
use muster_model::approvals::ApprovalStatus;
use muster_model::decisions::{AnyDecision, DecisionAnswer, DecisionFilter};
use muster_model::{Keyed, Page, Paging, Result};

use crate::access::{Need, Place, Read};
use crate::control::access_requests;
use crate::store::paging::merged_newest_first;
use crate::text::input::given;
use crate::{Caller, Muster};

impl Muster {
    pub async fn any_decision(&self, caller: &Caller, id: &str, waiting: Waiting) -> Result<AnyDecision> {
        if self.is_an_approval(caller, id).await? {
            return self.approval(caller, id, waiting).await.map(AnyDecision::Approval);
        }
        match self.is_about_access(caller, id).await? {
            true => self.access_request(caller, id, waiting).await.map(AnyDecision::Access),
            false => self.decision(caller, id, waiting).await.map(AnyDecision::OfRun),
        }
    }

    pub async fn answer_any_decision(&self, caller: &Caller, id: &str, answer: DecisionAnswer) -> Result<AnyDecision> {
        if self.is_an_approval(caller, id).await? {
            return self.answer_approval(caller, id, answer).await.map(AnyDecision::Approval);
        }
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
        // A status that no kind has is refused by the first list.
        let is_of_approvals = given(&filter.status).map(|status| ApprovalStatus::from_key(status).is_some());
        let mut pages = Vec::new();
        if is_of_approvals != Some(true) || given(&filter.status) == Some(ApprovalStatus::Pending.key()) {
            pages.push(self.decisions(caller, workspace, filter, paging).await?.map(AnyDecision::OfRun));
            pages.push(self.access_requests(caller, workspace, filter, paging).await?.map(AnyDecision::Access));
        }
        if is_of_approvals != Some(false) {
            pages.push(self.approvals(caller, workspace, filter, paging).await?.map(AnyDecision::Approval));
        }
        merged_newest_first(paging, pages, |decision| decision.id().clone())
    }

    async fn is_about_access(&self, caller: &Caller, id: &str) -> Result<bool> {
        let Read { mut db, .. } = self.read(caller, Place::Decision(id), Need::Membership).await?;
        access_requests::is_one(&mut db, id).await
    }
}
