//! The job that mails inbox items. It holds no text: the letter is written at each try, from what its reader may see then.

use std::time::Duration;

use muster_model::ids::{AccountId, WorkspaceId};
use muster_model::inbox::{InboxEntry, InboxView, Subjects};
use muster_model::inbox_mail::MailMode;
use muster_model::members::MemberKind;
use muster_model::projects::Project;
use muster_model::time::MINUTE;
use muster_model::workspaces::Workspace;
use muster_model::{Result, Timestamp};
use serde::{Deserialize, Serialize};

use super::visible::{VisibleItems, entries};
use crate::Muster;
use crate::access::jobs::{Fate, Job, Setback};
use crate::access::rights::{MemberRecord, grants, workspace_rows};
use crate::access::{Unaudited, Upkeep};
use crate::people::mail::{Summary, SummaryEntry};
use crate::store::Connection;

const MOST_LISTED: usize = 30;
/// The most items of one workspace that a letter looks at.
const MOST_COUNTED: i64 = 1000;

#[derive(Serialize, Deserialize)]
pub(crate) struct InboxMail {
    pub account_id: AccountId,
    pub letter_id: String,
}

impl Job for InboxMail {
    const KIND: &'static str = "mail.inbox";
    const LEASE: Duration = MINUTE.saturating_mul(10);
    const TOO_LATE: &'static str = "it could not be delivered in time";

    async fn attempt(&self, muster: &Muster, upkeep: &Upkeep) -> Result<(), Setback> {
        let mut db = muster.read_as_upkeep(upkeep);
        let reader = "SELECT a.email, c.mode FROM accounts a JOIN mail_choices c ON c.account_id = a.id
            WHERE a.id = $1 AND a.is_verified";
        let Some((address, mode)) = sql!(reader, self.account_id).optional::<(String, MailMode)>(&mut db).await? else {
            return Ok(());
        };
        let places = "SELECT DISTINCT m.workspace_id FROM inbox_mail l JOIN inbox i ON i.id = l.item_id
            JOIN members m ON m.id = i.member_id WHERE l.account_id = $1 AND l.letter_id = $2 ORDER BY 1";
        let mut found = Vec::new();
        for workspace_id in sql!(places, self.account_id, self.letter_id).all::<WorkspaceId>(&mut db).await? {
            let Some(member) = MemberRecord::by_account(&mut db, &workspace_id, &self.account_id).await? else {
                continue;
            };
            if member.standing().shortfall(muster.now()).is_some() {
                muster.hold_mail(upkeep, self, &member.view.id).await?;
                continue;
            }
            let workspace = workspace_rows::load(&mut db, &workspace_id).await?;
            let (items, projects) = self.unread_in(&mut db, &workspace_id, member, muster.now()).await?;
            let wanted = items.iter().filter(|item| mode.mails(item.is_waiting()));
            found.extend(wanted.map(|item| (item.is_waiting(), describe(muster, item, &workspace, &projects))));
        }
        drop(db);
        let Some(subject) = subject(&found) else { return Ok(()) };
        found.sort_by_key(|(is_waiting, _)| !is_waiting);
        let summary = Summary {
            subject,
            left_out: found.len().saturating_sub(MOST_LISTED),
            entries: found.into_iter().take(MOST_LISTED).map(|(_, entry)| entry).collect(),
            unsubscribe_token: muster.unsubscribe_token(&self.account_id),
        };
        muster.send_summary(&self.letter_id, &address, summary).await
    }

    async fn conclude(&self, write: &mut Unaudited, fate: &Fate) -> Result<()> {
        if !matches!(fate, Fate::Retrying { .. }) {
            let forget = "DELETE FROM inbox_mail WHERE account_id = $1 AND letter_id = $2";
            sql!(forget, self.account_id, self.letter_id).execute(&mut write.tx).await?;
        }
        Ok(())
    }
}

impl InboxMail {
    /// The letter's items that are still unread and may be seen, with the projects that their owner may read.
    async fn unread_in(
        &self,
        db: &mut Connection,
        workspace_id: &WorkspaceId,
        member: MemberRecord,
        now: Timestamp,
    ) -> Result<(Vec<InboxEntry>, Vec<Project>)> {
        if !member.standing().is_active(now) {
            return Ok(Default::default());
        }
        let projects = grants::readable(db, workspace_id, &member.view, &member.facts(now)).await?;
        let visible = VisibleItems {
            members: vec![member.view.id],
            projects: projects.iter().map(|project| project.id.clone()).collect(),
            subjects: Subjects::All,
        };
        let unread = visible
            .select(InboxView::Open)
            .with(
                "AND i.state = 'unread' AND i.id IN (SELECT item_id FROM inbox_mail WHERE account_id = ?",
                &self.account_id,
            )
            .with("AND letter_id = ?)", &self.letter_id)
            .with("ORDER BY i.id DESC LIMIT ?", MOST_COUNTED);
        Ok((entries(db, unread).await?, projects))
    }
}

/// `None` if there is nothing to tell.
fn subject(found: &[(bool, SummaryEntry)]) -> Option<String> {
    let waiting = found.iter().filter(|(is_waiting, _)| *is_waiting).count();
    Some(match (found, waiting) {
        ([], _) => return None,
        ([(_, only)], _) => format!("{}: {:.120}", only.sentence, only.title),
        (all, 0) => format!("{} updates in Muster", all.len()),
        (all, _) if all.len() == waiting => format!("{waiting} things wait for you in Muster"),
        (all, _) => format!("{} updates in Muster, {waiting} waiting for you", all.len()),
    })
}

pub(crate) fn describe(
    muster: &Muster,
    item: &InboxEntry,
    workspace: &Workspace,
    projects: &[Project],
) -> SummaryEntry {
    let project = projects.iter().find(|project| Some(&project.id) == item.project_id());
    let (title, path, excerpt) = match item {
        InboxEntry::AboutTask(item) => {
            let others =
                if item.task_count > 1 { format!(", and {} more", item.task_count - 1) } else { String::new() };
            (format!("{} {}{others}", item.task_key, item.task_title), item.path(), item.excerpt.clone())
        }
        InboxEntry::Other(item) => (item.subject.title.clone(), item.path().to_owned(), None),
    };
    let (place, inside) = match project {
        Some(project) => (&project.name, format!("/p/{}", project.slug)),
        None => (&workspace.name, String::new()),
    };
    let agent = if item.actor().kind == MemberKind::Agent { " (agent)" } else { "" };
    // An approval is answered on its card, which its task shows only if a run waits for it.
    let page = if item.asks_for_approval() { "/inbox".to_owned() } else { format!("{inside}{path}") };
    SummaryEntry {
        sentence: format!("{}{agent} {} in {place}", item.actor().display_name, item.deed()),
        title,
        excerpt,
        link: muster.link(&format!("/w/{}{page}", workspace.slug)),
    }
}
