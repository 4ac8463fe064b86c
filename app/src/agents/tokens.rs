//! An agent's tokens.

use leptos::prelude::*;
use muster_model::accounts::Secret;
use muster_model::agents::{NewToken, Token};
use muster_model::time::DAY;
use muster_model::{Keyed, Permission, Permissions};

use super::connect::{Target, show_token};
use super::token_end::confirm_revoking;
use crate::data::{Call, Data, Fields, FormState, Outcome};
use crate::frame::Frame;
use crate::ui::{
    Button, CancelButton, Choice, Dialogs, Empty, Form, Icon, Section, Select, Submit, Symbol, Time, Toaster, counted,
    now, rows,
};
use muster_model::ids::ProjectId;
use muster_model::permissions::Scope;

#[server(prefix = "/fn", endpoint = "tokens/mint", protocol = Call)]
async fn mint_token(ws: String, agent: String, token: NewToken) -> Outcome<Secret> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.mint_token(&caller, &ws, &agent, token).await?.token.unwrap_or_default())
}

#[server(prefix = "/fn", endpoint = "tokens/rotate", protocol = Call)]
async fn rotate_token(ws: String, agent: String, token: String) -> Outcome<Secret> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.rotate_token(&caller, &ws, &agent, &token, Default::default()).await?.token.unwrap_or_default())
}

#[component]
pub(super) fn Tokens(
    frame: Data<Frame>,
    agent: String,
    tokens: Memo<Vec<Token>>,
    has_connections: Memo<bool>,
    may_mint: Memo<bool>,
    is_sponsor: Memo<bool>,
    /// The one project of a project's own agent.
    bound_to: Memo<Option<ProjectId>>,
) -> impl IntoView {
    let (toaster, dialogs, agent) = (Toaster::current(), Dialogs::current(), StoredValue::new(agent));
    let has_none = Memo::new(move |_| tokens.read().is_empty());
    let why_not = move || {
        let why = move || match (is_sponsor.get(), frame.get().own.rule_against_agents()) {
            (true, Some(rule)) => format!("{rule} Its tokens keep working, and you can revoke them."),
            (true, None) => format!(
                "Minting and rotating tokens takes “{}”, which your role does not allow.",
                Permission::AgentCreate.label()
            ),
            (false, _) => "Only its sponsor mints and rotates its tokens.".to_owned(),
        };
        view! { <p class="hint">{why}</p> }
    };
    let row = move |token: Memo<Token>| {
        let id = move || token.read_untracked().id.to_string();
        let rotate = move || ask_to_rotate(dialogs, frame.workspace_id(), agent.get_value(), token.get_untracked());
        let revoke = move || confirm_revoking(toaster, dialogs, frame.workspace_id(), (agent.get_value(), id()));
        view! {
            <li>
                <Icon symbol=Symbol::LOCK />
                {move || token_summary(frame, token.get())}
                <div class="actions">
                    <Show when=move || may_mint.get()>
                        <Button label="Rotate" on_click=rotate />
                    </Show>
                    <Button label="Revoke" on_click=revoke />
                </div>
            </li>
        }
        .into_any()
    };
    view! {
        <Section title="Tokens">
            <div class="form">
                <ul class="card-list" hidden=has_none>
                    {rows(move || tokens.get(), |token| token.id.to_string(), row)}
                </ul>
                <Show when=move || has_none.get()>
                    <Empty symbol=Symbol::LOCK title="No tokens">
                        {move || {
                            if has_connections.get() {
                                "Its connections need none. Mint one for the REST API or a worker."
                            } else {
                                "It cannot act until its sponsor mints one."
                            }
                        }}
                    </Empty>
                </Show>
                <Show when=move || may_mint.get() fallback=why_not>
                    <div>
                        <Button
                            label="New token"
                            symbol=Symbol::PLUS
                            on_click=move || ask_for_limits(dialogs, frame, agent.get_value(), bound_to.get_untracked())
                        />
                    </div>
                </Show>
            </div>
        </Section>
    }
}

pub fn token_summary(frame: Data<Frame>, token: Token) -> impl IntoView {
    let place = place_of(frame, token.project_id);
    let listed = token
        .permissions
        .map(|listed| format!(" · only: {}", listed.iter().map(Keyed::label).collect::<Vec<_>>().join(", ")));
    view! {
        <div class="grow">
            <code>"mst_…"{token.hint}</code>
            <small>
                {place}{listed}
                {token
                    .last_used_at
                    .map_or_else(
                        || " · never used".into_any(),
                        |at| {
                            view! {
                                " · used "
                                <Time at />
                            }
                                .into_any()
                        },
                    )}
                {token
                    .expires_at
                    .map(|at| {
                        view! {
                            " · expires "
                            <Time at />
                        }
                    })}
            </small>
        </div>
    }
}

/// Whoever oversees an agent need not be able to read the project that its token is bound to.
pub(super) fn place_of(frame: Data<Frame>, project_id: Option<ProjectId>) -> String {
    match project_id.map(|id| frame.project_name(&id)) {
        None => "Any project".to_owned(),
        Some(name) if name.is_empty() => "Only one project".to_owned(),
        Some(name) => format!("Only {name}"),
    }
}

fn ask_to_rotate(dialogs: Dialogs, ws: String, agent: String, token: Token) {
    dialogs.open("Rotate this token?", move || {
        let (form, ws, agent, token) = (FormState::new("rotate"), ws.clone(), agent.clone(), token.clone());
        let rotate = move |_: Fields| {
            let project = token.project_id.as_ref().map(ToString::to_string);
let target = Target { ws: ws.clone(), agent: agent.clone(), project };
            let request = rotate_token(ws.clone(), agent.clone(), token.id.to_string());
            form.send_for_secret(request, move |new| show_token(dialogs, target, new));
        };
        view! {
            <Form form on_submit=rotate>
                <p>
                    "You get a new token with the same limits. The old one works for one more hour. If it has leaked, revoke it too."
                </p>
                <Submit form label="Rotate">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

fn ask_for_limits(dialogs: Dialogs, frame: Data<Frame>, agent: String, bound_to: Option<ProjectId>) {
    let (ws, contents) = (frame.workspace_id(), frame.peek());
    let projects = contents.project_names().filter(|(id, ..)| bound_to.as_ref().is_none_or(|bound| bound == *id));
    let anywhere = bound_to.is_none().then(|| Choice::new("", "Any that the agent reaches"));
    let places: Vec<_> =
        anywhere.into_iter().chain(projects.map(|(id, _, name)| Choice::new(id.to_string(), name))).collect();
    dialogs.open("New token", move || {
        let (form, ws, agent) = (FormState::new("token"), ws.clone(), agent.clone());
        let (places, listed) = (places.clone(), RwSignal::new(Permissions::NONE));
        let lifetimes = [Choice::new("", "Until revoked")]
            .into_iter()
            .chain([1, 7, 30, 90].map(|days| Choice::new(days.to_string(), counted(days, "day", "days"))));
        let lifetimes = lifetimes.collect();
        let mint = move |fields: Fields| {
            let token = NewToken {
                project_id: fields.optional("project_id"),
                permissions: Some(fields.ticked("permission")).filter(|keys| !keys.is_empty()),
                expires_at: fields.text("days").parse::<u32>().ok().map(|days| now() + DAY * days),
            };
            let target = Target { ws: ws.clone(), agent: agent.clone(), project: token.project_id.clone() };
            let request = mint_token(ws.clone(), agent.clone(), token);
            form.send_for_secret(request, move |token| show_token(dialogs, target, token));
        };
        let is_blind = move || {
            !listed.get().contains(Permission::ProjectRead)
                && listed.get().iter().any(|key| key.scope() == Scope::Project)
        };
        let blindness = format!(
            "Without “{}”, this token cannot read the tasks that it is to work on.",
            Permission::ProjectRead.label()
        );
        let tick = move |permission: &Permission| {
            let one = Permissions::of(&[*permission]);
            let note = move |event| {
                listed.update(|all| *all = if event_target_checked(&event) { all.with(one) } else { all.without(one) })
            };
            view! {
                <label class="checkbox">
                    <input type="checkbox" name="permission" value=permission.key() on:change=note />
                    {permission.label()}
                </label>
            }
        };
        view! {
            <Form form on_submit=mint>
                <Select form name="project_id" label="Project" choices=places />
                <Select form name="days" label="Lasts" choices=lifetimes />
                <details class="notice permission-list">
                    <summary>"Limit it to certain permissions"</summary>
                    {Permission::ALL.iter().map(tick).collect_view()}
                </details>
                <p class="notice warning" hidden=move || !is_blind()>
                    {blindness}
                </p>
                <Submit form label="Mint token">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
