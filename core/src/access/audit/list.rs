//! Reading the log.

use std::time::Duration;

use muster_model::audit::{Action, AuditEntry, AuditFilter};
use muster_model::ids::WorkspaceId;
use muster_model::time::DAY;
use muster_model::{Keyed, Page, Paging, Permission, Result, Timestamp};

use super::record::{EntryRecord, select_entries};
use crate::access::{Actor, Place, Read};
use crate::store::paging::Window;
use crate::store::{Connection, Query};
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

impl Muster {
    /// Newest first.
    pub async fn audit_log(
        &self,
        caller: &Caller,
        workspace: &str,
        filter: &AuditFilter,
        paging: &Paging,
    ) -> Result<Page<AuditEntry>> {
        search(self.read(caller, Place::Workspace(workspace), Permission::AuditRead).await?, filter, paging).await
    }

    pub async fn project_audit_log(
        &self,
        caller: &Caller,
        project: &str,
        filter: &AuditFilter,
        paging: &Paging,
    ) -> Result<Page<AuditEntry>> {
        let read = self.read(caller, Place::Project(project), Permission::ProjectAudit).await?;
        // A guest may own a project, and still sees nobody's address.
        let sees_addresses = read.actor.allows(Permission::MemberRead);
        Ok(search(read, filter, paging).await?.map(|mut entry| {
            if !sees_addresses {
                hide_addresses(&mut entry);
            }
            entry
        }))
    }
}

async fn search(Read { mut db, actor }: Read, filter: &AuditFilter, paging: &Paging) -> Result<Page<AuditEntry>> {
    let mut page = newest_first(&mut db, matching(&actor, filter)?, paging).await?;
    name_as_shown(&mut db, &actor.workspace.id, &mut page.items).await?;
    Ok(page)
}

/// Hides the names of deleted users, and adds those of custom roles.
pub(crate) async fn name_as_shown(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    page: &mut [AuditEntry],
) -> Result<()> {
    super::hide_deleted_users(db, workspace_id, page).await?;
    super::role_names::add_to(db, workspace_id, page).await
}

pub(crate) fn hide_addresses(entry: &mut AuditEntry) {
    entry.address = None;
    if entry.target.kind == "invitation" {
        entry.target.name = "someone".to_owned();
    }
}

/// The start of a query for the entries at the actor's place that pass `filter`.
pub(super) fn matching(actor: &Actor, filter: &AuditFilter) -> Result<Query> {
    let mut form = Form::default();
    let actions = given(&filter.action).map(|action| actions_named(&mut form, action));
    let from = given(&filter.from).and_then(|from| instant(&mut form, "from", from, Duration::ZERO));
    let to = given(&filter.to).and_then(|to| instant(&mut form, "to", to, DAY - Duration::from_micros(1)));
    form.finish()?;
    let by = given(&filter.actor).map(|by| actor.id_of(by));
    let mut query = select_entries(&actor.workspace.id)
        .with_some("AND project_id = ?", actor.project_id())
        .with_some("AND actor_id = ?", by)
        .with_some("AND at >= ?", from)
        .with_some("AND at <= ?", to);
    if let Some(actions) = actions {
        query = query.with_list("AND action IN", actions);
    }
    Ok(query)
}

/// One page of the entries that `query` selects from `events`.
pub(crate) async fn newest_first(db: &mut Connection, query: Query, paging: &Paging) -> Result<Page<AuditEntry>> {
    let window = Window::<i64>::new(paging)?;
    let query = query.with_some("AND seq < ?", window.after).with("ORDER BY seq DESC LIMIT ?", window.rows());
    let records: Vec<EntryRecord> = query.all(db).await?;
    Ok(window.page(records, |last| last.seq).map(EntryRecord::into_view))
}

/// Oldest first, and unfiltered: the caller decides who sees which.
pub(crate) async fn entries_after(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    seq: i64,
    limit: i64,
) -> Result<Vec<AuditEntry>> {
    let records = select_entries(workspace_id).with("AND seq > ?", seq).with("ORDER BY seq LIMIT ?", limit);
    entries(db, records).await
}

pub(crate) async fn entries(db: &mut Connection, records: Query) -> Result<Vec<AuditEntry>> {
    Ok(records.all(db).await?.into_iter().map(EntryRecord::into_view).collect())
}

/// `name` is one action, or a noun that stands for all of its actions.
fn actions_named(form: &mut Form, name: &str) -> Vec<&'static str> {
    let matches = |key: &&str| *key == name || key.split('.').next() == Some(name);
    let actions: Vec<_> = Action::ALL.iter().map(|action| action.key()).filter(matches).collect();
    if actions.is_empty() {
        form.reject("action", "Name an action such as membership.removed, or a noun such as membership.");
    }
    actions
}

/// A time, or a day with `into_day` added to its start.
fn instant(form: &mut Form, field: &str, text: &str, into_day: Duration) -> Option<Timestamp> {
    // In an address, an offset's unescaped plus sign arrives as a space.
    let time = Timestamp::parse(text).or_else(|| Timestamp::parse(&text.replace(' ', "+")));
    let time = time.or_else(|| Timestamp::start_of(text).map(|start| start + into_day));
    if time.is_none() {
        form.reject(field, "Give a day such as 2030-01-31, or a time such as 2030-01-31T09:00:00Z.");
    }
    time
}
