//! What a change takes away, shown before it is made.

use std::sync::Arc;

use futures::FutureExt;
use futures::future::LocalBoxFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::Permission;
use muster_model::ids::MemberId;
use muster_model::impact::{Impact, Named, PlannedChange, Proposal};
use muster_model::members::MemberChange;

use super::change_member;
use crate::data::{Call, Data, FormState, Mutation, Outcome};
use crate::frame::Frame;
use crate::ui::{Button, CancelButton, Confirmation, Dialogs, Form, Submit, Toaster};

pub(super) const MOST_SHOWN: usize = 8;

#[server(prefix = "/fn", endpoint = "members/impact", protocol = Call)]
pub(super) async fn load_impact(ws: String, member: String, proposal: Proposal) -> Outcome<Impact> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.member_impact(&caller, &ws, &member, &proposal).await?)
}

#[server(prefix = "/fn", endpoint = "impact", protocol = Call)]
async fn load_planned_impact(ws: String, change: PlannedChange) -> Outcome<Impact> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.impact_of(&caller, &ws, &change).await?)
}

/// Someone whom the reader may not change adds nothing, since nothing will happen to them.
#[server(prefix = "/fn", endpoint = "members/joint_impact", protocol = Call)]
async fn load_joint_impact(ws: String, members: Vec<String>, proposal: Proposal) -> Outcome<Impact> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.joint_impact(&caller, &ws, &members, &proposal).await?)
}

/// What goes with several members. It follows `proposal`, and shows nothing while there is none.
pub(super) fn joint_preview(
    form: FormState,
    ws: String,
    members: Vec<String>,
    may_take_over: bool,
    proposal: RwSignal<Option<Proposal>>,
) -> AnyView {
    let (answer, workspace) = (RwSignal::new(None::<Outcome<Impact>>), ws.clone());
    Effect::new(move || {
        let Some(asked) = proposal.get() else { return };
        let request = load_joint_impact(workspace.clone(), members.clone(), asked.clone());
        answer.set(None);
        spawn_local(async move {
            let outcome = request.await;
            if proposal.try_get_untracked().flatten() == Some(asked) {
                answer.try_set(Some(outcome));
            }
        });
    });
    let shown = move || match &*answer.read() {
        Some(Ok(impact)) => lists(impact, may_take_over.then_some((form, &ws))).into_any(),
        Some(Err(_)) => view! { <p class="notice warning">"What goes with them could not be loaded."</p> }.into_any(),
        None => {
            proposal.read().as_ref().map(|_| view! { <p class="muted">"Finding what goes with them…"</p> }).into_any()
        }
    };
    shown.into_any()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Asking {
    Always,
    /// A change that takes nothing away is made without a question.
    IfAnythingGoes,
}

/// Asks before `action`, and shows what `change` takes away.
pub fn confirm_planned<M: Into<Mutation<()>>>(
    toaster: Toaster,
    dialogs: Dialogs,
    ws: String,
    change: PlannedChange,
    confirmation: Confirmation,
    asking: Asking,
    action: impl Fn() -> M + Send + Sync + 'static,
) {
    let (impact, action) = (load_planned_impact(ws, change).boxed_local(), Arc::new(move || action().into()));
    ask(toaster, dialogs, Question { impact, take_over_in: None, confirmation, asking, action });
}

/// The same for a change to a member of the workspace, whose agents the reader may be offered.
pub(super) fn confirm_for_member(
    toaster: Toaster,
    dialogs: Dialogs,
    frame: Data<Frame>,
    (member, proposal): (&MemberId, Proposal),
    confirmation: Confirmation,
    asking: Asking,
    action: impl Fn() -> Mutation<()> + Send + Sync + 'static,
) {
    let (ws, own) = (frame.workspace_id(), frame.peek().own.clone());
    let take_over_in =
        (own.permissions.contains(Permission::AgentManage) && *member != own.member.id).then(|| ws.clone());
    let impact = load_impact(ws, member.to_string(), proposal).boxed_local();
    ask(toaster, dialogs, Question { impact, take_over_in, confirmation, asking, action: Arc::new(action) });
}

struct Question {
    impact: LocalBoxFuture<'static, Outcome<Impact>>,
    /// The workspace, if the reader may take over the agents that are listed.
    take_over_in: Option<String>,
    confirmation: Confirmation,
    asking: Asking,
    action: Arc<dyn Fn() -> Mutation<()> + Send + Sync>,
}

fn ask(toaster: Toaster, dialogs: Dialogs, question: Question) {
    let Question { impact, take_over_in, confirmation, asking, action } = question;
    let Confirmation { title, consequences, button, .. } = confirmation;
    spawn_local(async move {
        let impact = match impact.await {
            Ok(impact) if asking == Asking::IfAnythingGoes && impact == Impact::default() => {
                return toaster.attempt(action(), "");
            }
            Ok(impact) => impact,
            Err(failure) => return toaster.report(failure),
        };
        dialogs.open(title, move || {
            let (form, action, consequences) = (FormState::new("confirm"), action.clone(), consequences.clone());
            let lists = lists(&impact, take_over_in.as_ref().map(|ws| (form, ws)));
            let way_out = if button.starts_with("Cancel") { "Go back" } else { "Cancel" };
            view! {
                <Form form on_submit=move |_| form.send(action(), move |()| dialogs.close())>
                    // The text takes the focus, which would otherwise start on “Take over”, where a stray Enter revokes
                    // tokens.
                    <p tabindex="-1" autofocus>
                        {consequences}
                    </p>
                    {lists}
                    <Submit form label=button tone="danger">
                        <CancelButton label=way_out />
                    </Submit>
                </Form>
            }
        });
    });
}

/// Shows an impact inside the form that would cause it, so that going back loses nothing that was typed.
#[derive(Clone, Copy)]
pub struct Forewarning {
    form: FormState,
    shown: RwSignal<Option<(PlannedChange, Impact)>>,
}

impl Forewarning {
    pub fn new(form: FormState) -> Self {
        Self { form, shown: RwSignal::new(None) }
    }

    /// Runs `go_ahead` if `change` takes nothing away, or if what it takes has been shown. The form cannot be sent
    /// again before its reader has ticked that they accept that.
    pub fn pass(self, ws: String, change: Option<PlannedChange>, go_ahead: impl FnOnce() + 'static) {
        let was_shown =
            |change: &PlannedChange| self.shown.read_untracked().as_ref().is_some_and(|(shown, _)| shown == change);
        let Some(change) = change.filter(|change| !was_shown(change)) else { return go_ahead() };
        if self.form.pending.get_untracked() {
            return;
        }
        self.form.pending.set(true);
        spawn_local(async move {
            let impact = load_planned_impact(ws, change.clone()).await;
            let has_left_the_page = self.form.pending.try_set(false).is_some();
            match impact {
                _ if has_left_the_page => {}
                Ok(impact) if impact == Impact::default() => go_ahead(),
                Ok(impact) => self.shown.set(Some((change, impact))),
                Err(failure) => self.form.error.set(Some(failure.0)),
            }
        });
    }

    /// Call this when the form was saved, or when a field that bears on the impact changes.
    pub fn withdraw(self) {
        self.shown.set(None);
    }

    pub fn view(self) -> AnyView {
        let warning = |(_, impact): (PlannedChange, Impact)| {
            let tick = NodeRef::<leptos::html::Input>::new();
            tick.on_load(|tick| tick.focus().unwrap_or_default());
            view! {
                <div class="forewarning" role="group" aria-label="What this takes away">
                    <p role="alert">
                        <strong>"Nothing is saved yet."</strong>
                        " This change takes something away."
                    </p>
                    {lists(&impact, None)}
                    <label class="checkbox">
                        <input type="checkbox" required node_ref=tick />
                        "I accept that"
                    </label>
                </div>
            }
        };
        (move || self.shown.get().map(warning)).into_any()
    }
}

pub fn lists(impact: &Impact, take_over: Option<(FormState, &String)>) -> Vec<AnyView> {
    let list = |(title, items): (&'static str, &Vec<Named>)| {
        let is_agents = std::ptr::eq(items, &impact.agents);
        let shown = if is_agents { items.len() } else { MOST_SHOWN };
        let item = |item: &Named| {
            let control =
                take_over.filter(|_| is_agents).map(|(form, ws)| take_over_button(form, ws.clone(), item.id.clone()));
            view! {
                <li>
                    <bdi class="grow">{item.name.clone()}</bdi>
                    {control}
                </li>
            }
        };
        let more = (items.len() > shown)
            .then(|| view! { <li class="muted">{format!("and {} more", items.len() - shown)}</li> });
        let hint = (is_agents && take_over.is_some()).then(take_over_hint);
        view! {
            <section class="impact">
                <h3>{title}</h3>
                <ul>{items.iter().take(shown).map(item).collect_view()}{more}</ul>
                {hint}
            </section>
        }
        .into_any()
    };
    let cut = impact.is_cut.then(|| view! { <p class="hint">"There is more than can be listed here."</p> }.into_any());
    [
        ("Members who lose access", &impact.losing_access),
        ("Members who stay, with fewer rights", &impact.losing_rights),
        ("Agents that lose the same access", &impact.agents),
        ("Runs that stop", &impact.runs),
        ("Claimed tasks that return to the queue", &impact.tasks),
        ("Tasks that lose their assignee", &impact.assigned_tasks),
        ("Tasks that wait for it, and are freed", &impact.freed_tasks),
        ("Agents that lose them as a deputy", &impact.deputy_for),
        ("Projects with no other owner", &impact.projects),
        ("Pending invitations that stop working", &impact.invitations),
        ("Schedules and triggers that pause", &impact.automations),
        ("Webhooks that pause", &impact.webhooks),
        ("Running imports that stop", &impact.imports),
        ("Pending approvals that could not be carried out", &impact.approvals),
        ("Admitted domains and mapped groups that stop", &impact.admission_rules),
        ("SCIM tokens that stop working", &impact.scim_tokens),
        ("Invited members, who keep their access", &impact.invited_members),
    ]
    .into_iter()
    .filter(|(_, items)| !items.is_empty())
    .map(list)
    .chain(cut)
    .collect()
}

pub(super) fn take_over_hint() -> impl IntoView {
    view! { <p class="hint">"Taking one over makes you its sponsor at once, and revokes its tokens."</p> }
}

pub(super) fn take_over_button(form: FormState, ws: String, agent: String) -> AnyView {
    let is_mine = RwSignal::new(false);
    let take_over = Callback::new(move |()| {
        let change = MemberChange { sponsor_id: Some("me".to_owned()), ..Default::default() };
        form.send(change_member(ws.clone(), agent.clone(), change), move |()| is_mine.set(true));
    });
    view! {
        <span role="status" class="muted">
            {move || is_mine.get().then_some("Yours now. Its tokens are revoked.")}
        </span>
        <Show when=move || !is_mine.get()>
            <Button label="Take over" on_click=take_over />
        </Show>
    }
    .into_any()
}
