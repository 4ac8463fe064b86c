//! The tokens with which an identity provider keeps a workspace's people, and the teams that it may change.

use leptos::prelude::*;
use muster_model::accounts::Secret;
use muster_model::ids::TeamId;
use muster_model::roles::SystemRole;
use muster_model::scim::{NewScimToken, ScimTeam, ScimToken};
use muster_model::{Error, Keyed};
use serde::{Deserialize, Serialize};

use crate::data::{Call, Data, Fields, FormState, Loader, Outcome, Topics};
use crate::frame::Frame;
use crate::roles::{Grantable, workspace_role};
use crate::ui::{
    Badge, Button, CancelButton, Choice, Confirmation, CopyField, Dialogs, Form, Section, Select, Submit, Symbol, Time,
    rows,
};

/// Whether a token works follows its owner's rights.
const TOPICS: Topics = Topics::Only(&["scim", "membership", "role", "team"]);

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct ScimSetup {
    address: String,
    tokens: Vec<ScimToken>,
    linked: Vec<ScimTeam>,
    other_teams: Vec<(TeamId, String)>,
}

#[server(prefix = "/fn", endpoint = "scim/setup", protocol = Call)]
async fn load_scim_setup(ws: String) -> Outcome<ScimSetup> {
    let (muster, caller) = crate::data::requester()?;
    let tokens = muster.scim_tokens(&caller, &ws).await?.items;
    let linked = muster.scim_teams(&caller, &ws).await?.items;
    let mut other_teams = muster.team_names(&caller, &ws).await?;
    other_teams.retain(|(id, _)| linked.iter().all(|team| team.id != *id));
    Ok(ScimSetup { address: muster.link("/scim/v2"), tokens, linked, other_teams })
}

#[server(prefix = "/fn", endpoint = "scim/make_token", protocol = Call)]
async fn make_scim_token(ws: String, input: NewScimToken) -> Outcome<Secret> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.make_scim_token(&caller, &ws, input).await?.token.unwrap_or_default())
}

#[server(prefix = "/fn", endpoint = "scim/revoke_token", protocol = Call)]
async fn revoke_scim_token(ws: String, token: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.revoke_scim_token(&caller, &ws, &token).await?)
}

#[server(prefix = "/fn", endpoint = "scim/link_team", protocol = Call)]
async fn link_scim_team(ws: String, team: String, is_linked: bool) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.link_scim_team(&caller, &ws, &team, is_linked).await.map(drop)?)
}

#[component]
pub(super) fn ScimSection(frame: Data<Frame>) -> impl IntoView {
    let contents = if frame.peek().own.member.role == SystemRole::Owner.key() {
        let ws = frame.workspace_id();
        let loader = Loader::new(TOPICS, move || load_scim_setup(ws.clone()));
        loader.show(move |setup| lists(frame, setup), not_loaded).into_any()
    } else {
        view! { <p>"Only an owner can see or change this."</p> }.into_any()
    };
    view! {
        <Section
            title="SCIM"
            lead="With a token, your identity provider invites people, suspends and removes them, and keeps teams in step with its groups."
        >
            {contents}
        </Section>
    }
}

fn not_loaded(error: Error) -> AnyView {
    view! {
        <p class="notice danger" role="alert">
            {error.message}
        </p>
    }
    .into_any()
}

fn lists(frame: Data<Frame>, setup: Data<ScimSetup>) -> AnyView {
    let dialogs = Dialogs::current();
    let (tokens, linked) = (setup.part(|setup| setup.tokens.clone()), setup.part(|setup| setup.linked.clone()));
    let can_link = setup.part(|setup| !setup.other_teams.is_empty());
    let address = setup.peek().address.clone();
    let make = move || ask_for_a_role(frame, dialogs, setup.peek().address.clone());
    let link = move || ask_for_a_team(dialogs, frame.workspace_id(), setup.peek().other_teams.clone());
    view! {
        <div class="form">
            <p>"The address to give your provider is " <code>{address}</code></p>
            <ul class="card-list" aria-label="SCIM tokens" hidden=move || tokens.read().is_empty()>
                {rows(
                    move || tokens.get(),
                    |token| token.id.to_string(),
                    move |token| token_row(frame, dialogs, token),
                )}
            </ul>
            <p class="muted" hidden=move || !tokens.read().is_empty()>
                "There is no SCIM token."
            </p>
            <div>
                <Button label="New SCIM token" symbol=Symbol::PLUS on_click=make />
            </div>
            <h3 class="next-part">"Teams that SCIM may change"</h3>
            <ul class="card-list" aria-label="Teams that SCIM may change" hidden=move || linked.read().is_empty()>
                {rows(move || linked.get(), |team| team.id.to_string(), move |team| team_row(frame, dialogs, team))}
            </ul>
            <p class="muted" hidden=move || !linked.read().is_empty()>
                "None yet. It changes only the teams that it makes, and those that you link."
            </p>
            <Show when=move || can_link.get()>
                <div>
                    <Button label="Link a team" symbol=Symbol::PLUS on_click=link />
                </div>
            </Show>
        </div>
    }
    .into_any()
}

fn token_row(frame: Data<Frame>, dialogs: Dialogs, token: Memo<ScimToken>) -> AnyView {
    let details = move || {
        let ScimToken { role, owner_name, .. } = token.get();
        let role = workspace_role(&frame.get(), &role).map_or(role.clone(), |role| role.name.clone());
        format!("Invites as {role} · Acts for {owner_name}")
    };
    let last_use = move || match token.get().last_used_at {
        Some(at) => view! {
            " · Used "
            <Time at />
        }
        .into_any(),
        None => " · Never used".into_any(),
    };
    let revoke = move || {
        let (id, ws) = (token.get_untracked().id, frame.workspace_id());
        let consequences = "The provider can no longer suspend or remove anyone with it. Members, invitations and teams stay as they are.";
        let asked = Confirmation::new("Revoke this SCIM token?", consequences, "Revoke token");
        dialogs.confirm(asked, move || revoke_scim_token(ws.clone(), id.to_string()));
    };
    view! {
        <li>
            <div class="grow">
                <code>"mst_scim_…" {move || token.get().hint}</code>
                <small>{details} {last_use}</small>
                {move || token.get().problem.map(|problem| view! { <small>{problem}</small> })}
            </div>
            {move || token.get().problem.map(|_| view! { <Badge text="Not working" tone="warning" /> })}
            <div class="actions">
                <Button label="Revoke" tone="quiet" on_click=revoke />
            </div>
        </li>
    }
    .into_any()
}

fn team_row(frame: Data<Frame>, dialogs: Dialogs, team: Memo<ScimTeam>) -> AnyView {
    let unlink = move || {
        let (ScimTeam { id, name }, ws) = (team.get_untracked(), frame.workspace_id());
        let consequences =
            "The provider no longer sees it. Its members stay, and those who have not joined yet get no place on it.";
        let asked = Confirmation::new(format!("Unlink {name}?"), consequences, "Unlink team");
        dialogs.confirm(asked, move || link_scim_team(ws.clone(), id.to_string(), false));
    };
    view! {
        <li>
            <strong class="grow">
                <bdi>{move || team.get().name}</bdi>
            </strong>
            <div class="actions">
                <Button label="Unlink" tone="quiet" on_click=unlink />
            </div>
        </li>
    }
    .into_any()
}

fn ask_for_a_role(frame: Data<Frame>, dialogs: Dialogs, address: String) {
    let ws = frame.workspace_id();
    let roles = Grantable::in_workspace(&frame.peek(), false).leaving_out(SystemRole::Owner.key());
    dialogs.open("New SCIM token", move || {
        let (form, ws, address) = (FormState::new("scim-token"), ws.clone(), address.clone());
        let cards = roles.cards(SystemRole::Member.key());
        let make = move |fields: Fields| {
            let request = make_scim_token(ws.clone(), NewScimToken { role: fields.optional("role") });
            let address = address.clone();
            form.send_for_secret(request, move |token| show_token(dialogs, address, token));
        };
        view! {
            <Form form on_submit=make>
                <p>"Choose the role that newcomers get."</p>
                {cards}
                <p class="hint">"The token acts within your rights, and is revoked if you leave or are removed."</p>
                <Submit form label="Make token">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

fn show_token(dialogs: Dialogs, address: String, token: Secret) {
    dialogs.open("The SCIM token", move || {
        let (address, token) = (address.clone(), token.expose().to_owned());
        view! {
            <div class="form">
                <p>"Copy it now. It is not shown again, and whoever has it can invite, suspend and remove people."</p>
                <CopyField label="Token" text=token />
                <p>"Give it to your provider as the bearer token for " <code>{address}</code></p>
            </div>
        }
    });
}

fn ask_for_a_team(dialogs: Dialogs, ws: String, teams: Vec<(TeamId, String)>) {
    let teams: Vec<Choice> = teams.into_iter().map(|(id, name)| Choice::new(id.to_string(), name)).collect();
    dialogs.open("Link a team", move || {
        let (form, ws, teams) = (FormState::new("scim-team"), ws.clone(), teams.clone());
        let link = move |fields: Fields| {
            form.send(link_scim_team(ws.clone(), fields.text("team"), true), move |()| dialogs.close());
        };
        view! {
            <Form form on_submit=link>
                <Select form name="team" label="Team" choices=teams />
                <p class="hint">
                    "The provider can then rename or delete it, and decides which people are on it. Its agents stay."
                </p>
                <Submit form label="Link team">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
