//! The rules that cap agents' requests, in a project's settings.

use leptos::prelude::*;
use muster_model::Permission;
use muster_model::queue::{RateLimit, RateLimitInput};

use crate::data::{Call, Fields, FormState, Outcome, Saved};
use crate::members::{Candidates, MemberField};
use crate::projects::CurrentProject;
use crate::ui::{Button, CancelButton, Dialogs, Field, Form, Section, Submit, Symbol, Toaster, counted, rows};

/// Changes the rule, or creates one if none is named.
#[server(prefix = "/fn", endpoint = "rate_limits/save", protocol = Call)]
async fn save_rule(project: String, rule: Option<String>, input: RateLimitInput) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.save_rate_limit(&caller, &project, rule.as_deref(), input).await.map(drop)?)
}

#[server(prefix = "/fn", endpoint = "rate_limits/delete", protocol = Call)]
async fn delete_rule(project: String, rule: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_rate_limit(&caller, &project, &rule).await?)
}

#[component]
pub fn RateLimits(here: CurrentProject, rules: Memo<Vec<RateLimit>>) -> impl IntoView {
    let (dialogs, toaster, may_update) =
        (Dialogs::current(), Toaster::current(), here.allows(Permission::ProjectUpdate));
    let row = move |rule: Memo<RateLimit>| {
        let text = move || {
            let RateLimit { member, requests, per_seconds, .. } = rule.get();
            let pace = format!(
                "{} in {}",
                counted(requests, "request", "requests"),
                counted(per_seconds, "second", "seconds")
            );
            view! {
                <strong>{member.map_or_else(|| "Each agent".to_owned(), |agent| agent.display_name)}</strong>
                <small>{pace}</small>
            }
        };
        let delete = move || {
            toaster.attempt(delete_rule(here.id(), rule.read_untracked().id.to_string()), "The limit is lifted.")
        };
        view! {
            <li>
                <div class="grow">{text}</div>
                <Show when=move || may_update.get()>
                    <div class="actions">
                        <Button label="Edit" tone="quiet" on_click=move || edit(dialogs, here.id(), Some(rule)) />
                        <Button label="Lift" tone="quiet" on_click=delete />
                    </div>
                </Show>
            </li>
        }
        .into_any()
    };
    view! {
        <Section
            title="Rate limits"
            lead="They cap the requests of agents to this project, and never apply to a person."
        >
            <div class="form">
                <ul class="card-list" hidden=move || rules.read().is_empty()>
                    {rows(move || rules.get(), |rule| rule.id.to_string(), row)}
                </ul>
                <p class="muted" hidden=move || !rules.read().is_empty()>
                    "No agent is limited."
                </p>
                <Show when=move || may_update.get()>
                    <div>
                        <Button label="New limit" symbol=Symbol::PLUS on_click=move || edit(dialogs, here.id(), None) />
                    </div>
                </Show>
            </div>
        </Section>
    }
}

fn saved(rule: RateLimit) -> Saved {
    Saved::at(rule.version)
        .text("member_id", rule.member.map(|agent| agent.id.to_string()).unwrap_or_default())
        .text("requests", rule.requests.to_string())
        .text("per_seconds", rule.per_seconds.to_string())
}

fn edit(dialogs: Dialogs, project: String, row: Option<Memo<RateLimit>>) {
    let rule = row.map(|row| row.get_untracked());
    dialogs.open(if rule.is_some() { "Edit rate limit" } else { "New rate limit" }, move || {
        let (project, among) = (project.clone(), Candidates::AgentsOf(project.clone()));
        let (id, present, requests, seconds) = rule.clone().map_or((None, None, 60, 60), |rule| {
            (Some(rule.id.to_string()), rule.member, rule.requests, rule.per_seconds)
        });
        let form = FormState::new("rule").editing_row(id.clone().zip(row), saved);
        let save = move |fields: Fields| {
            let number = |name| fields.number(name).filter(|_| fields.is_changed(name));
            let input = RateLimitInput {
                version: form.version(),
                member_id: fields.changed_optional("member_id"),
                requests: number("requests"),
                per_seconds: number("per_seconds"),
            };
            form.send(save_rule(project.clone(), id.clone(), input), move |()| dialogs.close());
        };
        view! {
            <Form form on_submit=save>
                <MemberField form name="member_id" label="Agent" among present nobody="Each agent, counted by itself" />
                <div class="field-row">
                    <Field form name="requests" label="Requests" kind="number" value=requests.to_string() />
                    <Field
                        form
                        name="per_seconds"
                        label="In this many seconds"
                        kind="number"
                        value=seconds.to_string()
                    />
                </div>
                <Submit form label="Save limit">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
