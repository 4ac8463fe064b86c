//! The member list. Everyone who may read it sees the same, so a page of it is made once for each access version. Where
//! the workspace has demands on sign-in, those who manage members share a second copy, which says who falls short.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::sync::Arc;

use muster_model::demands::{Demands, Shortfall};
use muster_model::ids::{MemberId, WorkspaceId};
use muster_model::members::{MemberFilter, MemberKind, MemberList, MemberStatus};
use muster_model::time::MINUTE;
use muster_model::{ErrorCode, Page, Paging, Permission, Result, Timestamp};

use super::census::Census;
use crate::access::rights::{MemberRecord, member_rows, role_rows, visibility};
use crate::access::{Actor, Place, Read, Reusable};
use crate::store::Connection;
use crate::store::paging::Window;
use crate::text::input::{Form, given};
use crate::{Caller, Encoded, Muster};

const PAGES_BYTES: u64 = 8 * 1024 * 1024;
const CENSUSES_BYTES: u64 = 1024 * 1024;

pub(crate) struct Lists {
    pages: Reusable<Arc<Listing>>,
    censuses: Reusable<Census>,
}

struct Listing {
    view: MemberList,
    json: Arc<[u8]>,
}

impl Default for Lists {
    fn default() -> Self {
        Self { pages: Reusable::within(PAGES_BYTES), censuses: Reusable::within(CENSUSES_BYTES) }
    }
}

impl Muster {
    /// Ordered by name.
    pub async fn members(
        &self,
        caller: &Caller,
        workspace: &str,
        filter: &MemberFilter,
        paging: &Paging,
    ) -> Result<MemberList> {
        Ok(self.listing(caller, workspace, filter, paging).await?.view.clone())
    }

    pub async fn encoded_members(
        &self,
        caller: &Caller,
        workspace: &str,
        filter: &MemberFilter,
        paging: &Paging,
    ) -> Result<Encoded<MemberList>> {
        Ok(Encoded { json: self.listing(caller, workspace, filter, paging).await?.json.clone(), of: PhantomData })
    }

    async fn listing(
        &self,
        caller: &Caller,
        workspace: &str,
        filter: &MemberFilter,
        paging: &Paging,
    ) -> Result<Arc<Listing>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Permission::MemberRead).await?;
        let with_shortfalls = actor.workspace.demands() != Demands::default() && actor.allows(Permission::MemberManage);
        let question = serde_json::to_string(&(filter, paging, with_shortfalls)).map_err(|_| ErrorCode::Internal)?;
        if let Some(listing) = self.0.member_lists.pages.get(&actor, &question) {
            return Ok(listing);
        }
        let now = actor.facts.now;
        let Page { items, next_cursor } = page(&mut db, &actor.workspace.id, now, filter, paging).await?;
        let shortfalls = if with_shortfalls { shortfalls_among(&items, now) } else { BTreeMap::new() };
        let items = items.into_iter().map(|record| visibility::as_of(now, record.view)).collect();
        let Census { counts, until } = self.census(&mut db, &actor).await?;
        let view = MemberList { items, next_cursor, counts, shortfalls };
        let json: Arc<[u8]> = serde_json::to_vec(&view).map_err(|_| ErrorCode::Internal)?.into();
        // The view takes up to twice the room of its JSON.
        let (bytes, listing) = (3 * json.len(), Arc::new(Listing { view, json }));
        // Activity moves no access version, so a page lags behind it by this much at most.
        let until = until.into_iter().fold(now + MINUTE, Timestamp::min);
        self.0.member_lists.pages.keep(&actor, question, listing.clone(), Some(until), bytes);
        Ok(listing)
    }

    async fn census(&self, db: &mut Connection, actor: &Actor) -> Result<Census> {
        let censuses = &self.0.member_lists.censuses;
        if let Some(census) = censuses.get(actor, "") {
            return Ok(census);
        }
        let census = Census::take(db, &actor.workspace.id, actor.facts.now).await?;
        censuses.keep(actor, String::new(), census.clone(), census.until, 0);
        Ok(census)
    }
}

/// What is stored of someone who has left goes stale, so they are left out.
fn shortfalls_among(records: &[MemberRecord], now: Timestamp) -> BTreeMap<String, Shortfall> {
    let present = records.iter().filter(|record| record.view.status != MemberStatus::Inactive);
    present.filter_map(|record| Some((record.view.id.to_string(), record.facts(now).shortfall()?))).collect()
}

/// This function is not told who asks, so its result is safe to share between readers.
async fn page(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    now: Timestamp,
    filter: &MemberFilter,
    paging: &Paging,
) -> Result<Page<MemberRecord>> {
    let mut form = Form::default();
    let pattern = form.search("q", given(&filter.q));
    let kind = form.choice::<MemberKind>("kind", given(&filter.kind));
    let status = form.choice::<MemberStatus>("status", given(&filter.status));
    form.finish()?;
    let role = match given(&filter.role) {
        Some(key) => Some(role_rows::find(db, workspace_id, key).await?),
        None => None,
    };
    let window = Window::<(String, MemberId)>::new(paging)?;

    let mut query = MemberRecord::select(workspace_id)
        .with_some("AND (strpos(m.folded_name, ?) > 0 OR strpos(m.email, ?) > 0)", pattern)
        .with_some("AND m.kind = ?", kind)
        .with_some("AND m.id IN (SELECT member_id FROM team_members WHERE team_id = ?)", given(&filter.team))
        .with_some("AND m.role = ?", role.map(|role| role.key))
        .with_some(ASSIGNABLE, filter.assignable.filter(|only| *only).map(|_| now));
    query = match status {
        Some(MemberStatus::Inactive) => query.with("AND (m.status = 'inactive' OR m.expires_at <= ?)", now),
        status => query.with(member_rows::IS_PRESENT, now).with_some("AND m.status = ?", status),
    };
    if let Some((name, id)) = &window.after {
        query = query.with("AND (m.folded_name, m.id) > (?,", name).with("?)", id);
    }
    let records: Vec<MemberRecord> = query.with("ORDER BY m.folded_name, m.id LIMIT ?", window.rows()).all(db).await?;
    Ok(window.page(records, |last| (last.folded_name.clone(), last.view.id.clone())))
}

/// The member is active at the time `?`, and so is their sponsor if they have one.
const ASSIGNABLE: &str = "AND m.status = 'active' AND (m.expires_at IS NULL OR m.expires_at > ?)
    AND (s.id IS NULL OR (s.status = 'active' AND s.shortfall IS NULL AND (s.expires_at IS NULL OR s.expires_at > ?)))";
