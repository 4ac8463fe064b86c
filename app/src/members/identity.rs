//! How a member is shown in any list.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::demands::Shortfall;
use muster_model::members::{Member, MemberKind, MemberName, MemberStatus};

use crate::data::Data;
use crate::frame::Frame;
use crate::ui::{Avatar, Badge};

/// A member, as the reader's link to their access page shows them.
#[derive(Clone, PartialEq)]
pub(super) struct MemberLink {
    pub member: Member,
    pub href: String,
    pub is_me: bool,
    is_doubted: bool,
    shortfall: Option<Shortfall>,
}

impl MemberLink {
    pub fn new(Frame { own, .. }: &Frame, member: Member, shortfall: Option<Shortfall>) -> Self {
        Self {
            href: format!("/w/{}/members/{}", own.workspace.slug, member.id),
            is_me: member.id == own.member.id,
            is_doubted: own.has_mail && member.email_verified == Some(false),
            shortfall,
            member,
        }
    }

    fn obstacle(&self) -> Option<&'static str> {
        why_shut_out(self.member.status, self.member.sponsor_status)
            .or(self.shortfall.map(|_| stopped_by_demands(self.member.kind)))
    }

    pub fn status_badge(&self) -> AnyView {
        let status = self.member.status;
        let (text, tone) = match self.obstacle() {
            None => (status.label(), "good"),
            Some(why) => (why, if status == MemberStatus::Inactive { "" } else { "warning" }),
        };
        view! { <Badge text tone /> }.into_any()
    }

    pub fn view(self) -> impl IntoView {
        let badge = self.obstacle().map(|_| self.status_badge());
        let badge = badge.map(|badge| view! { <span class="narrow-only">{badge}</span> });
        let Member { id, kind, display_name, sponsor_name, email, .. } = self.member;
        let doubt = self.is_doubted.then(|| view! { <Badge text="Unverified" tone="warning" /> });
        let name = MemberName { id, kind, display_name, sponsor_name };
        view! {
            <a class="plain" href=self.href>
                {identity(name, email, self.is_me, (doubt, badge).into_any())}
            </a>
        }
    }
}

pub fn member_link(frame: Data<Frame>, member: Member) -> impl IntoView {
    MemberLink::new(&frame.peek(), member, None).view()
}

/// An avatar, a name with its badges, and below it the address or the sponsor.
pub fn identity(member: MemberName, email: Option<String>, is_me: bool, badge: AnyView) -> impl IntoView {
    let second_line = member.sponsor_name.map(|sponsor| format!("Acts for {sponsor}")).or(email);
    view! {
        <div class="identity">
            <Avatar name=member.display_name.clone() kind=member.kind />
            <div>
                <span class="name">
                    <bdi class="truncate">{member.display_name}</bdi>
                    " "
                    {is_me.then(|| view! { <Badge text="You" /> })}
                    {(member.kind == MemberKind::Agent).then(|| view! { <Badge text="Agent" tone="accent" /> })}
                    {badge}
                </span>
                <small class="truncate">{second_line}</small>
            </div>
        </div>
    }
}

/// Every page words a member's status through this. `None` for one who can act.
pub fn why_shut_out(status: MemberStatus, sponsor_status: Option<MemberStatus>) -> Option<&'static str> {
    match (status, sponsor_status) {
        (MemberStatus::Inactive, _) => Some(status.label()),
        (_, Some(MemberStatus::Suspended | MemberStatus::Inactive)) => Some("Sponsor not active"),
        (MemberStatus::Suspended, _) => Some(status.label()),
        (MemberStatus::Active, _) => None,
    }
}

/// The status of a member who, or whose sponsor, cannot meet the workspace's demands on sign-in.
pub(super) fn stopped_by_demands(kind: MemberKind) -> &'static str {
    if kind == MemberKind::Agent { "Held" } else { "Locked out" }
}
