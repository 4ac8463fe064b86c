//! An agent's tokens.

use leptos::prelude::*;
use muster_model::accounts::Secret;
use muster_model::agents::{NewToken, Token};
use muster_model::time::DAY;
use muster_model::{Keyed, Permission};

use super::snippets::show_token;
use crate::data::{Call, Data, Fields, FormState, Outcome};
use crate::frame::Frame;
use crate::ui::{
    Button, CancelButton, Choice, Confirmation, Dialogs, Empty, Form, Icon, Section, Select, Submit, Symbol, Time,
    counted, now, rows,
};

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

#[server(prefix = "/fn", endpoint = "tokens/revoke", protocol = Call)]
async fn revoke_token(ws: String, agent: String, token: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.revoke_token(&caller, &ws, &agent, &token).await?)
}

#[component]
pub(super) fn Tokens(
    frame: Data<Frame>,
    agent: String,
    tokens: Memo<Vec<Token>>,
    may_mint: Memo<bool>,
) -> impl IntoView {
    let (dialogs, agent) = (Dialogs::current(), StoredValue::new(agent));
    let has_none = Memo::new(move |_| tokens.read().is_empty());
    let row = move |token: Memo<Token>| {
        let id = move || token.read_untracked().id.to_string();
        let rotate = move || ask_to_rotate(dialogs, frame.workspace_id(), agent.get_value(), token.get_untracked());
        let revoke = move || {
            let (ws, agent, id) = (frame.workspace_id(), agent.get_value(), id());
            let consequences = "It stops working at once, and the tasks that were claimed with it return to the queue.";
            dialogs.confirm(Confirmation::new("Revoke this token?", consequences, "Revoke"), move || {
                revoke_token(ws.clone(), agent.clone(), id.clone())
            });
        };
        view! {
            <li>
                <Icon symbol=Symbol::LOCK />
                {move || summary(frame, token.get())}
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
                        "It cannot act until its sponsor mints one."
                    </Empty>
                </Show>
                <Show when=move || may_mint.get()>
                    <div>
                        <Button
                            label="New token"
                            symbol=Symbol::PLUS
                            on_click=move || ask_for_limits(dialogs, frame, agent.get_value())
                        />
                    </div>
                </Show>
            </div>
        </Section>
    }
}

fn summary(frame: Data<Frame>, token: Token) -> impl IntoView {
    let place =
        token.project_id.map_or_else(|| "Any project".to_owned(), |id| format!("Only {}", frame.project_name(&id)));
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

fn ask_to_rotate(dialogs: Dialogs, ws: String, agent: String, token: Token) {
    dialogs.open("Rotate this token?", move || {
        let (form, ws, agent, token) = (FormState::new("rotate"), ws.clone(), agent.clone(), token.clone());
        let rotate = move |_: Fields| {
            let bound_to = token.project_id.as_ref().map(ToString::to_string);
            let request = rotate_token(ws.clone(), agent.clone(), token.id.to_string());
            form.send(request, move |new| show_token(dialogs, new, bound_to, false));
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

fn ask_for_limits(dialogs: Dialogs, frame: Data<Frame>, agent: String) {
    let ws = frame.workspace_id();
    let projects: Vec<_> =
        frame.peek().projects.iter().map(|project| Choice::new(project.id.to_string(), &project.name)).collect();
    dialogs.open("New token", move || {
        let (form, ws, agent) = (FormState::new("token"), ws.clone(), agent.clone());
        let places = [Choice::new("", "Any that the agent reaches")].into_iter().chain(projects.clone()).collect();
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
            let bound_to = token.project_id.clone();
            let request = mint_token(ws.clone(), agent.clone(), token);
            form.send(request, move |token| show_token(dialogs, token, bound_to, false));
        };
        let tick = |permission: &Permission| {
            view! {
                <label class="checkbox">
                    <input type="checkbox" name="permission" value=permission.key() />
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
                <Submit form label="Mint token">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
