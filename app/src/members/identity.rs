//! How a member is shown in any list.

use leptos::prelude::*;
use muster_model::Keyed;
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
}

impl MemberLink {
    pub fn new(Frame { own, .. }: &Frame, member: Member) -> Self {
        Self {
            href: format!("/w/{}/members/{}", own.workspace.slug, member.id),
            is_me: member.id == own.member.id,
            is_doubted: own.has_mail && member.email_verified == Some(false),
            member,
        }
    }

    pub fn view(self) -> impl IntoView {
        let Member { id, kind, display_name, sponsor_name, email, status, sponsor_status, .. } = self.member;
        let doubt = self.is_doubted.then(|| view! { <Badge text="Unverified" tone="warning" /> });
        let badge = why_shut_out(status, sponsor_status)
            .map(|_| view! { <span class="narrow-only">{status_badge(status, sponsor_status)}</span> });
        let name = MemberName { id, kind, display_name, sponsor_name };
        view! {
            <a class="plain" href=self.href>
                {identity(name, email, self.is_me, (doubt, badge).into_any())}
            </a>
        }
    }
}

pub fn member_link(frame: Data<Frame>, member: Member) -> impl IntoView {
    MemberLink::new(&frame.peek(), member).view()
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

pub(super) fn status_badge(status: MemberStatus, sponsor_status: Option<MemberStatus>) -> impl IntoView {
    let (text, tone) = match why_shut_out(status, sponsor_status) {
        None => (status.label(), "good"),
        Some(why) => (why, if status == MemberStatus::Inactive { "" } else { "warning" }),
    };
    view! { <Badge text tone /> }
}
