//! The member list, with the pending invitations below it.

mod actions;
mod field;
mod row;

pub use actions::{confirm_leaving, remove_member, update_member};
pub use field::{Among, MemberField, find_members};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use muster_model::invitations::{Invitation, InvitedTo};
use muster_model::members::{MemberCounts, MemberFilter, MemberKind, MemberList, MemberStatus};
use muster_model::roles::SystemRole;
use muster_model::{Page, Permission};
pub use row::identity;
use serde::{Deserialize, Serialize};

use crate::address::{Query, param};
use crate::data::{Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::invitations::{Desk, INVITATIONS_CURSOR, InviteButton, PendingInvitations};
use crate::roles::grantable;
use crate::ui::{Empty, FilterBar, PageHeader, Pager, SearchFilter, SelectFilter, Symbol, counted, options_of, rows};

const FILTERS: &[&str] = &["q", "kind", "role", "status"];

#[derive(Serialize, Deserialize)]
pub struct Roster {
    members: MemberList,
    /// Absent for those who may not invite.
    invitations: Option<Page<Invitation>>,
}

#[server(prefix = "/fn", endpoint = "members/list", input = Json)]
async fn load_roster(
    ws: String,
    filter: MemberFilter,
    cursor: Option<String>,
    invitations_cursor: Option<String>,
) -> Outcome<Roster> {
    let (muster, caller) = crate::data::requester()?;
    let at = |cursor| muster_model::Paging { cursor, limit: None };
    let members = muster.members(&caller, &ws, &filter, &at(cursor)).await?;
    let invitations = match muster.seat(&caller, &ws).await?.permissions.contains(Permission::MemberInvite) {
        true => Some(muster.invitations(&caller, &InvitedTo::Workspace(ws), &at(invitations_cursor)).await?),
        false => None,
    };
    Ok(Roster { members, invitations })
}

#[component]
pub fn MembersPage() -> impl IntoView {
    let (ws, query) = (param("ws"), Query::current());
    let load = move || {
        let [q, kind, role, status] = ["q", "kind", "role", "status"].map(|name| query.get(name));
        let filter = MemberFilter { q, kind, role, status, assignable: None };
        load_roster(ws.get(), filter, query.get(Query::CURSOR), query.get(INVITATIONS_CURSOR))
    };
    page(Topics::Only(&["membership", "agent", "invitation"]), load, |roster| view! { <Members roster /> }.into_any())
}

#[component]
fn Members(roster: Data<Roster>) -> impl IntoView {
    let frame = Data::<Frame>::of_frame();
    let may_invite = frame.allows(Permission::MemberInvite);
    let desk = Desk {
        to: StoredValue::new(InvitedTo::Workspace(frame.workspace_id())),
        roles: frame.part(|frame| grantable(frame, false)),
    };
    let counts = roster.part(|roster| roster.members.counts.clone());
    let is_empty = roster.part(|roster| roster.members.items.is_empty());
    let invitations = roster.part(|roster| roster.invitations.clone().unwrap_or_else(|| Page::whole(Vec::new())));
    view! {
        <PageHeader title="Members" lead=move || move || summary(&counts.get(), may_invite.get())>
            <Show when=move || may_invite.get()><InviteButton desk /></Show>
        </PageHeader>
        <FilterBar names=FILTERS>
            <SearchFilter label="Search by name or email" />
            <SelectFilter name="kind" label="Kind" any="People and agents" choices={options_of::<MemberKind>()} />
            <SelectFilter name="role" label="Role" any="Any role" choices={options_of::<SystemRole>()} />
            <SelectFilter name="status" label="Status" any="Active and suspended" choices={options_of::<MemberStatus>()} />
        </FilterBar>
        <div class="table-frame" hidden=is_empty>
            <table class="table members" aria-label="Members">
                <thead>
                    <tr>
                        <th scope="col">"Name"</th>
                        <th scope="col" class="wide-only">"Kind"</th>
                        <th scope="col">"Role"</th>
                        <th scope="col" class="wide-only">"Status"</th>
                        <th scope="col" class="wide-only">"Joined"</th>
                        <th scope="col"><span class="visually-hidden">"Actions"</span></th>
                    </tr>
                </thead>
                <tbody>
                    {rows(
                        move || roster.get().members.items.clone(),
                        |member| member.id.to_string(),
                        move |member| view! { <row::MemberRow frame member /> }.into_any(),
                    )}
                </tbody>
            </table>
        </div>
        <Show when=move || is_empty.get()>
            <Empty symbol=Symbol::SEARCH title="No members match">"Try other words, or clear the filters."</Empty>
        </Show>
        <Pager next=roster.part(|roster| roster.members.next_cursor.clone()) />
        <Show when=move || may_invite.get()><PendingInvitations desk invitations /></Show>
    }
}

fn summary(counts: &MemberCounts, with_invitations: bool) -> String {
    let mut parts = vec![counted(counts.humans, "person", "people"), counted(counts.agents, "agent", "agents")];
    if with_invitations {
        parts.push(counted(counts.pending_invitations, "pending invitation", "pending invitations"));
    }
    parts.join(" · ")
}
