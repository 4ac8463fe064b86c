//! An audit entry, with as much of it as the log, a feed or a socket would show the author.

use muster_model::activity::{self, Activity};
use muster_model::approvals::ApprovalStatus;
use muster_model::audit::{Action, Audience, AuditEntry, Change, wording};
use muster_model::ids::{Id, MemberId, ProjectId};
use muster_model::members::MemberName;
use muster_model::projects::Project;
use muster_model::{ErrorCode, Keyed, Page, Permission, Result};

use super::notice::{About, Notice, Particulars, asking, byline};
use crate::Muster;
use crate::access::rights::{Grants, project_rows, visibility};
use crate::access::{Actor, audit};
use crate::control::{approvals, decisions};
use crate::store::Connection;
use crate::work::activity::{describe, is_in_feeds};
use crate::work::live::{Onlooker, PASSED_ON, audience_of};

pub(super) async fn notice_of(
    muster: &Muster,
    db: &mut Connection,
    author: &Actor,
    seq: i64,
) -> Result<Option<Notice>> {
    // A large loss of rights pauses webhooks some time after it took effect.
    if !author.allows(Permission::WebhookManage) {
        return Ok(None);
    }
    let numbered = audit::select_entries(&author.workspace.id).with("AND seq = ?", seq);
    let Some(sealed) = audit::entries(db, numbered).await?.pop() else { return Ok(None) };
    let project = readable_project(db, author, sealed.project_id.as_ref()).await?;
    let sees_its_member = audience_of(&sealed) == Audience::MemberReaders
        && visibility::may_see(db, author, &MemberId::from(sealed.target.id.clone())).await?;
    let onlooker = Onlooker { actor: author, in_project: project.as_ref().map(|at| at.permissions), sees_its_member };
    let (action, reads_the_log) = (Action::from_key(&sealed.action), onlooker.reads_the_log());

    let (mut question, mut approval) = (None, None);
    let is_of_an_approval = sealed.action.starts_with("approval.");
    if let Some(id) = sealed.changes.get("decision_id").and_then(|change| change.to.as_deref()) {
        if is_of_an_approval {
            approval = approvals::readable_approval(muster, db, author, id).await?;
        } else if sealed.action.starts_with("decision.") {
            question = decisions::readable_question(db, author, id).await?;
        }
    }
    let is_told = if is_of_an_approval { approval.is_some() } else { onlooker.is_in_audience_of(&sealed) };
    if !is_told && !reads_the_log {
        return Ok(None);
    }

    let entry = as_shown(db, author, sealed.clone(), reads_the_log).await?;
    let described = match &project {
        Some(_) => describe(db, &author.workspace.id, Page::whole(vec![sealed.clone()])).await?.items.pop(),
        None => None,
    };
    let target = target_of(&entry, project.as_ref(), described.as_ref().and_then(|shown| shown.title.clone()));
    let in_feed = described.filter(|_| action.is_some_and(is_in_feeds));
    // Who changed a role or a setting is the log's alone. Who works in a project is not.
    let names_the_actor = reads_the_log
        || in_feed.is_some()
        || question.is_some()
        || approval.is_some()
        || matches!(action, Some(Action::DecisionAsked | Action::TaskImported))
        || entry.actor.id.as_str() == entry.target.id;
    let actor = names_the_actor.then(|| MemberName {
        id: entry.actor.id.clone(),
        kind: entry.actor.kind,
        display_name: entry.actor.display_name.clone(),
        sponsor_name: entry.actor.sponsor_name.clone(),
    });

    let (text, excerpt) = match question.filter(|_| action == Some(Action::DecisionAsked)) {
        Some(question) => asking(&question, &target.in_words().ok_or(ErrorCode::Internal)?),
        None => (
            sentence(&entry, actor.as_ref(), &target, project.as_ref(), in_feed.as_ref()),
            approval.as_ref().map(|approval| approval.summary.clone()),
        ),
    };
    let page = match approval.map(|approval| approval.status) {
        Some(ApprovalStatus::Pending) => "/inbox".to_owned(),
        Some(_) => "/approvals".to_owned(),
        None => page_of(&entry, &target, project.as_ref(), author.allows(Permission::AuditRead)),
    };
    let url = muster.link(&format!("/w/{}{page}", author.workspace.slug));
    let mut changes = entry.changes;
    changes.extend(in_feed.into_iter().flat_map(|shown| shown.changes));
    let data = Particulars {
        excerpt,
        actor,
        target: Some(target),
        changes,
        seq: Some(seq),
        entry: author.allows(Permission::AuditRead).then_some(sealed),
        ..Particulars::new(author, project.as_ref(), text, url)
    };
    Ok(Some(Notice { kind: entry.action, timestamp: entry.at, data }))
}

/// With what the author may do there.
async fn readable_project(db: &mut Connection, author: &Actor, id: Option<&ProjectId>) -> Result<Option<Project>> {
    let Some(id) = id else { return Ok(None) };
    let projects = project_rows::select().with("WHERE NOT p.is_deleted AND p.id = ?", id).all::<Project>(db).await?;
    let grants = Grants::load(db, &[&author.member], Some(id)).await?;
    Ok(grants.readable(&author.facts, &author.member, &projects).pop())
}

/// For those who cannot read the log, it keeps only the changes that a socket would pass on.
async fn as_shown(
    db: &mut Connection,
    author: &Actor,
    mut entry: AuditEntry,
    reads_the_log: bool,
) -> Result<AuditEntry> {
    if !reads_the_log {
        entry.changes.retain(|field, Change { from, to }| {
            *from = None;
            to.is_some() && PASSED_ON.contains(&field.as_str())
        });
    }
    if !author.allows(Permission::AuditRead) && !author.allows(Permission::MemberRead) {
        audit::hide_addresses(&mut entry);
    }
    audit::name_as_shown(db, &author.workspace.id, std::slice::from_mut(&mut entry)).await?;
    Ok(entry)
}

/// A task has a `title` only while it is in the entry's project.
fn target_of(AuditEntry { target, .. }: &AuditEntry, project: Option<&Project>, title: Option<String>) -> About {
    let name = match project.filter(|_| target.kind == "task") {
        Some(project) => target.name.replacen('#', &format!("{}-", project.key), 1),
        None => target.name.clone(),
    };
    About { kind: target.kind.clone(), id: target.id.clone(), name: Some(name).filter(|name| !name.is_empty()), title }
}

fn sentence(
    entry: &AuditEntry,
    actor: Option<&MemberName>,
    target: &About,
    project: Option<&Project>,
    in_feed: Option<&Activity>,
) -> String {
    let name = target.in_words();
    let deed =
        match (wording::deleted_by_retention(&entry.action), wording::around_target(&entry.action, name.is_some())) {
            (Some(what), _) => format!("Retention deleted {what}"),
            (None, (before, after)) => {
                let rest = name.zip(after).map(|(name, after)| name + after).unwrap_or_default();
                format!("{} {before}{rest}", actor.map_or_else(|| "Someone".to_owned(), byline))
            }
        };
    // A task's key names its project already.
    let place = project.filter(|_| !matches!(target.kind.as_str(), "task" | "project"));
    let place = place.map(|project| format!("in {}", project.name)).unwrap_or_default();
    let parts = match in_feed {
        Some(shown) => [deed, place, activity::summary_of_changes(shown)],
        None => [deed, wording::summary_of_changes(entry), place],
    };
    parts.iter().flat_map(|part| part.split_whitespace()).collect::<Vec<_>>().join(" ")
}

/// Inside the workspace. It holds no text of a user's but slugs.
fn page_of(entry: &AuditEntry, target: &About, project: Option<&Project>, reads_the_whole_log: bool) -> String {
    let noun = entry.action.split('.').next().unwrap_or_default();
    match (project, noun) {
        (_, "budget") => "/budgets".to_owned(),
        (Some(project), _) => {
            let inside = match (target.kind.as_str(), noun) {
                ("task", _) if target.title.is_some() => {
                    format!("/tasks/{}", entry.target.name.trim_start_matches('#'))
                }
                ("goal", _) if target.title.is_some() => format!("/goals/{}", target.id),
                (_, "knowledge") => "/knowledge".to_owned(),
                (_, "schedule" | "trigger") => "/automation".to_owned(),
                (_, "project_role" | "access_request" | "team" | "membership") => "/members".to_owned(),
                _ => "/activity".to_owned(),
            };
            format!("/p/{}{inside}", project.slug)
        }
        (None, "membership" | "invitation") => "/members".to_owned(),
        (None, "agent" | "token") => "/agents".to_owned(),
        (None, "team") => "/teams".to_owned(),
        (None, "role") => "/roles".to_owned(),
        (None, _) if reads_the_whole_log => "/audit".to_owned(),
        (None, _) => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use muster_model::Timestamp;
    use muster_model::audit::{AuditActor, Target};
    use muster_model::members::MemberKind;

    use super::*;

    #[test]
    fn every_action_has_a_sentence_that_names_its_target_where_it_has_a_place() {
        let actor = AuditActor {
            id: "mem_1".to_owned().into(),
            kind: MemberKind::Human,
            display_name: "Ada".to_owned(),
            sponsor_id: None,
            sponsor_name: None,
            token_id: None,
        };
        for action in Action::ALL {
            let entry = AuditEntry {
                seq: 1,
                at: Timestamp::from_micros(0),
                action: action.key().to_owned(),
                actor: actor.clone(),
                address: None,
                project_id: None,
                target: Target { kind: "thing".to_owned(), id: "1".to_owned(), name: "Atlas".to_owned() },
                changes: Default::default(),
                hmac: String::new(),
                role_names: Default::default(),
            };
            let text = sentence(&entry, None, &target_of(&entry, None, None), None, None);
            assert!(text.starts_with("Someone ") || text.starts_with("Retention deleted "), "{text}");
            assert!(!text.contains(['{', '.', '_']), "{text}");
            assert_eq!(text.contains("Atlas"), action.label().contains("{}"), "{text}");
        }
    }
}
