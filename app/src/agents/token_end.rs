//! Ending a token, now or later. `ids` are its agent's and its own.

use leptos::prelude::*;
use muster_model::agents::TokenChange;
use muster_model::impact::PlannedChange;
use muster_model::time::DAY;

use crate::data::{Call, Fields, FormState, Outcome};
use crate::members::{Asking, confirm_planned};
use crate::ui::{CancelButton, Choice, Confirmation, Dialogs, Form, Select, Submit, Toaster, counted, now};

#[server(prefix = "/fn", endpoint = "tokens/revoke", protocol = Call)]
async fn revoke_token(ws: String, agent: String, token: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.revoke_token(&caller, &ws, &agent, &token).await?)
}

#[server(prefix = "/fn", endpoint = "tokens/shorten", protocol = Call)]
async fn shorten_token(ws: String, agent: String, token: String, change: TokenChange) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.shorten_token(&caller, &ws, &agent, &token, change).await.map(drop)?)
}

pub fn confirm_revoking(toaster: Toaster, dialogs: Dialogs, ws: String, (agent, token): (String, String)) {
    let asked = Confirmation::new("Revoke this token?", "It stops working at once.", "Revoke");
    let planned = PlannedChange::revoke_token(agent.clone(), token.clone());
    confirm_planned(toaster, dialogs, ws.clone(), planned, asked, Asking::Always, move || {
        revoke_token(ws.clone(), agent.clone(), token.clone())
    });
}

pub fn ask_when_token_ends(dialogs: Dialogs, ws: String, ids: (String, String)) {
    dialogs.open("When does this token expire?", move || {
        let (form, ws, (agent, token)) = (FormState::new("token-end"), ws.clone(), ids.clone());
        let choice = |days: i64| Choice::new(days.to_string(), format!("In {}", counted(days, "day", "days")));
        let choices = [1, 7, 30, 90].map(choice).to_vec();
        let save = move |fields: Fields| {
            let change = TokenChange { expires_at: now() + DAY * fields.text("days").parse::<u32>().unwrap_or(1) };
            form.send(shorten_token(ws.clone(), agent.clone(), token.clone(), change), move |()| dialogs.close());
        };
        view! {
            <Form form on_submit=save>
                <p>"An expiry cannot be put off again. From then on the agent needs a new token from its sponsor."</p>
                <Select form name="days" label="Expires" choices value="30" />
                <Submit form label="Set expiry">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
