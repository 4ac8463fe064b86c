//! Showing deliveries. A reader sees those that they may read now, and those that were sent in their name.

use muster_model::ids::WebhookDeliveryId;
use muster_model::webhook_deliveries::WebhookDelivery;
use muster_model::{Page, Paging, Permission, Result, limits};

use super::record::DeliveryRecord;
use crate::access::{Actor, Need, Place, Read};
use crate::connect::webhooks::{Endpoint, managed};
use crate::store::Connection;
use crate::store::paging::Window;
use crate::{Caller, Muster};

/// Each is judged and written by itself, so a page ends early after this many, shown or not.
const MOST_JUDGED: usize = 300;

impl Muster {
    /// Newest first. Like the other operations on deliveries, it also takes the id of the caller's personal webhook.
    pub async fn webhook_deliveries(
        &self,
        caller: &Caller,
        workspace: &str,
        webhook: &str,
        paging: &Paging,
    ) -> Result<Page<WebhookDelivery>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let endpoint = own_or_managed(&mut db, &actor, webhook).await?;
        let limit = paging.limit.map(|limit| limit.min(limits::DEFAULT_PAGE_SIZE));
        let window = Window::<WebhookDeliveryId>::new(&Paging { limit, cursor: paging.cursor.clone() })?;

        let mut query = DeliveryRecord::select(&endpoint.id).with_some("AND d.id < ?", window.after.as_ref());
        // However much happens in projects that the reader cannot see, it shortens no page.
        if !actor.allows(Permission::AuditRead) {
            let projects = actor.readable_projects(&mut db).await?;
            query = query
                .with("AND (d.event_seq IS NULL OR d.sent_for = ?", &actor.member.id)
                .with("OR EXISTS (SELECT 1 FROM events e WHERE e.workspace_id = ?", &endpoint.workspace_id)
                .then("AND e.seq = d.event_seq AND (e.project_id IS NULL")
                .with_list("OR e.project_id IN", projects.into_iter().map(|project| project.id))
                .then(")))");
        }
        let records: Vec<DeliveryRecord> =
            query.with("ORDER BY d.id DESC LIMIT ?", MOST_JUDGED as i64).all(&mut db).await?;
        let stopped_at = records.get(MOST_JUDGED - 1).map(|last| last.id.clone());
        let mut shown = Vec::new();
        for record in records {
            shown.extend(self.view_delivery(&mut db, &actor, &endpoint, record).await?);
            if shown.len() as i64 == window.rows() {
                break;
            }
        }
        Ok(window.page_or_part(shown, |last| last.id.clone(), stopped_at))
    }

    /// `None` if the actor must not learn of it.
    pub(super) async fn view_delivery(
        &self,
        db: &mut Connection,
        actor: &Actor,
        endpoint: &Endpoint,
        record: DeliveryRecord,
    ) -> Result<Option<WebhookDelivery>> {
        let body = record.body_for(self, db, endpoint, &actor.member.id).await?;
        let is_known = body.is_some() || record.sent_for.as_ref() == Some(&actor.member.id);
        let body = body.filter(|_| actor.member.id == endpoint.author_id).map(|body| body.text);
        Ok(is_known.then(|| record.into_view(body)))
    }
}

/// Someone else's personal webhook does not exist, even for those who manage the workspace's.
pub(super) async fn own_or_managed(db: &mut Connection, actor: &Actor, webhook: &str) -> Result<Endpoint> {
    let own = Endpoint::select().with("WHERE w.id = ?", webhook).with("AND w.member_id = ?", &actor.member.id);
    match own.optional::<Endpoint>(db).await? {
        Some(own) => actor.require_person().map(|()| own),
        None => managed(db, actor, webhook).await,
    }
}
