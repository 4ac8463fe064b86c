//! A member asks for a role, or thinks better of it.

use muster_model::access_requests::{AccessRequest, NewAccessRequest};
use muster_model::audit::Action;
use muster_model::ids::{DecisionId, Id};
use muster_model::inbox::InboxKind;
use muster_model::policy::{Facts, access_requests};
use muster_model::roles::ProjectRole;
use muster_model::{Error, ErrorCode, Keyed, Result, limits};

use super::end::{cancel, check_pending};
use super::read::load;
use crate::access::audit::Event;
use crate::access::{Need, Place, rate_limit};
use crate::store::keys::new_id;
use crate::text::input::{Form, given};
use crate::text::secrets::masked;
use crate::work::inbox;
use crate::{Caller, Muster};

impl Muster {
    /// Asking for the same again gives the request that is pending. Asking for something else replaces it.
    pub async fn request_access(
        &self,
        caller: &Caller,
        project: &str,
        input: NewAccessRequest,
    ) -> Result<AccessRequest> {
        let mut write = self.write(caller, Place::Project(project), Need::Membership).await?;
        let (project, member_id) = (write.actor.project()?, write.actor.member.id.clone());
        let (role, mut form) = (ProjectRole::granted_as(&input.role)?, Form::default());
        let hours = input.hours.map(|hours| form.number("hours", Some(hours), limits::REQUESTED_HOURS));
        let reason =
            given(&input.reason).map(|reason| masked(form.short_text("reason", reason, limits::REQUEST_REASON)));
        form.finish()?;
        // A role gives nothing that a token withholds, so the member is judged without it.
        let own = Facts { token: Default::default(), ..write.actor.facts.clone() };
        if !access_requests::would_add(&own, role) {
            return Err(
                ErrorCode::AlreadyMember.saying("You hold all that this role gives already. Ask for a higher one.")
            );
        }

        let pending = "SELECT id FROM access_requests WHERE member_id = $1 AND project_id = $2 AND status = 'pending'";
        if let Some(id) = sql!(pending, member_id, project.id).optional::<DecisionId>(&mut write.tx).await? {
            let earlier = load(&mut write.tx, &write.actor, id.as_str()).await?.view;
            if (earlier.role, earlier.hours, &earlier.reason) == (role, hours, &reason) {
                return Ok(earlier);
            }
            let cancelled = cancel(&mut write, &project, &id, &member_id).await?;
            write.record(cancelled.set("reason", "replaced by a new one")).await?;
        }
        rate_limit::ACCESS_REQUESTS.bucket(self, &[member_id.as_str()]).spend(&mut write.tx).await?;
        let id = new_id::<DecisionId>();
        sql!(
            "INSERT INTO access_requests (id, workspace_id, project_id, member_id, role, hours, status, created_at, reason)
             VALUES ($1, $2, $3, $4, $5, $6, 'pending', $7, $8)",
            id,
            project.workspace_id,
            project.id,
            member_id,
            role,
            hours,
            self.now(),
            reason,
        )
        .execute(&mut write.tx)
        .await?;

        let request = load(&mut write.tx, &write.actor, id.as_str()).await?.view;
        let asked: Vec<_> = request.waits_for.iter().map(|member| member.id.clone()).collect();
        inbox::notify(&mut write, &project, InboxKind::AccessRequested, &asked).await?;
        let event =
            Event::about(Action::AccessRequested, &project).set("decision_id", id).set("project_role", role.key());
        write.commit(event.change_optional("hours", None::<i64>, hours)).await?;
        Ok(request)
    }

    /// For the requester, or the sponsor of the agent that asked.
    pub async fn withdraw_access_request(&self, caller: &Caller, project: &str, id: &str) -> Result<()> {
        let mut write = self.write(caller, Place::Project(project), Need::Membership).await?;
        let seen = load(&mut write.tx, &write.actor, id).await?;
        let (request, project) =
            (seen.is_own.then_some(seen.view).ok_or_else(Error::not_found)?, write.actor.project()?);
        check_pending(&request)?;
        let cancelled = cancel(&mut write, &project, &request.id, &request.requester.id).await?;
        write.commit(cancelled).await
    }
}
