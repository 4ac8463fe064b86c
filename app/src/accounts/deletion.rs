//! The page that says what deleting one's account does, and does it.

use leptos::prelude::*;
use muster_model::Error;
use muster_model::account_life::{DELETED_USER, Departure};
use muster_model::accounts::{Lobby as LobbyState, Me};
use muster_model::impact::Impact;
use muster_model::sign_in::Confirmation;
use serde::{Deserialize, Serialize};

use super::holder::{HolderProof, confirmation_in};
use super::load_lobby;
use crate::address::{leave_for, redirect};
use crate::data::{Call, Data, Fields, FormState, Outcome, Topics, page};
use crate::members::impact_lists;
use crate::ui::{Field, Form, Lobby, PageHeader, Section, Submit};

#[derive(Serialize, Deserialize)]
pub struct Farewell {
    me: Me,
    is_fresh_from_provider: bool,
    workspaces: Vec<Departure>,
}

#[server(prefix = "/fn", endpoint = "accounts/deletion_preview", protocol = Call)]
async fn load_farewell() -> Outcome<Farewell> {
    let (muster, caller) = crate::data::requester()?;
    let workspaces = muster.preview_account_deletion(&caller).await?.workspaces;
    let is_fresh_from_provider = muster.second_factors(&caller).await?.is_fresh_from_provider;
    Ok(Farewell { me: muster.me(&caller).await?, is_fresh_from_provider, workspaces })
}

#[server(prefix = "/fn", endpoint = "accounts/delete", protocol = Call)]
async fn delete_account(confirmation: Confirmation) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_account(&caller, confirmation).await?)
}

#[component]
pub fn DeleteAccountPage() -> impl IntoView {
    let content = move |farewell: Data<Farewell>| {
        let (me, workspaces) = (farewell.peek().me.clone(), farewell.part(|farewell| farewell.workspaces.clone()));
        let lead = format!("{}. This cannot be undone.", me.email);
        let is_blocked = Memo::new(move |_| workspaces.read().iter().any(|workspace| workspace.is_last_owner));
        let last_step = move || {
            match is_blocked.get() {
            true => {
                view! { <p>"You can delete your account once each of your workspaces has another owner, or is deleted."</p> }.into_any()
            }
            false => untrack(|| deletion_form(me.clone(), farewell.peek().is_fresh_from_provider)),
        }
        };
        view! {
            <PageHeader title="Delete your account" lead=move || lead.clone()>
                <a class="button" href="/account">
                    "Back to your account"
                </a>
            </PageHeader>
            <Section title="What happens">
                <div class="departure">
                    <p>
                        "You leave every workspace, and your agents stop working. Your name, address, sign-ins and second factors are deleted."
                    </p>
                    <p>
                        {format!("Your tasks and comments stay, under “{DELETED_USER}”. ")}
                        "Your name remains where somebody has typed it, and in the sealed audit log, which admins can export."
                    </p>
                </div>
            </Section>
            <Section title="Your workspaces">
                {move || match workspaces.get() {
                    none if none.is_empty() => view! { <p class="muted">"You are in no workspace."</p> }.into_any(),
                    some => some.into_iter().map(departure).collect_view().into_any(),
                }}
            </Section>
            <Section title="Confirm">{last_step}</Section>
        }
        .into_any()
    };
    view! { <Lobby wide=true>{page(Topics::Only(&[]), load_farewell, content)}</Lobby> }
}

#[component]
pub fn AccountDeletedPage() -> impl IntoView {
    let content = move |lobby: Data<LobbyState>| {
        if lobby.peek().me.is_some() {
            return redirect("/account");
        }
        view! {
            <PageHeader title="Your account is deleted" lead=|| "Its address is free for a new account." />
            <p class="aside">
                <a href="/login" rel="external">
                    "Go to sign-in"
                </a>
            </p>
        }
        .into_any()
    };
    view! { <Lobby>{page(Topics::Never, load_lobby, content)}</Lobby> }
}

fn departure(Departure { slug, name, is_last_owner, impact, .. }: Departure) -> AnyView {
    let blocks = is_last_owner.then(|| {
        view! {
            <p class="notice warning">
                "You are its last owner. First " <a href=format!("/w/{slug}/members") rel="external">
                    "make someone else an owner"
                </a> ", or " <a href=format!("/w/{slug}/settings") rel="external">
                    "delete the workspace"
                </a> "."
            </p>
        }
    });
    let goes = match impact {
        None => {
            view! { <p class="muted">"You cannot open it now, so what goes with you is not listed."</p> }.into_any()
        }
        Some(impact) if impact == Impact::default() => {
            view! { <p class="muted">"Nothing else rests on you there."</p> }.into_any()
        }
        Some(impact) => impact_lists(&impact, None).into_any(),
    };
    view! {
        <div class="departure">
            <h3>
                <bdi>{name}</bdi>
            </h3>
            {blocks}
            {goes}
        </div>
    }
    .into_any()
}

fn deletion_form(me: Me, is_fresh: bool) -> AnyView {
    const WORD: &str = "delete";
    let form = FormState::new("delete_account");
    let delete = move |fields: Fields| {
        if !fields.text("typed").trim().eq_ignore_ascii_case(WORD) {
            return form.error.set(Some(Error::invalid("typed", format!("Type {WORD} exactly."))));
        }
        // Not as a mutation, after which this page would load again and find nobody signed in.
        form.try_out(delete_account(confirmation_in(&fields)), |()| leave_for("/account/deleted"));
    };
    view! {
        <Form form on_submit=delete>
            <Field form name="typed" label="Confirmation" hint=format!("Type “{WORD}” here.") />
            <HolderProof form me back_to="/account/delete" is_fresh />
            <Submit form label="Delete my account" tone="danger" />
        </Form>
    }
    .into_any()
}
