//! The preview of what else ends when a member is suspended, removed or demoted.

use std::sync::Arc;

use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::Permission;
use muster_model::impact::{Impact, Named, Proposal};
use muster_model::members::MemberChange;

use super::change_member;
use crate::data::{Call, Data, FormState, Mutation, Outcome};
use crate::frame::Frame;
use crate::ui::{Button, CancelButton, Confirmation, Dialogs, Form, Submit, Toaster};

const MOST_SHOWN: usize = 8;

#[server(prefix = "/fn", endpoint = "members/impact", protocol = Call)]
async fn load_impact(ws: String, member: String, proposal: Proposal) -> Outcome<Impact> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.member_impact(&caller, &ws, &member, &proposal).await?)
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

pub(super) struct ImpactQuestion {
    pub member: String,
    pub proposal: Proposal,
    pub confirmation: Confirmation,
    /// Whether to ask for confirmation even if the preview is empty.
    pub is_grave: bool,
    pub action: Arc<dyn Fn() -> Mutation<()> + Send + Sync>,
}

pub(super) fn ask(toaster: Toaster, dialogs: Dialogs, frame: Data<Frame>, question: ImpactQuestion) {
    let ImpactQuestion {
        member,
        proposal,
        confirmation: Confirmation { title, consequences, button, .. },
        is_grave,
        action,
    } = question;
    let (ws, own) = (frame.workspace_id(), frame.peek().own.clone());
    let may_take_over = own.permissions.contains(Permission::AgentManage) && member != own.member.id.to_string();
    spawn_local(async move {
        let impact = match load_impact(ws.clone(), member, proposal).await {
            Ok(impact) if !is_grave && impact == Impact::default() => return toaster.attempt(action(), ""),
            Ok(impact) => impact,
            Err(failure) => return toaster.report(failure),
        };
        dialogs.open(title, move || {
            let (form, action, consequences) = (FormState::new("confirm"), action.clone(), consequences.clone());
            let lists = lists(&impact, may_take_over.then_some((form, &ws)));
            view! {
                <Form form on_submit=move |_| form.send(action(), move |()| dialogs.close())>
                    // The text takes the focus, which would otherwise start on “Take over”, where a stray Enter revokes
                    // tokens.
                    <p tabindex="-1" autofocus>
                        {consequences}
                    </p>
                    {lists}
                    <Submit form label=button tone="danger">
                        <CancelButton />
                    </Submit>
                </Form>
            }
        });
    });
}

fn lists(impact: &Impact, take_over: Option<(FormState, &String)>) -> Vec<AnyView> {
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
        let hint = (is_agents && take_over.is_some()).then(
            || view! { <p class="hint">"Taking one over makes you its sponsor at once, and revokes its tokens."</p> },
        );
        view! {
            <section class="impact">
                <h3>{title}</h3>
                <ul>{items.iter().take(shown).map(item).collect_view()}{more}</ul>
                {hint}
            </section>
        }
        .into_any()
    };
    [
        ("Agents that lose the same access", &impact.agents),
        ("Claimed tasks that return to the queue", &impact.tasks),
        ("Projects with no other owner", &impact.projects),
        ("Pending invitations that stop working", &impact.invitations),
        ("Schedules and triggers that pause", &impact.automations),
        ("Invited members, who keep their access", &impact.invited_members),
    ]
    .into_iter()
    .filter(|(_, items)| !items.is_empty())
    .map(list)
    .collect()
}

fn take_over_button(form: FormState, ws: String, agent: String) -> AnyView {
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
