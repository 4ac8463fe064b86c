//! The workspaces that someone may join by the domain of their verified address.

use leptos::prelude::*;
use muster_model::admission::AdmittingWorkspace;

use super::not_loaded;
use crate::data::{Call, Data, FormState, Loader, Outcome, Topics};
use crate::ui::{PlainForm, Section, Tile};

const FORM: &str = "join_by_domain";

#[server(prefix = "/fn", endpoint = "accounts/admitting_workspaces", protocol = Call)]
async fn load_admitting_workspaces() -> Outcome<Vec<AdmittingWorkspace>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.admitting_workspaces(&caller).await?.items)
}

#[server(prefix = "/fn", endpoint = "forms/join_by_domain", protocol = Call)]
async fn join_by_domain(workspace: String) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    Ok(format!("/w/{}", muster.join_by_domain(&caller, &workspace).await?.workspace_slug))
}

pub fn offers_to_join() -> AnyView {
    Loader::new(Topics::Never, load_admitting_workspaces).show(offers, not_loaded)
}

fn offers(loaded: Data<Vec<AdmittingWorkspace>>) -> AnyView {
    let (form, workspaces) = (FormState::new(FORM), loaded.peek().to_vec());
    let refusal = form.general_error().map(|message| {
        view! {
            <p class="notice danger" role="alert">
                "You could not join. "
                {message}
            </p>
        }
    });
    if workspaces.is_empty() {
        return refusal.into_any();
    }
    let offer = move |workspace: AdmittingWorkspace| {
        let AdmittingWorkspace { id, slug, name, role_name } = workspace;
        let (tile, label) = (name.clone(), format!("Join {name}"));
        view! {
            <li>
                <Tile name=tile />
                <div class="grow">
                    <strong>{name}</strong>
                    <small>{format!("/w/{slug} · As {role_name}")}</small>
                </div>
                <PlainForm form arguments=vec![("_workspace", id.to_string())]>
                    <button class="button" aria-label=label>
                        "Join"
                    </button>
                </PlainForm>
            </li>
        }
    };
    let items = workspaces.into_iter().map(offer).collect_view();
    view! {
        {refusal}
        <Section title="Open to your address" lead="If you join one, its members see your name and address.">
            <ul class="card-list">{items}</ul>
        </Section>
    }
    .into_any()
}
