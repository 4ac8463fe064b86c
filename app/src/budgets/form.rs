//! The dialogs that make and change a budget. Amounts are typed in dollars.

use leptos::prelude::*;
use muster_model::budgets::{Budget, BudgetChange, BudgetPeriod, NewBudget};
use muster_model::{Error, Keyed};

use super::{Subject, scope_of};
use crate::data::{Call, Data, Fields, FormState, Outcome, Saved};
use crate::frame::Frame;
use crate::members::{Candidates, MemberField};
use crate::spend::{as_typed, micros_in};
use crate::ui::{CancelButton, Choice, Dialogs, Field, Form, Picker, PickerField, Select, Submit};

/// Named as the server names it, so that its errors stand beside the field.
const LIMIT: &str = "limit_micros";

#[server(prefix = "/fn", endpoint = "budgets/create", protocol = Call)]
async fn create_budget(ws: String, input: NewBudget) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.create_budget(&caller, &ws, input).await.map(drop)?)
}

#[server(prefix = "/fn", endpoint = "budgets/update", protocol = Call)]
async fn update_budget(ws: String, budget: String, change: BudgetChange) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.update_budget(&caller, &ws, &budget, change).await.map(drop)?)
}

pub(super) fn add(frame: Data<Frame>, dialogs: Dialogs, subject: Subject) {
    dialogs.open("Add a budget", move || {
        let (agent, project) = match &subject {
            Subject::Workspace => (None, None),
            Subject::Agent(id) => (Some(id.to_string()), None),
            Subject::Project(id) => (None, Some(id.to_string())),
        };
        let form = FormState::new("new-budget");
        let agent_field = agent.is_none().then(|| agent_field(frame, form));
        let project_field = project.is_none().then(|| project_field(frame, form));
        let save = move |fields: Fields| {
            let Some(limit_micros) = typed_limit(form, &fields) else { return };
            let input = NewBudget {
                limit_micros,
                period: fields.text("period"),
                member_id: agent.clone().or_else(|| fields.optional("member_id")),
                project_id: project.clone().or_else(|| fields.optional("project_id")),
            };
            form.send(create_budget(frame.workspace_id(), input), move |()| dialogs.close());
        };
        view! {
            <Form form on_submit=save>
                {amount_fields(form, String::new(), BudgetPeriod::Day)}
                {agent_field}
                {project_field}
                <Submit form label="Add budget">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

pub(super) fn edit(frame: Data<Frame>, dialogs: Dialogs, row: Memo<Budget>) {
    let budget = row.get_untracked();
    dialogs.open(format!("Budget: {}", scope_of(&budget)), move || {
        let (id, limit, period) = (budget.id.to_string(), as_typed(budget.limit_micros), budget.period);
        let form = FormState::new("budget").editing_row(Some((id.clone(), row)), saved);
        let save = move |fields: Fields| {
            let Some(limit) = typed_limit(form, &fields) else { return };
            let change = BudgetChange {
                limit_micros: fields.is_changed(LIMIT).then_some(limit),
                period: fields.changed("period"),
                version: form.version(),
            };
            form.send(update_budget(frame.workspace_id(), id.clone(), change), move |()| dialogs.close());
        };
        view! {
            <Form form on_submit=save>
                {amount_fields(form, limit, period)}
                <Submit form label="Save">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

fn saved(budget: Budget) -> Saved {
    Saved::at(budget.version).text(LIMIT, as_typed(budget.limit_micros)).text("period", budget.period.key())
}

/// `None` after it has refused the form.
fn typed_limit(form: FormState, fields: &Fields) -> Option<i64> {
    let limit = micros_in(&fields.text(LIMIT));
    if limit.is_none() {
        form.note_refused(Error::invalid(LIMIT, "Give dollars, with a point before the cents, such as 20 or 7.50."));
    }
    limit
}

fn amount_fields(form: FormState, limit: String, period: BudgetPeriod) -> AnyView {
    let periods: Vec<_> = BudgetPeriod::ALL.iter().map(|period| Choice::new(period.key(), period.label())).collect();
    view! {
        <Field
            form
            name=LIMIT
            label="Limit in US dollars"
            value=limit
            placeholder="20.00"
            hint="What is already spent in this period counts. If that reaches the limit, runs stop at once."
            autofocus=true
        />
        <Select form name="period" label="Period" choices=periods value=period.key() hint="A week begins on Monday." />
    }
    .into_any()
}

fn agent_field(frame: Data<Frame>, form: FormState) -> AnyView {
    let among = Candidates::AgentsIn(frame.workspace_id());
    view! { <MemberField form name="member_id" label="Agent" among nobody="All agents together" /> }.into_any()
}

fn project_field(frame: Data<Frame>, form: FormState) -> AnyView {
    let mut choices = vec![Choice::new("", "All projects together")];
    choices.extend(frame.peek().project_names().map(|(id, _, name)| Choice::new(id.to_string(), name)));
    let picker = Signal::stored(Picker::new("Project", choices).with_chosen([String::new()]));
    view! { <PickerField form name="project_id" label="Project" picker /> }.into_any()
}
