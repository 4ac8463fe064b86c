//! No operation tells anyone of anything but a task yet, so this does it as one would.

use futures::StreamExt;
use muster_model::accounts::NewAccount;
use muster_model::audit::Action;
use muster_model::goals::GoalInput;
use muster_model::ids::Id;
use muster_model::inbox::{InboxEntry, InboxFilter, InboxKind};
use muster_model::invitations::{InvitedTo, NewInvitation};
use muster_model::projects::NewProject;
use muster_model::workspaces::NewWorkspace;
use muster_model::{Keyed, Paging};

use super::notify;
use crate::access::audit::Event;
use crate::access::{Need, Place};
use crate::store::testing::TestDatabase;
use crate::{Caller, Clock, Muster, Update};

async fn sign_up(muster: &Muster, name: &str) -> Caller {
    let (visitor, email) = (Caller::default(), format!("{name}@example.com"));
    let account = NewAccount { email, display_name: name.into(), password: "a long password".into(), project: None };
    muster.sign_up(&visitor, account).await.unwrap();
    Caller::new(visitor.changed_credential().unwrap(), None, None)
}

#[tokio::test]
async fn an_item_about_a_goal_reaches_its_member_live_and_goes_with_the_goal() {
    let database = TestDatabase::empty().await;
    let muster = Muster::for_a_test(&database, &Clock::default()).await;
    let (ada, bo) = (sign_up(&muster, "ada").await, sign_up(&muster, "bo").await);
    muster.create_workspace(&ada, NewWorkspace { name: "Acme".into(), slug: None }).await.unwrap();
    let invitation = muster.invite(&ada, &InvitedTo::Workspace("acme".into()), NewInvitation::default()).await.unwrap();
    let member = muster.accept_invitation(&bo, &invitation.token.unwrap()).await.unwrap().member;
    let site = NewProject { name: "Site".into(), ..Default::default() };
    let site = muster.create_project(&ada, "acme", site).await.unwrap();
    let goal = GoalInput { title: Some("Launch".into()), ..Default::default() };
    let goal = muster.create_goal(&ada, "site", goal).await.unwrap();
    let mut updates = Box::pin(muster.subscribe(&bo, "acme", None).await.unwrap());

    let mut write = muster.write(&ada, Place::Project("site"), Need::Membership).await.unwrap();
    notify(&mut write, &goal, InboxKind::Mention, &[member.id]).await.unwrap();
    write.commit(Event::about(Action::GoalUpdated, &goal)).await.unwrap();

    let Some(Ok(Update::Frame(frame))) = updates.next().await else { panic!("no frame came") };
    assert_eq!((frame.kind.as_str(), frame.data["inbox"].as_str()), ("goal.updated", "changed"));
    let all = InboxFilter { workspace: None, subjects: Some("all".into()), view: None };
    let inbox = muster.inbox(&bo, &all, &Paging::default()).await.unwrap();
    let [InboxEntry::Other(item)] = &inbox.items[..] else { panic!("{inbox:?}") };
    assert_eq!((item.subject.kind.key(), item.subject.title.as_str()), ("goal", "Launch"));
    assert_eq!((item.subject.id.as_str(), &item.project_id), (goal.id.as_str(), &Some(site.id)));

    muster.sweep().await.unwrap();
    assert_eq!(database.texts("SELECT id FROM inbox").await, [item.id.as_str()]);
    muster.delete_goal(&ada, "site", goal.id.as_str()).await.unwrap();
    assert_eq!(muster.inbox(&bo, &all, &Paging::default()).await.unwrap().unread, 0);
    muster.sweep().await.unwrap();
    assert!(database.texts("SELECT id FROM inbox UNION ALL SELECT item_id FROM inbox_subjects").await.is_empty());
}
