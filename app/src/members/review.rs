//! The page that lists the access which deserves a look, each with its remedy.

use leptos::prelude::*;
use muster_model::members::Member;
use muster_model::review::{AccessReview, AgentToken};
use muster_model::{Page, Permission};

use super::{actions, identity, member_link};
use crate::address::{Query, param};
use crate::agents::{ask_when_token_ends, confirm_revoking, confirm_taking_over, token_summary};
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::history::{export_href, may_export};
use crate::roles::{ASK_FOR_IT, missing_companion, role_name};
use crate::ui::{
    Button, Dialogs, Empty, Icon, PageHeader, Pager, Section, Symbol, Time, Toaster, follow_the_clock, rows,
};

#[server(prefix = "/fn", endpoint = "members/review", protocol = Call)]
async fn load_review(ws: String, cursor: Option<String>) -> Outcome<AccessReview> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.access_review(&caller, &ws, &muster_model::Paging { cursor, limit: None }).await?)
}

#[component]
pub fn ReviewPage() -> impl IntoView {
    let (ws, query) = (param("ws"), Query::current());
    // No event tells that someone came back, or that a token was used.
    let load = move || {
        follow_the_clock();
        load_review(ws.get(), query.get(Query::CURSOR))
    };
    page(Topics::Only(&["membership", "agent", "token", "role"]), load, content)
}

fn content(review: Data<AccessReview>) -> AnyView {
    let (frame, query) = (Data::<Frame>::of_frame(), Query::current());
    let (held, is_empty) = (frame.part(|frame| frame.own.permissions), review.part(AccessReview::is_empty));
    let is_continued = move || query.get(Query::CURSOR).is_some();
    let sees_members = frame.allows(Permission::MemberRead);
    let oversees_agents = frame.allows(Permission::AgentManage);
    let members = move |title, lead, list: fn(&AccessReview) -> &Page<Member>, remedies: Remedies| {
        let list = review.part(move |review| list(review).clone());
        let row = move |member| member_row(frame, member, remedies);
        findings(title, lead, list, |member| member.id.to_string(), row)
    };
    let tokens = move |title, lead, list: fn(&AccessReview) -> &Page<AgentToken>| {
        let list = review.part(move |review| list(review).clone());
        findings(title, lead, list, |found| found.token.id.to_string(), move |found| token_row(frame, found))
    };
    let lists = vec![
        members(
            "Agents without a sponsor",
            "Their sponsor is suspended or gone, so they cannot act. Take each over, or remove it.",
            |review| &review.agents_without_sponsor,
            Remedies::Unsponsored,
        ),
        members(
            "People inactive for 90 days",
            "Suspending keeps their roles, and can be undone.",
            |review| &review.unused_people,
            Remedies::Unused,
        ),
        tokens("Tokens unused for 90 days", "Each still works for whoever has a copy.", |review| &review.unused_tokens),
        members(
            "Guests",
            "Give their access an end, or remove those whose work is done.",
            |review| &review.guests,
            Remedies::Guest,
        ),
        tokens("Tokens without expiry", "Each works until it is revoked.", |review| &review.tokens_without_expiry),
    ];
    // Further pages leave the other lists empty, whatever they hold.
    let in_order = review.part(move |review| match is_continued() {
        true => Vec::new(),
        false => found_in_order(review, sees_members.get()),
    });
    let check = |text: &'static str| {
        view! {
            <li>
                <Icon symbol=Symbol::CHECK />
                {text}
            </li>
        }
    };
    let may_export = may_export(frame);
    view! {
        <PageHeader title="Access review" lead=|| "The people, agents and tokens that deserve a look.">
            <Show when=move || may_export.get()>
                <a class="button" download="" href=export_href(&frame.workspace_id(), None)>
                    "Export access"
                </a>
            </Show>
        </PageHeader>
        {move || missing_companion(held.get(), Permission::MemberRead, ASK_FOR_IT)}
        <Show when=move || !sees_members.get() || !oversees_agents.get()>
            <p class="hint">"You see the tokens of your own agents and your projects' only."</p>
        </Show>
        <div class="agent-groups review">{lists}</div>
        <Show when=move || is_empty.get() && sees_members.get() && !is_continued()>
            <Empty symbol=Symbol::SHIELD title="Nothing needs a look">
                "Guests, agents without a sponsor, tokens without expiry and access unused for 90 days appear here."
            </Empty>
        </Show>
        <Show when=move || !in_order.read().is_empty()>
            <Section title="Checked and in order">
                <ul class="in-order">{move || in_order.get().into_iter().map(check).collect_view()}</ul>
            </Section>
        </Show>
        <Show when=move || is_empty.get() && is_continued()>
            <Empty symbol=Symbol::CHECK title="That list has no more">
                "Go back to the whole review."
            </Empty>
        </Show>
        <Pager next=Signal::stored(None::<String>) first="The whole review" />
    }
    .into_any()
}

/// A sentence for each empty list, except those that are empty only because the reader may not see members.
fn found_in_order(review: &AccessReview, sees_members: bool) -> Vec<&'static str> {
    let has_nobody = |list: &Page<Member>| sees_members && list.items.is_empty();
    let checks = [
        (has_nobody(&review.agents_without_sponsor), "Every agent has an active sponsor."),
        (has_nobody(&review.unused_people), "Nobody has been inactive for 90 days."),
        (review.unused_tokens.items.is_empty(), "No token has gone unused for 90 days."),
        (has_nobody(&review.guests), "There are no guests."),
        (review.tokens_without_expiry.items.is_empty(), "No token is without an expiry."),
    ];
    checks.into_iter().filter_map(|(is_so, text)| is_so.then_some(text)).collect()
}

/// A list, unless it is empty. Its further pages are shown alone.
fn findings<T: Clone + PartialEq + Send + Sync + 'static>(
    title: &'static str,
    lead: &'static str,
    list: Memo<Page<T>>,
    key: fn(&T) -> String,
    row: impl Fn(Memo<T>) -> AnyView + Copy + Send + Sync + 'static,
) -> AnyView {
    let query = Query::current();
    let further = move || {
        list.read().next_cursor.as_ref().map(|cursor| {
            view! {
                <div class="pager">
                    <a class="button" href=query.href_with(Query::CURSOR, cursor)>
                        "More of these"
                    </a>
                </div>
            }
        })
    };
    view! {
        <Show when=move || !list.read().items.is_empty()>
            <Section title lead>
                <ul class="card-list">{rows(move || list.get().items, key, row)}</ul>
                {further}
            </Section>
        </Show>
    }
    .into_any()
}

#[derive(Clone, Copy, PartialEq)]
enum Remedies {
    Unused,
    Guest,
    Unsponsored,
}

fn member_row(frame: Data<Frame>, member: Memo<Member>, remedies: Remedies) -> AnyView {
    let (toaster, dialogs, is_an_agent) = (Toaster::current(), Dialogs::current(), remedies == Remedies::Unsponsored);
    let needed = if is_an_agent { Permission::AgentManage } else { Permission::MemberManage };
    let may_act = frame.part(move |Frame { own, .. }| {
        own.permissions.contains(needed) && own.roles_within_ceiling.contains(&member.read().role)
    });
    let label = match remedies {
        Remedies::Unused => "Suspend…",
        Remedies::Guest => "Set an end…",
        Remedies::Unsponsored => "Take over…",
    };
    let remedy = move || match remedies {
        Remedies::Unused => actions::confirm_suspending(toaster, dialogs, frame, member.get_untracked()),
        Remedies::Guest => actions::ask_for_expiry(dialogs, frame, member),
        Remedies::Unsponsored => confirm_taking_over(dialogs, frame, &member.get_untracked()),
    };
    let remove = move || match is_an_agent {
        true => actions::confirm_removing_agent(toaster, dialogs, frame, member.get_untracked()),
        false => actions::confirm_removing(toaster, dialogs, frame, member.get_untracked()),
    };
    let facts = move || {
        let Member { role, last_active_at, expires_at, .. } = member.get();
        let active = match last_active_at {
            Some(at) => (" · active ", view! { <Time at /> }).into_any(),
            None => " · never active".into_any(),
        };
        (role_name(&role), active, expires_at.map(|at| (" · ends ", view! { <Time at /> })))
    };
    let why_not = move || {
        let why = match frame.get().own.permissions.contains(needed) {
            true => "Their role has more than yours. Ask an owner.".to_owned(),
            false => format!("This takes “{}”.", muster_model::Keyed::label(needed)),
        };
        view! { <small>{why}</small> }
    };
    view! {
        <li>
            <div class="who">{move || member_link(frame, member.get())}</div>
            <small class="grow">{facts}</small>
            <div class="actions">
                <Show when=move || may_act.get() fallback=why_not>
                    <Button label on_click=remedy />
                    <Button label="Remove…" on_click=remove />
                </Show>
            </div>
        </li>
    }
    .into_any()
}

fn token_row(frame: Data<Frame>, found: Memo<AgentToken>) -> AnyView {
    let (toaster, dialogs, first) = (Toaster::current(), Dialogs::current(), found.get_untracked());
    let ids = move || found.with_untracked(|found| (found.agent.id.to_string(), found.token.id.to_string()));
    view! {
        <li>
            <a class="who plain" href=frame.href(&format!("/agents/{}", first.agent.id))>
                {move || identity(found.get().agent, None, false, ().into_any())}
            </a>
            {move || token_summary(frame, found.get().token)}
            <div class="actions">
                <Show when=move || found.read().token.expires_at.is_none()>
                    <Button
                        label="Set an expiry…"
                        on_click=move || ask_when_token_ends(dialogs, frame.workspace_id(), ids())
                    />
                </Show>
                <Button
                    label="Revoke…"
                    on_click=move || confirm_revoking(toaster, dialogs, frame.workspace_id(), ids())
                />
            </div>
        </li>
    }
    .into_any()
}
