//! Reading one's inbox.

use muster_model::ids::{Id, InboxId, MemberId};
use muster_model::inbox::{Inbox, InboxFilter, InboxView, Subjects};
use muster_model::members::MemberStatus;
use muster_model::projects::Project;
use muster_model::{Paging, Result};

use super::visible::{VisibleItems, entries};
use crate::access::{Actor, Need, Place};
use crate::store::Connection;
use crate::store::paging::Window;
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

/// Counts the unread items of all subjects. `projects` are those that the member may read.
pub(crate) async fn unread_about(db: &mut Connection, member_id: &MemberId, projects: &[Project]) -> Result<i64> {
    let projects = projects.iter().map(|project| project.id.clone()).collect();
    VisibleItems { members: vec![member_id.clone()], projects, subjects: Subjects::All }.unread(db).await
}

impl Muster {
    /// Newest first.
    pub async fn inbox(&self, caller: &Caller, filter: &InboxFilter, paging: &Paging) -> Result<Inbox> {
        let actors = self.actors_of(caller, given(&filter.workspace)).await?;
        let mut form = Form::default();
        let subjects = form.choice("subjects", given(&filter.subjects)).unwrap_or(Subjects::Tasks);
        let view = form.choice("view", given(&filter.view)).unwrap_or(InboxView::Open);
        form.finish()?;
        let window = Window::<InboxId>::new(paging)?;
        let Some(first) = actors.first() else { return Ok(Inbox { items: Vec::new(), next_cursor: None, unread: 0 }) };
        let mut db = self.read_as_member_again(&first.read_pass());
        let mut visible = VisibleItems { members: Vec::new(), projects: Vec::new(), subjects };
        for actor in actors {
            visible.projects.extend(actor.readable_projects(&mut db).await?.into_iter().map(|project| project.id));
            visible.members.push(actor.member.id);
        }
        let newest = visible
            .select(view)
            .with_some("AND i.id < ?", window.after.as_ref())
            .with("ORDER BY i.id DESC LIMIT ?", window.rows());
        let page = window.page(entries(&mut db, newest).await?, |last| last.id().clone());
        Ok(Inbox { items: page.items, next_cursor: page.next_cursor, unread: visible.unread(&mut db).await? })
    }

    /// The caller in one workspace, or in each in which they are active and whose demands their sign-in meets.
    pub(super) async fn actors_of(&self, caller: &Caller, only: Option<&str>) -> Result<Vec<Actor>> {
        let workspaces = match only {
            Some(workspace) => vec![workspace.to_owned()],
            None => {
                let all = self.workspaces(caller).await?.items.into_iter();
                all.filter(|place| place.status == MemberStatus::Active)
                    .map(|place| place.id.as_str().to_owned())
                    .collect()
            }
        };
        let (need, mut actors) = (if only.is_some() { Need::Membership } else { Need::AnySignIn }, Vec::new());
        for workspace in workspaces {
            actors.push(self.read(caller, Place::Workspace(&workspace), need).await?.actor);
        }
        actors.retain(|actor| actor.sign_in_shortfall().is_none());
        Ok(actors)
    }
}
