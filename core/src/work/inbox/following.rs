//! Who follows a task, and what they hear. Following is worked out from the task each time, and only choices are stored.

use muster_model::following::{FollowInput, FollowReason, Following};
use muster_model::ids::{CommentId, InboxId, MemberId};
use muster_model::inbox::InboxKind;
use muster_model::members::MemberKind;
use muster_model::tasks::TaskStatus;
use muster_model::{Error, Permission, Result};

use super::notify;
use crate::access::audit::Subject;
use crate::access::rights::MemberInProject;
use crate::access::{Place, Read, Write};
use crate::{Caller, Muster};

/// Telling more would hold up the workspace.
const MOST_FOLLOWERS_TOLD: i64 = 500;

/// An agent works through far more tasks than it could read about, so it follows only those that it chooses. For
/// the same reason, importing a task does not count as creating it.
const FOLLOWERS: &str = "SELECT m.id FROM members m WHERE m.id IN (
        SELECT creator_id FROM tasks WHERE id = $1 AND NOT EXISTS (SELECT 1 FROM imported_tasks WHERE task_id = $1)
        UNION SELECT assignee_id FROM tasks WHERE id = $1
        UNION SELECT reviewer_id FROM tasks WHERE id = $1 UNION SELECT author_id FROM comments WHERE task_id = $1
        UNION SELECT member_id FROM task_followers WHERE task_id = $1)
    AND COALESCE((SELECT is_following FROM task_followers WHERE task_id = $1 AND member_id = m.id), m.kind = 'human')
    AND m.id <> $2 AND m.status <> 'inactive' ORDER BY m.id LIMIT $3";

impl Muster {
    pub async fn following(&self, caller: &Caller, task: &str) -> Result<Following> {
        let Read { mut db, actor } = self.read(caller, Place::Task(task), Permission::ProjectRead).await?;
        let ties = "SELECT (SELECT is_following FROM task_followers WHERE task_id = $1 AND member_id = $2) AS chosen,
                COALESCE(assignee_id = $2, FALSE) AS assignee, COALESCE(reviewer_id = $2, FALSE) AS reviewer,
                creator_id = $2 AND NOT EXISTS (SELECT 1 FROM imported_tasks WHERE task_id = $1) AS creator,
                EXISTS (SELECT 1 FROM comments WHERE task_id = $1 AND author_id = $2) AS commenter
            FROM tasks WHERE id = $1";
        let ties = sql!(ties, task, actor.member.id).rows(&mut db).await?.pop().ok_or_else(Error::not_found)?;
        if let Some(following) = ties.get("chosen")? {
            return Ok(Following::chosen(following));
        }
        // The reasons that last come first.
        for (tie, reason) in [
            ("creator", FollowReason::Creator),
            ("commenter", FollowReason::Commenter),
            ("assignee", FollowReason::Assignee),
            ("reviewer", FollowReason::Reviewer),
        ] {
            if actor.member.kind == MemberKind::Human && ties.get(tie)? {
                return Ok(reason.into());
            }
        }
        Ok(FollowReason::Uninvolved.into())
    }

    /// Nobody else sees the choice, so it is not logged.
    pub async fn follow_task(&self, caller: &Caller, task: &str, input: FollowInput) -> Result<Following> {
        let actor = self.admit_to_write(caller, Place::Task(task), Permission::ProjectRead).await?.into_actor();
        let choose =
            "INSERT INTO task_followers (task_id, member_id, is_following) SELECT id, $2, $3 FROM tasks WHERE id = $1
                      ON CONFLICT (task_id, member_id) DO UPDATE SET is_following = $3";
        match self.write_as_member_privately(&actor, sql!(choose, task, actor.member.id, input.following)).await? {
            0 => Err(Error::not_found()),
            _ => Ok(Following::chosen(input.following)),
        }
    }
}

/// Ends an action that moved `task` between two statuses, perhaps with a comment. Call it after those whom the action
/// addresses were told, so that they do not hear of it twice.
pub(crate) async fn tell_followers(
    write: &mut Write,
    task: &impl Subject,
    (from, to): (TaskStatus, TaskStatus),
    comment_id: Option<&CommentId>,
) -> Result<()> {
    use TaskStatus::*;
    let news = match to {
        _ if from == to => None,
        Review => Some(InboxKind::Submitted),
        Done => Some(InboxKind::Completed),
        Failed => Some(InboxKind::Failed),
        Blocked => Some(InboxKind::Blocked),
        Cancelled => Some(InboxKind::Cancelled),
        Backlog | Todo | InProgress => {
            matches!(from, Done | Failed | Blocked | Cancelled).then_some(InboxKind::Reopened)
        }
    };
    if let Some(kind) = news.or(comment_id.map(|_| InboxKind::Comment)) {
        tell(write, task, kind).await?;
    }
    match comment_id {
        Some(comment_id) => link_comment(write, task, comment_id).await,
        None => Ok(()),
    }
}

/// Call it after those whom the comment mentions were told.
pub(crate) async fn tell_of_comment(write: &mut Write, task: &impl Subject, comment_id: &CommentId) -> Result<()> {
    tell(write, task, InboxKind::Comment).await?;
    link_comment(write, task, comment_id).await
}

/// Lets the items that this event has made about `task` quote the comment.
pub(crate) async fn link_comment(write: &mut Write, task: &impl Subject, comment_id: &CommentId) -> Result<()> {
    for (item_id, _) in items_of_this_event(write, task).await? {
        let link = "INSERT INTO inbox_details (item_id, comment_id) VALUES ($1, $2)
                    ON CONFLICT (item_id) DO UPDATE SET comment_id = $2";
        sql!(link, item_id, comment_id).execute(&mut write.tx).await?;
    }
    Ok(())
}

async fn tell(write: &mut Write, task: &impl Subject, kind: InboxKind) -> Result<()> {
    let followers = sql!(FOLLOWERS, task.id_and_name().0, write.actor.member.id, MOST_FOLLOWERS_TOLD);
    let mut followers: Vec<MemberId> = followers.all(&mut write.tx).await?;
    if !followers.is_empty() {
        let told = items_of_this_event(write, task).await?;
        followers.retain(|follower| told.iter().all(|(_, member_id)| member_id != follower));
    }
    if followers.is_empty() {
        return Ok(());
    }
    let project = write.actor.project()?;
    let members = MemberInProject::select(&project).with_list("AND m.id IN", followers);
    let members = MemberInProject::load(&mut write.tx, members, &project, write.muster.now()).await?;
    let readers: Vec<_> = members.iter().filter(|member| member.can_read()).map(|member| member.id().clone()).collect();
    notify(write, task, kind, &readers).await
}

async fn items_of_this_event(write: &mut Write, task: &impl Subject) -> Result<Vec<(InboxId, MemberId)>> {
    let items = "SELECT id, member_id FROM inbox WHERE seq = $2 AND state = 'unread' AND id IN (
            SELECT id FROM inbox WHERE task_id = $1 UNION ALL SELECT item_id FROM inbox_subjects WHERE subject_id = $1
            UNION ALL SELECT item_id FROM inbox_tasks WHERE task_id = $1 AND NOT is_settled)";
    sql!(items, task.id_and_name().0, write.next_seq()).all(&mut write.tx).await
}
