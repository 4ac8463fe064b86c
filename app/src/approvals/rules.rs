//! The approval rules of a workspace, a project or an agent.

use leptos::prelude::*;
use muster_model::approval_rules::{ApprovalRule, ApprovalRuleFilter};
use muster_model::{Keyed, Page, Permission};

use super::new_rule::new_rule;
use super::page::not_loaded;
use crate::address::Query;
use crate::data::{Call, Data, Loader, Outcome, Topics};
use crate::frame::Frame;
use crate::ui::{Button, Confirmation, Dialogs, Pager, Section, Symbol, rows};

const CURSOR: &str = "rules";

/// Each but the first has its id, and whether the reader owns or sponsors it.
#[derive(Clone)]
pub enum RulesOf {
    Workspace,
    Project(String, Memo<bool>),
    Agent(String, Memo<bool>),
}

#[server(prefix = "/fn", endpoint = "approval_rules/list", protocol = Call)]
async fn load_rules(ws: String, filter: ApprovalRuleFilter, cursor: Option<String>) -> Outcome<Page<ApprovalRule>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.approval_rules(&caller, &ws, &filter, &muster_model::Paging { cursor, limit: None }).await?)
}

#[server(prefix = "/fn", endpoint = "approval_rules/delete", protocol = Call)]
async fn delete_approval_rule(ws: String, rule: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_approval_rule(&caller, &ws, &rule).await?)
}

/// A project and an agent also show the wider rules that hold there.
pub fn approval_rules(of: RulesOf) -> AnyView {
    let (frame, query) = (Data::<Frame>::of_frame(), Query::current());
    let (ws, mut filter) = (frame.workspace_id(), ApprovalRuleFilter::default());
    match &of {
        RulesOf::Workspace => {}
        RulesOf::Project(id, _) => filter.project = Some(id.clone()),
        RulesOf::Agent(id, _) => filter.member = Some(id.clone()),
    }
    let load = move || load_rules(ws.clone(), filter.clone(), query.get(CURSOR));
    let loader = Loader::new(Topics::Only(&["approval_rule", "agent", "membership", "project"]), load);
    let content = loader.show(move |rules| list(frame, of.clone(), rules), not_loaded);
    view! {
        <Section
            title="Approval rules"
            lead="A rule makes an agent ask before it uses a permission. It adds no right, and never holds a person."
        >
            {content}
        </Section>
    }
    .into_any()
}

fn list(frame: Data<Frame>, of: RulesOf, rules: Data<Page<ApprovalRule>>) -> AnyView {
    let (dialogs, manages_all) = (Dialogs::current(), frame.allows(Permission::AgentManage));
    let (is_theirs, who_may) = match &of {
        RulesOf::Workspace => {
            (None, "You can set rules on the page of your agent, or in the settings of your project.")
        }
        RulesOf::Project(_, owns) => (Some(*owns), "The project's owners set its rules."),
        RulesOf::Agent(_, sponsors) => (Some(*sponsors), "Its sponsor, or an admin, sets its rules."),
    };
    let may_set = move || manages_all.get() || is_theirs.is_some_and(|is_theirs| is_theirs.get());
    let (of, is_empty) = (StoredValue::new(of), rules.part(|rules| rules.items.is_empty()));
    view! {
        <div class="form approval-rules">
            <ul class="card-list" hidden=is_empty>
                {rows(move || rules.get().items.clone(), |rule| rule.id.to_string(), move |rule| row(frame, rule))}
            </ul>
            <p class="muted" hidden=move || !is_empty.get()>
                "No rule asks for approval."
            </p>
            <Pager name=CURSOR next=rules.part(|rules| rules.next_cursor.clone()) />
            <Show when=may_set fallback=move || view! { <p class="hint">{who_may}</p> }>
                <div>
                    <Button
                        label="New rule"
                        symbol=Symbol::PLUS
                        on_click=move || new_rule(dialogs, frame, of.get_value())
                    />
                </div>
            </Show>
        </div>
    }
    .into_any()
}

fn row(frame: Data<Frame>, rule: Memo<ApprovalRule>) -> AnyView {
    let (dialogs, label) = (Dialogs::current(), rule.read_untracked().permission.label());
    let whom = move || rule.get().member.map_or_else(|| "Every agent".to_owned(), |agent| agent.display_name);
    let place = move || {
        rule.get().project_id.map_or_else(|| "anywhere".to_owned(), |id| format!("in {}", frame.project_name(&id)))
    };
    let setter = move || {
        rule.get().set_by.map(|setter| {
            view! {
                " · set by "
                <bdi>{setter.display_name}</bdi>
            }
        })
    };
    let delete = move || {
        let (ws, id) = (frame.workspace_id(), rule.read_untracked().id.to_string());
        let consequences = format!(
            "{} can then use “{label}” {} without asking, unless another rule holds it. What waits already stays \
             pending.",
            untrack(whom),
            untrack(place),
        );
        let confirmation = Confirmation::new("Delete this rule?", consequences, "Delete rule");
        dialogs.confirm(confirmation, move || delete_approval_rule(ws.clone(), id.clone()));
    };
    view! {
        <li>
            <div class="grow">
                <strong>{label}</strong>
                <small>
                    <bdi>{whom}</bdi>
                    ", "
                    <bdi>{place}</bdi>
                    {setter}
                </small>
            </div>
            <Show when=move || rule.read().can_delete>
                <div class="actions">
                    <Button label="Delete" tone="quiet" on_click=delete />
                </div>
            </Show>
        </li>
    }
    .into_any()
}
