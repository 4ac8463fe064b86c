//! The dialog that removes a member, and offers to hand their work to another.

use std::sync::Arc;

use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::handover::{Bequest, BequestKind, Handover};
use muster_model::ids::MemberId;
use muster_model::impact::{Impact, Proposal};
use muster_model::{Keyed, Permission};

use super::impact::{Asking, MOST_SHOWN, confirm_for_member, lists, load_impact, take_over_button, take_over_hint};
use super::{Candidates, find_members};
use crate::data::{Data, Fields, FormState, Mutation, lookup};
use crate::frame::Frame;
use crate::ui::{CancelButton, Choice, Confirmation, Dialogs, Form, Picker, PickerField, Submit, Toaster};

const HEIR: &str = "reassign_to";
const QUESTION: &str = "Hand their work to";

/// `remove` is given the heir's id.
pub(super) fn confirm_removal(
    toaster: Toaster,
    dialogs: Dialogs,
    frame: Data<Frame>,
    member: &MemberId,
    confirmation: Confirmation,
    remove: impl Fn(Option<String>) -> Mutation<()> + Send + Sync + 'static,
) {
    let held = frame.peek().own.permissions;
    if !held.contains(Permission::MemberManage) || !held.contains(Permission::MemberRead) {
        let (change, action) = ((member, Proposal::default()), move || remove(None));
        return confirm_for_member(toaster, dialogs, frame, change, confirmation, Asking::Always, action);
    }
    let (ws, member, remove) = (frame.workspace_id(), member.to_string(), Arc::new(remove));
    let Confirmation { title, consequences, button, .. } = confirmation;
    let request = load_impact(ws.clone(), member.clone(), Proposal::default());
    spawn_local(async move {
        let without_heir = match request.await {
            Ok(impact) => impact,
            Err(failure) => return toaster.report(failure),
        };
        dialogs.open(title, move || {
            let (form, heir) = (FormState::new("removal"), RwSignal::new(None::<String>));
            let picker = heirs(ws.clone(), member.clone());
            let (workspace, member) = (ws.clone(), member.clone());
            let preview = lookup(heir.into(), move |heir| {
                let proposal = Proposal { reassign_to: Some(heir), ..Default::default() };
                load_impact(workspace.clone(), member.clone(), proposal)
            });
            let choose = move |chosen: Option<String>| {
                if heir.get_untracked() != chosen {
                    preview.found.set(None);
                    preview.failure.set(None);
                    heir.set(chosen);
                }
            };
            let (remove, consequences) = (remove.clone(), consequences.clone());
            let submit = move |fields: Fields| {
                let chosen = fields.optional(HEIR);
                choose(chosen.clone());
                // Nothing is handed over before the reader has seen what would not pass.
                if chosen.is_none() || preview.found.read_untracked().is_some() {
                    form.send(remove(chosen), move |()| dialogs.close());
                }
            };
            let (ws, without_heir) = (ws.clone(), without_heir.clone());
            let outlook = move || {
                let take_over = held.contains(Permission::AgentManage).then_some((form, &ws));
                match (heir.read().is_some(), preview.found.get()) {
                    (false, _) => lists(&without_heir, take_over).into_any(),
                    (true, Some(impact)) => with_heir(impact, take_over),
                    (true, None) if preview.failure.read().is_some() => preview.problem(),
                    (true, None) => view! { <p class="muted">"Finding what would pass…"</p> }.into_any(),
                }
            };
            view! {
                <Form form on_submit=submit>
                    <p tabindex="-1" autofocus>
                        {consequences}
                    </p>
                    <div on:change=move |event| choose(Some(event_target_value(&event)).filter(|id| !id.is_empty()))>
                        <PickerField form name=HEIR label=QUESTION picker />
                    </div>
                    {outlook}
                    <Submit form label=button tone="danger">
                        <CancelButton />
                    </Submit>
                </Form>
            }
        });
    });
}

/// Most removals name no heir, so the members are loaded only when the picker opens.
fn heirs(ws: String, leaving: String) -> Picker {
    let among = Candidates::Heirs { ws, leaving };
    let picker = Picker::new(QUESTION, vec![Choice::new("", "Nobody")]).with_chosen([String::new()]);
    picker.finding(move |q| find_members(among.clone(), q))
}

/// What does not pass comes first.
fn with_heir(mut impact: Impact, take_over: Option<(FormState, &String)>) -> AnyView {
    let Handover { passing, not_passing } = impact.handover.take().unwrap_or_default();
    for list in [&mut impact.agents, &mut impact.tasks, &mut impact.assigned_tasks, &mut impact.automations] {
        list.retain(|item| not_passing.iter().all(|named| named.id != item.id));
    }
    let nothing = passing.is_empty().then(|| view! { <p class="muted">"Nothing that you can see would pass."</p> });
    view! {
        {sections(&not_passing, false, take_over)}
        {sections(&passing, true, None)}
        {nothing}
        {lists(&impact, take_over)}
    }
    .into_any()
}

fn sections(all: &[Bequest], pass: bool, take_over: Option<(FormState, &String)>) -> Vec<AnyView> {
    let section = |kind: &BequestKind| {
        let items: Vec<_> = all.iter().filter(|one| one.kind == *kind).collect();
        let is_agents = *kind == BequestKind::Agent;
        let (shown, take_over) = if is_agents { (items.len(), take_over) } else { (MOST_SHOWN, None) };
        let item = |one: &&Bequest| {
            view! {
                <li>
                    <span class="grow">
                        <bdi>{one.name.clone()}</bdi>
                        " "
                        {one.reason.clone().map(|reason| view! { <small>{reason}</small> })}
                    </span>
                    {take_over.map(|(form, ws)| take_over_button(form, ws.clone(), one.id.clone()))}
                </li>
            }
        };
        let more = (items.len() > shown)
            .then(|| view! { <li class="muted">{format!("and {} more", items.len() - shown)}</li> });
        let fate = match (kind, pass) {
            (BequestKind::Agent, true) => "become yours, and lose their tokens",
            (BequestKind::Schedule | BequestKind::Trigger, true) => "pass, paused",
            (_, true) => "pass",
            (BequestKind::Schedule | BequestKind::Trigger, false) => "cannot pass, and pause",
            (BequestKind::Agent, false) => "cannot pass, and lose their access",
            (_, false) => "cannot pass",
        };
        let hint = (*kind == BequestKind::Task && !pass)
            .then(|| view! { <p class="hint">"Those that wait or are in progress lose their assignee."</p> });
        (!items.is_empty()).then(|| {
            view! {
                <section class="impact">
                    <h3>{format!("{} that {fate}", kind.label())}</h3>
                    <ul>{items.iter().take(shown).map(item).collect_view()}{more}</ul>
                    {hint}
                    {take_over.map(|_| take_over_hint())}
                </section>
            }
            .into_any()
        })
    };
    BequestKind::ALL.iter().filter_map(section).collect()
}
