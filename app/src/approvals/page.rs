//! The workspace's page of approvals, and the parts of it that other pages show.

use leptos::prelude::*;
use muster_model::Error;

use super::lists::{ApprovalLists, load_approvals, load_my_approvals};
use super::{ApprovalSection, Approvals, RulesOf, approval_rules, earlier_approvals};
use crate::address::{Query, param};
use crate::data::{Data, Loader, Topics, page};
use crate::frame::Frame;
use crate::ui::{Empty, PageHeader, Pager, Section, Symbol, follow_the_clock};

const TOPICS: Topics = Topics::Only(&["approval", "project", "project_role", "team"]);

#[component]
pub fn ApprovalsPage() -> impl IntoView {
    let (ws, query) = (param("ws"), Query::current());
    let load = move || {
        // Not everyone who may answer one in no project is told of it.
        follow_the_clock();
        load_approvals(ws.get(), query.get("agent"), query.get(Query::CURSOR))
    };
    page(TOPICS, load, content)
}

fn content(lists: Data<ApprovalLists>) -> AnyView {
    let (pending, latest) = (lists.part(|lists| lists.pending.clone()), lists.part(|lists| lists.latest.clone()));
    let (frame, query) = (Data::<Frame>::of_frame(), Query::current());
    let has_earlier = Memo::new(move |_| latest.with(|all| all.ended().next().is_some() || all.next_cursor.is_some()));
    view! {
        <PageHeader
            title="Approvals"
            lead=|| "What agents want to do, held back by a rule until a person has seen it."
        />
        <Show when=move || query.get("agent").is_some()>
            <p class="notice approvals-of-one">
                "These are one agent's. " <a href=frame.href("/approvals")>"Show those of all agents"</a>
            </p>
        </Show>
        <ApprovalSection listed=pending />
        <Show when=move || !pending.read().has_pending()>
            <Empty symbol=Symbol::CHECK title="Nothing waits for approval">
                "When a rule holds back something that you could do yourself, it appears here and in your inbox."
            </Empty>
        </Show>
        {approval_rules(RulesOf::Workspace)}
        <Show when=move || has_earlier.get()>
            <Section title="Earlier">
                {untrack(|| earlier_approvals(latest))}
                <Pager next=Signal::derive(move || latest.read().next_cursor.clone()) />
            </Section>
        </Show>
    }
    .into_any()
}

/// The approvals that the reader can answer.
pub fn waiting_for_me() -> AnyView {
    let ws = Data::<Frame>::of_frame().workspace_id();
    let cards = |mine: Data<Approvals>| {
        view! { <ApprovalSection listed=mine.part(Approvals::clone) only_a_few=true /> }.into_any()
    };
    Loader::new(TOPICS, move || load_my_approvals(ws.clone())).show(cards, not_loaded)
}

pub fn approvals_of_agent(agent: String) -> AnyView {
    let frame = Data::<Frame>::of_frame();
    let (ws, all) = (frame.workspace_id(), frame.href(&format!("/approvals?agent={agent}")));
    let sections = move |lists: Data<ApprovalLists>| {
        let latest =
            lists.part(|lists| Approvals { items: lists.latest.ended().take(3).cloned().collect(), next_cursor: None });
        let all = StoredValue::new(all.clone());
        view! {
            <ApprovalSection listed=lists.part(|lists| lists.pending.clone()) />
            <Show when=move || !latest.read().items.is_empty()>
                <Section title="Latest approvals">
                    {untrack(|| earlier_approvals(latest))} <p class="hint">
                        <a href=all.get_value()>"All of its approvals"</a>
                    </p>
                </Section>
            </Show>
        }
        .into_any()
    };
    Loader::new(TOPICS, move || load_approvals(ws.clone(), Some(agent.clone()), None)).show(sections, not_loaded)
}

pub(super) fn not_loaded(error: Error) -> AnyView {
    view! {
        <p class="notice danger" role="alert">
            {error.message}
        </p>
    }
    .into_any()
}
