//! A workspace's webhook sends only while its author may manage it, and read its project if it has one.

use std::collections::BTreeSet;

use muster_model::audit::Action;
use muster_model::ids::MemberId;
use muster_model::impact::Named;
use muster_model::members::Member;
use muster_model::policy::Facts;
use muster_model::projects::Project;
use muster_model::webhooks::WebhookPause;
use muster_model::{Keyed, Permission, Result, Timestamp};

use super::endpoint::Endpoint;
use crate::access::rights::{MemberRecord, grants, project_rows};
use crate::access::{Actor, Affected, PlannedRights, Write};
use crate::store::{Connection, Query};
use crate::work::inbox;

/// Those that are on, or would come on again by themselves.
const FOLLOWS_ITS_AUTHOR: &str =
    "AND (w.pause IS NULL OR w.pause IN ('author_suspended', 'author_held')) ORDER BY w.id";

/// Pauses the webhooks whose author has lost the right, and resumes those that a suspension or a hold had paused.
pub(crate) async fn pause_unfounded(write: &mut Write, affected: Affected<'_>) -> Result<()> {
    let (in_doubt, mut told_of) = (authored(affected).then(FOLLOWS_ITS_AUTHOR), BTreeSet::new());
    for endpoint in in_doubt.all::<Endpoint>(&mut write.tx).await? {
        let pause = pause_for_its_author(&mut write.tx, &endpoint, write.muster.now()).await?;
        if pause != endpoint.pause {
            set_pause(write, endpoint, (pause, "its author's access changed"), &mut told_of).await?;
            if !write.has_room_for_a_consequence() {
                break;
            }
        }
    }
    Ok(())
}

/// For an author who may have been someone else so far. No check would notice that later, so none is left for a job.
pub(crate) async fn pause_all_of(write: &mut Write, author: &Member) -> Result<()> {
    let (theirs, mut told_of) = (authored(Affected::Member(&author.id)).then(FOLLOWS_ITS_AUTHOR), BTreeSet::new());
    for endpoint in theirs.all::<Endpoint>(&mut write.tx).await? {
        let why = (Some(WebhookPause::AuthorLostAccess), "the password of its unverified author was reset");
        set_pause(write, endpoint, why, &mut told_of).await?;
    }
    Ok(())
}

/// The webhooks that are on, and that a change would pause. Only those who may manage them learn their hosts.
pub(crate) async fn paused_by(
    db: &mut Connection,
    actor: &Actor,
    planned: &PlannedRights,
    readable: &[Project],
) -> Result<Vec<Named>> {
    let may_know_them = actor.account_id.is_some() && actor.allows(Permission::WebhookManage);
    let mut paused = Vec::new();
    for one in authored(planned.affected()).then("AND w.pause IS NULL ORDER BY w.id").all::<Endpoint>(db).await? {
        let place = match &one.project_id {
            Some(id) => readable.iter().find(|project| project.id == *id).map(|project| &project.name),
            None => Some(&actor.workspace.name),
        };
        let Some(place) = place else { continue };
        let (author, facts) = author_of(db, &one, actor.facts.now).await?;
        if pause_under(&planned.applied_to(&author, facts)).is_some() {
            let name = if may_know_them { one.host.as_str() } else { "a webhook" };
            paused.push(Named::new(&one.id, format!("{place}: {name}")));
        }
    }
    Ok(paused)
}

/// Why a workspace's webhook must send nothing now, whatever its row says. Rights can end before that is written down.
pub(crate) async fn pause_for_its_author(
    db: &mut Connection,
    endpoint: &Endpoint,
    now: Timestamp,
) -> Result<Option<WebhookPause>> {
    Ok(pause_under(&author_of(db, endpoint, now).await?.1))
}

fn authored(affected: Affected<'_>) -> Query {
    affected.narrow(Endpoint::select().then("JOIN members m ON m.id = w.author_id WHERE w.member_id IS NULL"))
}

/// With their facts in its project, if it has one.
async fn author_of(db: &mut Connection, endpoint: &Endpoint, now: Timestamp) -> Result<(Member, Facts)> {
    let author = MemberRecord::by_id(db, &endpoint.workspace_id, &endpoint.author_id).await?;
    let mut facts = author.facts(now);
    if let Some(project_id) = &endpoint.project_id {
        let project = project_rows::load(db, project_id).await?;
        facts = grants::facts_in(db, &facts, &author.view, &project).await?;
    }
    Ok((author.view, facts))
}

fn pause_under(author: &Facts) -> Option<WebhookPause> {
    let may_manage_it = |facts: &Facts| {
        facts.allows(Permission::WebhookManage) && (facts.project.is_none() || facts.allows(Permission::ProjectRead))
    };
    if may_manage_it(author) {
        author.shortfall().map(|_| WebhookPause::AuthorHeld)
    } else if may_manage_it(&author.clone().unsuspended()) {
        Some(WebhookPause::AuthorSuspended)
    } else {
        Some(WebhookPause::AuthorLostAccess)
    }
}

/// `told_of` holds the authors of whose webhooks the admins have heard in this change.
async fn set_pause(
    write: &mut Write,
    mut endpoint: Endpoint,
    (pause, reason): (Option<WebhookPause>, &str),
    told_of: &mut BTreeSet<MemberId>,
) -> Result<()> {
    let before = std::mem::replace(&mut endpoint.pause, pause);
    endpoint.failing_since = None;
    endpoint.store(&mut write.tx).await?;
    if pause.is_some() && told_of.insert(endpoint.author_id.clone()) {
        inbox::tell_of_paused_webhook(write, &endpoint.author_id).await?;
    }
    let event = endpoint
        .event(if pause.is_some() { Action::WebhookPaused } else { Action::WebhookResumed })
        .change_optional("paused", before.map(Keyed::key), pause.map(Keyed::key));
    write.record_where_it_belongs(event.set("reason", reason)).await
}
