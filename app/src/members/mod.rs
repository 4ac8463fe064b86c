//! The member list, with the pending invitations below it.

mod access;
mod actions;
mod field;
mod identity;
mod impact;
mod mutations;
mod patches;
mod removal;
mod review;
mod row;
mod selection;

pub use access::AccessPage;
pub use actions::{confirm_leaving, confirm_removing_agent, confirm_suspending_agent};
#[cfg(feature = "ssr")]
pub use field::members_found;
pub use field::{Candidates, MemberField, find_members};
pub use identity::{identity, member_link, why_shut_out};
pub use impact::{Asking, Forewarning, confirm_planned, lists as impact_lists};
use leptos::prelude::*;

use muster_model::invitations::{Invitation, InvitedTo};
use muster_model::members::{MemberCounts, MemberFilter, MemberKind, MemberList, MemberStatus};
use muster_model::roles::SystemRole;
use muster_model::{Page, Permission};
pub use mutations::{change_member, leave_workspace};
pub use review::ReviewPage;
use row::member_row;
use selection::Selection;
use serde::{Deserialize, Serialize};

use crate::address::{Query, param};
use crate::data::{Call, Data, Loader, Outcome, Topics};
use crate::frame::Frame;
use crate::invitations::{INVITATIONS_CURSOR, InviteButton, InviteScope, PendingInvitations, invite_many};
use crate::roles::{ASK_FOR_IT, Grantable, missing_companion};
use crate::ui::{
    Button, Choice, Dialogs, Empty, FilterBar, PageHeader, Pager, SearchFilter, SelectFilter, Symbol, counted,
    options_of, rows,
};

/// Each of these gives the page something to offer, or to explain.
pub const KEYS_OF_THE_PAGE: &[Permission] =
    &[Permission::MemberRead, Permission::MemberInvite, Permission::MemberManage, Permission::RoleAssign];

const FILTERS: &[&str] = &["q", "kind", "role", "status", "team"];

#[derive(Clone, Serialize, Deserialize)]
pub struct MembersAndInvitations {
    /// Empty for those who may not see members.
    members: MemberList,
    /// Absent for those who may not invite.
    invitations: Option<Page<Invitation>>,
    teams: Vec<Choice>,
}

#[server(prefix = "/fn", endpoint = "members/list", protocol = Call)]
async fn load_members(
    ws: String,
    filter: MemberFilter,
    cursor: Option<String>,
    invitations_cursor: Option<String>,
) -> Outcome<MembersAndInvitations> {
    let (muster, caller) = crate::data::requester()?;
    let at = |cursor| muster_model::Paging { cursor, limit: None };
    let held = muster.own_permissions(&caller, &ws).await?;
    let is_here_for_less =
        !held.contains(Permission::MemberRead) && KEYS_OF_THE_PAGE.iter().any(|key| held.contains(*key));
    let members = match is_here_for_less {
        true => MemberList {
            items: Vec::new(),
            next_cursor: None,
            counts: MemberCounts::default(),
            shortfalls: Default::default(),
        },
        false => muster.members(&caller, &ws, &filter, &at(cursor)).await?,
    };
    let teams = crate::teams::team_choices(&muster, &caller, &ws).await?;
    let sought = muster_model::invitations::InvitationFilter { q: filter.q };
    let invitations = match held.contains(Permission::MemberInvite) {
        true => {
            Some(muster.find_invitations(&caller, &InvitedTo::Workspace(ws), &sought, &at(invitations_cursor)).await?)
        }
        false => None,
    };
    Ok(MembersAndInvitations { members, invitations, teams })
}

#[component]
pub fn MembersPage() -> impl IntoView {
    let (ws, query) = (param("ws"), Query::current());
    let load = move || {
        let [q, kind, role, status, team] = ["q", "kind", "role", "status", "team"].map(|name| query.get(name));
        let filter = MemberFilter { q, kind, role, status, team, assignable: None };
        load_members(ws.get(), filter, query.get(Query::CURSOR), query.get(INVITATIONS_CURSOR))
    };
    let frame = Data::<Frame>::of_frame();
    let filters_by_role = move || query.get("role").is_some();
    Loader::new(Topics::Only(&["membership", "agent", "invitation", "team", "role"]), load)
        .patching(move |list, events| {
            let patched = patches::with_new_roles(&list, events).filter(|_| !filters_by_role())?;
            Some(Box::pin(std::future::ready(Ok(patched))))
        })
        .applying(
            move |list, member| {
                let reads_the_log = frame.try_get()?.own.permissions.contains(Permission::AuditRead);
                patches::with_member(list, member, reads_the_log).filter(|_| !filters_by_role())
            },
            patches::is_about,
        )
        .overlaying(patches::with_edit)
        .page(|list| view! { <Members list /> }.into_any())
}

#[component]
fn Members(list: Data<MembersAndInvitations>) -> impl IntoView {
    let frame = Data::<Frame>::of_frame();
    let (may_invite, sees_members) = (frame.allows(Permission::MemberInvite), frame.allows(Permission::MemberRead));
    let held = frame.part(|frame| frame.own.permissions);
    let (dialogs, teams) = (Dialogs::current(), list.part(|list| list.teams.clone()));
    let invite_scope = InviteScope {
        teams: Memo::new(move |_| if held.get().contains(Permission::TeamManage) { teams.get() } else { Vec::new() }),
        to: StoredValue::new(InvitedTo::Workspace(frame.workspace_id())),
        roles: frame.part(|frame| Grantable::in_workspace(frame, false)),
    };
    let shown = list.part(|list| list.members.items.clone());
    let shortfalls = list.part(|list| list.members.shortfalls.clone());
    let selection = Selection::new(frame, shown);
    let roles = frame.part(|frame| {
        let custom = frame.own.custom_roles.iter().map(|role| Choice::new(&role.key, &role.name));
        options_of::<SystemRole>().into_iter().chain(custom).collect::<Vec<_>>()
    });
    let counts = list.part(|list| list.members.counts.clone());
    let is_empty = list.part(|list| list.members.items.is_empty());
    let lead = move || match sees_members.get() {
        true => summary(&counts.get(), may_invite.get()),
        false => "Your role does not let you see who is a member.".to_owned(),
    };
    let invitations = list.part(|list| list.invitations.clone().unwrap_or_else(|| Page::whole(Vec::new())));
    view! {
        <PageHeader title="Members" lead=move || lead>
            <Show when=move || held.get().contains(Permission::MemberManage)>
                <a class="button" href=frame.href(crate::frame::places::REVIEW.path)>
                    "Review access"
                </a>
            </Show>
            <Show when=move || may_invite.get()>
                <Button
                    label="Invite from a list"
                    on_click=move || invite_many(
                        dialogs,
                        frame.workspace_id(),
                        invite_scope.roles.get_untracked(),
                        invite_scope.teams.get_untracked(),
                        frame.peek().own.has_mail,
                    )
                />
                <InviteButton invite_scope />
            </Show>
        </PageHeader>
        {move || missing_companion(held.get(), Permission::MemberRead, ASK_FOR_IT)}
        <Show when=move || sees_members.get() || may_invite.get()>
            <FilterBar names=FILTERS>
                <SearchFilter label="Search by name or email" />
                <Show when=move || sees_members.get()>
                    <SelectFilter
                        name="kind"
                        label="Kind"
                        any="People and agents"
                        choices={options_of::<MemberKind>()}
                    />
                    <SelectFilter name="role" label="Role" any="Any role" choices=roles />
                    <Show when=move || !teams.read().is_empty()>
                        <SelectFilter name="team" label="Team" any="Any team" choices=teams />
                    </Show>
                    <SelectFilter
                        name="status"
                        label="Status"
                        any="Active and suspended"
                        choices={options_of::<MemberStatus>()}
                    />
                </Show>
            </FilterBar>
        </Show>
        <div class="table-frame" hidden=is_empty>
            <table class="table members" aria-label="Members">
                <thead>
                    <tr>
                        <th scope="col" class="pick" hidden=move || !selection.is_offered.get()>
                            {selection.checkbox(None)}
                        </th>
                        <th scope="col">"Name"</th>
                        <th scope="col" class="wide-only">
                            "Kind"
                        </th>
                        <th scope="col">"Role"</th>
                        <th scope="col" class="wide-only">
                            "Status"
                        </th>
                        <th scope="col" class="wide-only">
                            "Joined"
                        </th>
                        <th scope="col" class="wide-only">
                            "Last active"
                        </th>
                        <th scope="col">
                            <span class="visually-hidden">"Actions"</span>
                        </th>
                    </tr>
                </thead>
                <tbody>
                    {rows(
                        move || list.get().members.items.clone(),
                        |member| member.id.to_string(),
                        move |member| member_row(frame, selection, shortfalls, member),
                    )}
                </tbody>
            </table>
        </div>
        {selection.bar(frame, teams)}
        <Show when=move || is_empty.get() && sees_members.get()>
            <Empty symbol=Symbol::SEARCH title="No members match">
                "Try other words, or clear the filters."
            </Empty>
        </Show>
        <Pager next=list.part(|list| list.members.next_cursor.clone()) />
        <Show when=move || may_invite.get()>
            <PendingInvitations invite_scope invitations />
        </Show>
    }
}

fn summary(counts: &MemberCounts, with_invitations: bool) -> String {
    let mut parts = vec![counted(counts.humans, "person", "people"), counted(counts.agents, "agent", "agents")];
    if with_invitations {
        parts.push(counted(counts.pending_invitations, "pending invitation", "pending invitations"));
    }
    parts.join(" · ")
}
