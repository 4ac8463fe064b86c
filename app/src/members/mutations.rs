//! The requests that change or remove a member.

use leptos::prelude::*;
use muster_model::ids::MemberId;
use muster_model::members::{Member, MemberChange};

use crate::data::{Answer, Call, Data, Mutation, Outcome, Topic};
use crate::frame::Frame;

#[server(prefix = "/fn", endpoint = "members/update", protocol = Call)]
async fn post_change(
    ws: String,
    member: String,
    change: MemberChange,
    read_back: Option<bool>,
) -> Outcome<Option<Answer<Member>>> {
    let (muster, caller) = crate::data::requester()?;
    muster.update_member(&caller, &ws, &member, change).await?;
    let Some(seq) = newest_seq(&muster, &caller, &ws, read_back).await else { return Ok(None) };
    Ok(muster.member(&caller, &ws, &member).await.ok().map(|view| Answer { seq, view }))
}

#[server(prefix = "/fn", endpoint = "members/remove", protocol = Call)]
async fn post_removal(
    ws: String,
    member: String,
    reassign_to: Option<String>,
    read_back: Option<bool>,
) -> Outcome<Option<Answer<()>>> {
    let (muster, caller) = crate::data::requester()?;
    muster.remove_member_with(&caller, &ws, &member, &muster_model::handover::Removal { reassign_to }).await?;
    Ok(newest_seq(&muster, &caller, &ws, read_back).await.map(|seq| Answer { seq, view: () }))
}

/// The change has been made by now, so a failure to read must not look like a refusal.
#[cfg(feature = "ssr")]
async fn newest_seq(
    muster: &muster_core::Muster,
    caller: &muster_core::Caller,
    ws: &str,
    read_back: Option<bool>,
) -> Option<i64> {
    if read_back == Some(true) { muster.own_membership(caller, ws).await.ok().map(|own| own.seq) } else { None }
}

/// It reads nothing of the workspace first, so it also works with a sign-in that is too weak there.
pub fn leave_workspace(ws: String) -> Mutation<()> {
    Mutation::from(post_removal(ws, "me".to_owned(), None, None)).map(drop)
}

/// Every loader loads again after this. The member list uses [`ListedMember`].
pub fn change_member(ws: String, member: String, change: MemberChange) -> Mutation<()> {
    Mutation::from(post_change(ws, member, change, None)).map(drop)
}

pub fn remove_member(ws: String, member: String, heir: Option<String>) -> Mutation<()> {
    Mutation::from(post_removal(ws, member, heir, None)).map(drop)
}

/// Changes a member of the list, which then applies the answer. It holds no signal, so a dialog can outlive the page.
#[derive(Clone)]
pub(super) struct ListedMember {
    ws: String,
    id: MemberId,
    is_me: bool,
    /// That of the row which the reader saw.
    version: i64,
}

impl ListedMember {
    pub fn new(frame: Data<Frame>, member: &Member) -> Self {
        let (id, version) = (member.id.clone(), member.version);
        Self { ws: frame.workspace_id(), is_me: id == frame.peek().own.member.id, id, version }
    }

    /// A new role is shown at once. A change to the reader's own rights can alter any part of the page.
    pub fn change(&self, change: MemberChange) -> Mutation<()> {
        let change = MemberChange { version: change.version.or(Some(self.version)), ..change };
        let (ws, id, role) = (self.ws.clone(), self.id.to_string(), change.role.clone());
        if self.is_me {
            return change_member(ws, id, change);
        }
        let mutation = Mutation::answering(self.topic(), post_change(ws, id.clone(), change, Some(true)));
        match role {
            Some(role) => mutation.showing(id, move |member: &mut Member| super::patches::give_role(member, &role)),
            None => mutation,
        }
    }

    /// For someone other than the reader.
    pub fn remove(&self, heir: Option<String>) -> Mutation<()> {
        // A handover changes more than the list of members.
        if heir.is_some() {
            return remove_member(self.ws.clone(), self.id.to_string(), heir);
        }
        Mutation::answering(self.topic(), post_removal(self.ws.clone(), self.id.to_string(), None, Some(true)))
    }

    fn topic(&self) -> Topic {
        Topic::new("membership").of_member(&self.id)
    }
}
