//! The domains that a workspace admits.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::admission::{AdmittedDomain, AdmittedDomainInput};
use muster_model::roles::SystemRole;

use super::{TOPICS, footing, not_loaded, state_badge};
use crate::data::{Call, Data, Fields, FormState, Loader, Outcome, Saved};
use crate::frame::Frame;
use crate::roles::{Grantable, workspace_role};
use crate::ui::{Button, CancelButton, Confirmation, Dialogs, Field, Form, Section, Submit, Symbol, rows};

#[server(prefix = "/fn", endpoint = "admission/domains", protocol = Call)]
async fn load_admitted_domains(ws: String) -> Outcome<Vec<AdmittedDomain>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.admitted_domains(&caller, &ws).await?.items)
}

/// Changes the rule, or creates one if none is named.
#[server(prefix = "/fn", endpoint = "admission/save_domain", protocol = Call)]
async fn save_domain(ws: String, rule: Option<String>, input: AdmittedDomainInput) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    match rule {
        Some(rule) => muster.update_admitted_domain(&caller, &ws, &rule, input).await?,
        None => muster.admit_domain(&caller, &ws, input).await?,
    };
    Ok(())
}

#[server(prefix = "/fn", endpoint = "admission/remove_domain", protocol = Call)]
async fn remove_domain(ws: String, rule: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.remove_admitted_domain(&caller, &ws, &rule).await?)
}

pub(super) fn section(frame: Data<Frame>, has_provider: bool) -> AnyView {
    let ws = frame.workspace_id();
    let loader = Loader::new(TOPICS, move || load_admitted_domains(ws.clone()));
    let lead = if has_provider {
        "People with a verified address at one of these join as they sign in through the provider, or from their list of workspaces. Former members need an invitation."
    } else {
        "People who have an account with a verified address at one of these can join from their list of workspaces. Former members need an invitation."
    };
    view! {
        <Section title="Admitted domains" lead>
            {loader.show(move |domains| list(frame, domains), not_loaded)}
        </Section>
    }
    .into_any()
}

fn list(frame: Data<Frame>, loaded: Data<Vec<AdmittedDomain>>) -> AnyView {
    let (dialogs, domains) = (Dialogs::current(), loaded.part(|domains| domains.to_vec()));
    view! {
        <div class="form">
            <ul class="card-list" hidden=move || domains.read().is_empty()>
                {rows(move || domains.get(), |rule| rule.id.to_string(), move |rule| row(frame, dialogs, rule))}
            </ul>
            <p class="muted" hidden=move || !domains.read().is_empty()>
                "No domain is admitted."
            </p>
            <div>
                <Button label="Admit a domain" symbol=Symbol::PLUS on_click=move || edit(frame, dialogs, None) />
            </div>
        </div>
    }
    .into_any()
}

fn row(frame: Data<Frame>, dialogs: Dialogs, rule: Memo<AdmittedDomain>) -> AnyView {
    let details = move || {
        let AdmittedDomain { role, state, granter, .. } = rule.get();
        match role.and_then(|key| workspace_role(&frame.get(), &key)) {
            Some(role) => format!("As {} · {}", role.name, footing(state, &granter)),
            None => "Its role was deleted. Choose another to start it again.".to_owned(),
        }
    };
    let may_change = move || rule.get().role.is_none_or(|key| frame.get().own.roles_within_ceiling.contains(&key));
    let remove = move || {
        let (AdmittedDomain { id, domain, .. }, ws) = (rule.get_untracked(), frame.workspace_id());
        let consequences = "Nobody else joins by it. Those who have joined stay members.";
        let asked = Confirmation::new(format!("Stop admitting {domain}?"), consequences, "Stop admitting");
        dialogs.confirm(asked, move || remove_domain(ws.clone(), id.to_string()));
    };
    view! {
        <li>
            <div class="grow">
                <strong>
                    <bdi>{move || rule.get().domain}</bdi>
                </strong>
                <small>{details}</small>
            </div>
            {move || state_badge(rule.read().state)}
            <Show when=may_change>
                <div class="actions">
                    <Button label="Edit" tone="quiet" on_click=move || edit(frame, dialogs, Some(rule)) />
                    <Button label="Remove" tone="quiet" on_click=remove />
                </div>
            </Show>
        </li>
    }
    .into_any()
}

fn saved(rule: AdmittedDomain) -> Saved {
    Saved::at(rule.version).text("role", rule.role.unwrap_or_default())
}

fn edit(frame: Data<Frame>, dialogs: Dialogs, row: Option<Memo<AdmittedDomain>>) {
    let (ws, rule) = (frame.workspace_id(), row.map(|row| row.get_untracked()));
    let roles = Grantable::in_workspace(&frame.peek(), false).leaving_out(SystemRole::Owner.key());
    let title =
        rule.as_ref().map_or_else(|| "Admit a domain".to_owned(), |rule| format!("Addresses at {}", rule.domain));
    dialogs.open(title, move || {
        let (ws, id) = (ws.clone(), rule.as_ref().map(|rule| rule.id.to_string()));
        let usual = rule.clone().map_or(SystemRole::Member.key().to_owned(), |rule| rule.role.unwrap_or_default());
        let (is_new, cards) = (id.is_none(), roles.cards(&usual));
        let form = FormState::new("admitted-domain").editing_row(id.clone().zip(row), saved);
        let save = move |fields: Fields| {
            let (domain, role) = (fields.optional("domain"), fields.optional("role"));
            let input = AdmittedDomainInput { domain, role, version: form.version() };
            form.send(save_domain(ws.clone(), id.clone(), input), move |()| dialogs.close());
        };
        let hint = "Name only a domain that your organisation controls. Its subdomains are not included.";
        let domain = is_new.then(|| {
            view! { <Field form name="domain" label="Domain" placeholder="example.com" hint autofocus=true /> }
                .into_any()
        });
        let label = if is_new { "Admit domain" } else { "Save" };
        view! {
            <Form form on_submit=save>
                {domain}
                {cards}
                <p class="hint">"This rests on your rights. It pauses while you could not invite with this role."</p>
                <Submit form label>
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
