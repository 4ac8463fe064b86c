//! Selecting several members, and changing them together.

use std::collections::BTreeSet;

use leptos::html;
use leptos::prelude::*;
use muster_model::Permission;
use muster_model::bulk::{BulkChange, BulkChanged};
use muster_model::impact::{Named, Proposal};
use muster_model::members::Member;

use super::impact::joint_preview;
use crate::data::{Call, Data, Fields, FormState, Outcome};
use crate::frame::Frame;
use crate::roles::Grantable;
use crate::ui::{Button, CancelButton, Choice, Dialogs, Form, Select, Submit, Toaster, counted, focus};
use muster_model::Keyed;
use muster_model::ids::Id;
use muster_model::roles::SystemRole;

#[server(prefix = "/fn", endpoint = "members/change_many", protocol = Call)]
async fn change_members(ws: String, change: BulkChange) -> Outcome<Vec<BulkChanged>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.change_members(&caller, &ws, change).await?.items)
}

/// Only members who are on the page count as selected, so that nobody is changed unseen.
#[derive(Clone, Copy)]
pub(super) struct Selection {
    ticked: RwSignal<BTreeSet<String>>,
    shown: Memo<Vec<Member>>,
    /// Whether the reader could do anything with a selection.
    pub is_offered: Memo<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Change {
    Role,
    Team,
    Removal,
}

const CHANGES: [(Change, &str, Permission); 3] = [
    (Change::Role, "Change role", Permission::RoleAssign),
    (Change::Team, "Add to team", Permission::TeamManage),
    (Change::Removal, "Remove", Permission::MemberManage),
];

const REMOVAL: &str =
    "They lose access at once, and any project that only they own passes on. Only a new invitation brings them back.";

fn some_names(members: &[Named]) -> String {
    const NAMED: usize = 8;
    let names = members.iter().take(NAMED).map(|member| member.name.as_str()).collect::<Vec<_>>().join(", ");
    if members.len() > NAMED { format!("{names} and {} more", members.len() - NAMED) } else { names }
}

/// `ending` are those of them whose access has an end.
fn about_new_owners(ending: &[Named]) -> String {
    let warning = "This makes them owners. An owner can remove you, and delete the workspace.";
    match ending {
        [] => warning.to_owned(),
        _ => format!("{warning} The access of {} will no longer end.", some_names(ending)),
    }
}

impl Selection {
    pub fn new(frame: Data<Frame>, shown: Memo<Vec<Member>>) -> Self {
        let is_offered = frame.part(|frame| CHANGES.iter().any(|(_, _, needs)| frame.own.permissions.contains(*needs)));
        Self { ticked: RwSignal::default(), shown, is_offered }
    }

    fn members(self) -> Vec<Member> {
        let ticked = self.ticked.read();
        if ticked.is_empty() {
            return Vec::new();
        }
        self.shown.read().iter().filter(|member| ticked.contains(member.id.as_str())).cloned().collect()
    }

    /// The box that selects `member`, or everyone on the page if there is none.
    pub fn checkbox(self, member: Option<&Member>) -> AnyView {
        let label = member.map_or_else(|| "Select all".to_owned(), |member| format!("Select {}", member.display_name));
        let only = StoredValue::new(member.map(|member| member.id.to_string()));
        let ids = move || match only.get_value() {
            Some(id) => vec![id],
            None => self.shown.get().into_iter().map(|member| member.id.to_string()).collect(),
        };
        let is_ticked = move || ids().iter().all(|id| self.ticked.read().contains(id));
        let tick = move |is_wanted: bool| {
            let ids = untrack(ids);
            self.ticked.update(|ticked| match is_wanted {
                true => ticked.extend(ids),
                false => ticked.retain(|id| !ids.contains(id)),
            });
        };
        let node = NodeRef::<html::Input>::new();
        Effect::new(move |ran_before: Option<()>| {
            let (is_wanted, Some(input)) = (is_ticked(), node.get_untracked()) else { return };
            // A tick that the first run finds was made before hydration.
            if ran_before.is_none() && input.checked() { tick(true) } else { input.set_checked(is_wanted) }
        });
        let on_change = move |event| tick(event_target_checked(&event));
        // Without `autocomplete`, going back restores ticks by position, where there may be someone else by now.
        view! { <input node_ref=node type="checkbox" autocomplete="off" aria-label=label on:change=on_change /> }
            .into_any()
    }

    pub fn bar(self, frame: Data<Frame>, teams: Memo<Vec<Choice>>) -> AnyView {
        let (dialogs, toaster, count) =
            (Dialogs::current(), Toaster::current(), Memo::new(move |_| self.members().len()));
        let button = move |(change, label, needs): (Change, &'static str, Permission)| {
            let may = frame.allows(needs);
            let ask = move || self.ask(dialogs, toaster, frame, (change, label), teams.get_untracked());
            view! {
                <Show when=move || may.get() && (change != Change::Team || !teams.read().is_empty())>
                    <Button label=format!("{label}…") on_click=ask />
                </Show>
            }
        };
        let clear = move || {
            focus::recover_after_drawing();
            self.ticked.set(BTreeSet::new());
        };
        view! {
            <div
                class="selection"
                role="group"
                aria-label="Selected members"
                hidden=move || count.get() == 0 || !self.is_offered.get()
            >
                <strong role="status">{move || format!("{} selected", count.get())}</strong>
                <Show when=move || {
                    count.get() != 0
                }>
                    {CHANGES.into_iter().map(button).collect_view()}
                    <Button label="Clear" tone="quiet" on_click=clear />
                </Show>
            </div>
        }
        .into_any()
    }

    fn ask(
        self,
        dialogs: Dialogs,
        toaster: Toaster,
        frame: Data<Frame>,
        (change, label): (Change, &'static str),
        teams: Vec<Choice>,
    ) {
        let (ws, members, roles) =
            (frame.workspace_id(), untrack(|| self.members()), Grantable::in_workspace(&frame.peek(), false));
        let named = |member: &Member| Named::new(&member.id, &member.display_name);
        let ending: Vec<_> = members.iter().filter(|member| member.expires_at.is_some()).map(named).collect();
        let (members, own): (Vec<_>, _) = (members.iter().map(named).collect(), frame.peek().own.clone());
        let has_me = members.iter().any(|member| member.id == own.member.id.to_string());
        let may_take_over = !has_me && own.permissions.contains(Permission::AgentManage);
        let them = counted(members.len() as i64, "member", "members");
        let title = match change {
            Change::Role => format!("Change the role of {them}"),
            Change::Team => format!("Add {them} to a team"),
            Change::Removal => format!("Remove {them}?"),
        };
        dialogs.open(title, move || {
            let (form, ws, members) = (FormState::new("selection"), ws.clone(), members.clone());
            let names = some_names(&members);
            let ids: Vec<_> = members.iter().map(|member| member.id.clone()).collect();
            let proposal = RwSignal::new((change == Change::Removal).then(Proposal::default));
            let propose = move |event| {
                proposal.set(Some(Proposal { role: Some(event_target_value(&event)), ..Default::default() }))
            };
            let preview = joint_preview(form, ws.clone(), ids.clone(), may_take_over, proposal);
            let warning = (has_me && change != Change::Team).then(|| {
                view! { <p class="notice warning">"You are among them, and may not be able to undo this yourself."</p> }
            });
            let of_owners = about_new_owners(&ending);
            let owners = move || {
                let makes_owners = proposal.get()?.role? == SystemRole::Owner.key();
                makes_owners.then(|| {
                    view! {
                        <p class="notice warning" role="status">
                            {of_owners.clone()}
                        </p>
                    }
                })
            };
            let question = match change {
                Change::Role => view! {
                    <div class="form" on:change=propose>
                        {roles.cards("")}
                    </div>
                }
                .into_any(),
                Change::Team => view! { <Select form name="team_id" label="Team" choices=teams.clone() /> }.into_any(),
                Change::Removal => view! { <p>{REMOVAL}</p> }.into_any(),
            };
            let submit = move |fields: Fields| {
                let (member_ids, members) = (ids.clone(), members.clone());
                let request = BulkChange {
                    member_ids,
                    role: fields.optional("role"),
                    team_id: fields.optional("team_id"),
                    remove: Some(change == Change::Removal),
                };
                form.send(change_members(ws.clone(), request), move |results| {
                    self.report(dialogs, toaster, &members, results)
                });
            };
            view! {
                <Form form on_submit=submit>
                    <p class="muted" tabindex="-1" autofocus>
                        {names}
                    </p>
                    {warning}
                    {question}
                    {owners}
                    {preview}
                    <Submit form label tone=if change == Change::Removal { "danger" } else { "primary" }>
                        <CancelButton />
                    </Submit>
                </Form>
            }
        });
    }

    /// Says what was done. The members whose change was refused stay selected.
    fn report(self, dialogs: Dialogs, toaster: Toaster, members: &[Named], results: Vec<BulkChanged>) {
        let refused: Vec<_> =
            results.into_iter().filter_map(|result| Some((result.member_id, result.refusal?.message))).collect();
        self.ticked.try_set(refused.iter().map(|(id, _)| id.clone()).collect());
        let summary = format!("Done for {} of {}.", members.len() - refused.len(), members.len());
        if refused.is_empty() {
            dialogs.close();
            return toaster.say(summary);
        }
        let name = |id: &str| members.iter().find(|member| member.id == id).map(|member| member.name.clone());
        let lines: Vec<_> = refused.into_iter().map(|(id, message)| (name(&id), message)).collect();
        dialogs.open("Some were not changed", move || {
            let line = |(name, message)| {
                view! {
                    <li>
                        <div class="grow">
                            <strong>{name}</strong>
                            <small>{message}</small>
                        </div>
                    </li>
                }
            };
            view! {
                <div class="form">
                    <p>{summary.clone()}</p>
                    <ul class="card-list">{lines.clone().into_iter().map(line).collect_view()}</ul>
                    <div class="actions">
                        <CancelButton label="Close" />
                    </div>
                </div>
            }
        });
    }
}
