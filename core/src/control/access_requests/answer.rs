//! Approving a request, which is a grant of the approver's own, or rejecting it. The workspace's lock makes one answer win.

use muster_model::access_requests::{AccessAnswer, AccessRequest};
use muster_model::audit::Action;
use muster_model::decisions::DecisionAnswer;
use muster_model::ids::Id;
use muster_model::inbox::InboxKind;
use muster_model::members::MemberStatus;
use muster_model::policy::access_requests;
use muster_model::policy::project_membership::Step;
use muster_model::{Error, ErrorCode, Keyed, Result, Timestamp};

use super::end::check_pending;
use super::read::{Seen, load};
use crate::access::audit::Event;
use crate::access::rights::MemberInProject;
use crate::access::{Need, Place, Write};
use crate::people::project_members;
use crate::text::input::given;
use crate::work::inbox;
use crate::{Caller, Muster};

impl Muster {
    pub async fn answer_access_request(
        &self,
        caller: &Caller,
        id: &str,
        input: DecisionAnswer,
    ) -> Result<AccessRequest> {
        let mut write = self.write(caller, Place::Decision(id), Need::Membership).await?;
        let Seen { view: request, is_own } = load(&mut write.tx, &write.actor, id).await?;
        write.actor.check(access_requests::may_answer(&write.actor.facts, request.role, is_own))?;
        check_pending(&request)?;
        let answer = match (given(&input.option), given(&input.text)) {
            (Some(key), None) | (None, Some(key)) => AccessAnswer::from_key(key),
            _ => None,
        };
        let answer =
            answer.ok_or_else(|| Error::invalid("option", "Answer with approve or reject, and nothing else."))?;
        let (until, news) = match answer {
            AccessAnswer::Approve => (grant(&mut write, &request).await?, InboxKind::AccessApproved),
            AccessAnswer::Reject => (None, InboxKind::AccessRejected),
        };

        let record =
            "UPDATE access_requests SET status = 'answered', answer = $2, answered_by = $3, granted_until = $4,
            ended_at = $5 WHERE id = $1";
        sql!(record, id, answer, write.actor.member.id, until, self.now()).execute(&mut write.tx).await?;
        let (project, requester) = (write.actor.project()?, request.requester);
        inbox::settle_access_request(&mut write, &project.id, &requester.id).await?;
        inbox::notify(&mut write, &project, news, std::slice::from_ref(&requester.id)).await?;
        let answered = load(&mut write.tx, &write.actor, id).await?.view;
        let event =
            Event::about(Action::AccessRequestAnswered, &project).set("decision_id", id).set("answer", answer.key());
        write.commit(event.set("requester", requester.display_name).set("project_role", request.role.key())).await?;
        Ok(answered)
    }
}

/// Returns when the role ends. It never takes away what the requester was given while the request waited.
async fn grant(write: &mut Write, request: &AccessRequest) -> Result<Option<Timestamp>> {
    let (project, now) = (write.actor.project()?, write.actor.facts.now);
    let target = MemberInProject::find(&mut write.tx, &project, request.requester.id.as_str(), now).await?;
    let target =
        target.filter(|target| target.record.view.status != MemberStatus::Inactive && target.facts.sees_project());
    let gone =
        || ErrorCode::InvalidTransition.saying("The requester is no longer in this project. Reject the request.");
    let target = target.ok_or_else(gone)?;
    let end = access_requests::end_of(request, now);
    if let Some(until) = access_requests::held_long_enough(&target.facts.clone().unsuspended(), request.role, end) {
        return Ok(until);
    }
    let (granted, event) =
        project_members::change_direct_role(write, target, Step::Grant(request.role), Some(end)).await?;
    write.record_all(event.into_iter().collect()).await?;
    Ok(granted.direct_role_expires_at)
}
