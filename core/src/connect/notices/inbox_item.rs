//! An inbox item, in the words of the inbox's mail, with the question or approval that waits behind it.

use muster_model::ids::InboxId;
use muster_model::inbox::{InboxEntry, InboxKind};
use muster_model::inbox_webhooks::InboxItems;
use muster_model::{Keyed, Result};

use super::notice::{About, Notice, Particulars, asking};
use crate::Muster;
use crate::access::Actor;
use crate::control::{approvals, decisions};
use crate::store::Connection;
use crate::work::inbox;

pub(super) async fn notice_of(
    muster: &Muster,
    db: &mut Connection,
    owner: &Actor,
    id: &InboxId,
) -> Result<Option<Notice>> {
    let chosen =
        sql!("SELECT events FROM webhooks WHERE member_id = $1", owner.member.id).optional::<String>(db).await?;
    let Some(chosen) = chosen.filter(|_| !owner.workspace.forbid_inbox_webhooks) else { return Ok(None) };
    let projects = owner.readable_projects(db).await?;
    let readable = projects.iter().map(|project| project.id.clone()).collect();
    let item = inbox::unread_item(db, &owner.member.id, readable, id).await?;
    let Some(item) = item.filter(|item| item.is_waiting() || chosen == InboxItems::All.key()) else { return Ok(None) };

    let (kind, timestamp, target) = match &item {
        InboxEntry::AboutTask(item) => {
            let (name, title) = (Some(item.task_key.clone()), Some(item.task_title.clone()));
            (item.kind, item.created_at, About { kind: "task".to_owned(), id: item.task_id.to_string(), name, title })
        }
        InboxEntry::Other(item) => {
            let (kind, name) = (item.subject.kind.key().to_owned(), Some(item.subject.title.clone()));
            (item.kind, item.created_at, About { kind, id: item.subject.id.clone(), name, title: None })
        }
    };
    let mailed = inbox::describe(muster, &item, &owner.workspace, &projects);
    // An item about a project or a workspace names it in its sentence.
    let is_named = matches!(target.kind.as_str(), "project" | "workspace");
    let mut text = if is_named { mailed.sentence } else { format!("{}: {}", mailed.sentence, mailed.title) };
    let mut excerpt = mailed.excerpt;
    if let (InboxKind::Question, InboxEntry::AboutTask(item)) = (kind, &item)
        && let Some(question) = decisions::waiting_question(db, owner, &item.task_id).await?
    {
        (text, excerpt) = asking(&question, &target.in_words().unwrap_or_default());
    } else if kind == InboxKind::ApprovalRequested {
        let approval = approvals::waiting_approval(muster, db, owner, (&item.actor().id, target.id.as_str())).await?;
        excerpt = approval.map(|approval| approval.summary);
    }

    let project = projects.iter().find(|project| Some(&project.id) == item.project_id());
    let data = Particulars {
        excerpt,
        actor: Some(item.actor().clone()),
        target: Some(target),
        item: Some(item),
        ..Particulars::new(owner, project, text, mailed.link)
    };
    Ok(Some(Notice { kind: format!("inbox.{}", kind.key()), timestamp, data }))
}
