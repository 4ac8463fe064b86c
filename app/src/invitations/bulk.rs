//! Inviting from a file or pasted text: a preview by row first, and then the result, with its links.

use gloo_net::http::Request;
use leptos::prelude::*;
use muster_model::bulk::{BulkInvitations, BulkRow, RowOutcome};
use muster_model::{Error, ErrorCode, Keyed, Timestamp, limits};
use wasm_bindgen::JsValue;

use super::teams_field;
use crate::data::{Fields, FormState, Outcome, once};
use crate::roles::Grantable;
use crate::ui::{
    Badge, Button, CancelButton, Choice, Dialogs, EndField, Field, Form, Select, Submit, TextArea, counted,
};

/// What was previewed, so that exactly that is sent.
#[derive(Clone)]
struct AddressList {
    ws: String,
    /// A file, or text.
    body: JsValue,
    /// Tells this list from any other that the tab sends.
    identity: String,
    role: String,
    column: String,
    team_ids: String,
    access_expires_at: Option<Timestamp>,
}

impl AddressList {
    /// Sends the list to the JSON API, which takes a file as it is. A server function would need it copied into JSON.
    async fn send(self, is_dry_run: bool, idempotency_key: Option<String>) -> Outcome<BulkInvitations> {
        let (ending, dry_run) =
            (self.access_expires_at.map(|at| at.to_string()).unwrap_or_default(), is_dry_run.to_string());
        let query = [
            ("role", &self.role),
            ("column", &self.column),
            ("team_ids", &self.team_ids),
            ("access_expires_at", &ending),
            ("dry_run", &dry_run),
        ];
        let mut request = Request::post(&format!("/api/v1/workspaces/{}/invitations/bulk", self.ws)).query(query);
        if let Some(key) = &idempotency_key {
            request = request.header("Idempotency-Key", key);
        }
        let unsent = || {
            ErrorCode::Unavailable.saying(match is_dry_run {
                true => "The list could not be sent. Check your connection. If you changed the file, choose it again.",
                false => "No answer came. Check your connection and try again.",
            })
        };
        let answer = request.body(self.body).map_err(|_| unsent())?.send().await.map_err(|_| unsent())?;
        let body = answer.binary().await.map_err(|_| unsent())?;
        match answer.ok() {
            true => Ok(serde_json::from_slice(&body).map_err(|_| unsent())?),
            false => Err(serde_json::from_slice::<Error>(&body).unwrap_or_else(|_| unsent()).into()),
        }
    }
}

/// What a report needs to know of the workspace, whose pages a dialog cannot ask.
#[derive(Clone)]
struct Wording {
    roles: Grantable,
    has_mail: bool,
}

pub fn invite_many(dialogs: Dialogs, ws: String, roles: Grantable, teams: Vec<Choice>, has_mail: bool) {
    dialogs.open("Invite from a list", move || {
        let (form, ws, roles) = (FormState::new("list"), ws.clone(), roles.clone());
        let wording = Wording { roles: roles.clone(), has_mail };
        let (list, report) = (StoredValue::new_local(None::<AddressList>), RwSignal::new(None));
        let preview = move |fields: Fields| {
            let body = match (fields.file("file"), fields.optional("text")) {
                (Some(file), None) if file.size() > limits::BULK_BYTES as f64 => {
                    Err("It is larger than 2 MiB. Save only the list, as CSV.")
                }
                (Some(file), None) => Ok(file.into()),
                (None, Some(text)) => Ok(text.into()),
                _ => Err("Choose a file or paste addresses, one of the two."),
            };
            let body = match body {
                Ok(body) => body,
                Err(problem) => return form.error.set(Some(Error::invalid("file", problem))),
            };
            let access_expires_at = fields.instant("access_expires_at");
            let chosen = AddressList {
                ws: ws.clone(),
                body,
                identity: format!("list to invite {}", js_sys::Date::now()),
                role: fields.text("role"),
                column: fields.text("column"),
                team_ids: fields.ticked("team_ids").join(","),
                access_expires_at,
            };
            list.set_value(Some(chosen.clone()));
            form.try_out(chosen.send(true, None), move |previewed| report.set(Some(previewed)));
        };
        Effect::watch(move || report.track(), move |(), _, _: Option<()>| dialogs.keep_focus(), false);
        // The form asks for a column only once a file has turned out to have several columns of addresses.
        let asks_for_column = Memo::new(move |asked: Option<&bool>| {
            asked == Some(&true)
                || form.error.read().as_ref().is_some_and(|error| error.details.fields.contains_key("column"))
        });
        let teams = teams_field(form, &teams, Vec::new());
        let column = view! { <Field form name="column" label="Column with the addresses" optional=true /> };
        view! {
            <div class="wide">
                <div hidden=move || report.read().is_some()>
                    <Form form on_submit=preview>
                        <Field
                            form
                            name="file"
                            label="File"
                            kind="file"
                            optional=true
                            hint="CSV, TSV or xlsx, with up to 1,000 rows: an address in each, and a role if you like."
                        />
                        <TextArea
                            form
                            name="text"
                            label="Or paste addresses"
                            rows=4
                            hint="One per line, cells from a spreadsheet, or a mail's recipients."
                        />
                        <div hidden=move || !asks_for_column.get()>{column}</div>
                        <Select
                            form
                            name="role"
                            label="Role for rows without one"
                            choices=roles.choices.clone()
                            value="member"
                        />
                        {roles.hint()}
                        {teams}
                        <EndField form name="access_expires_at" at=None />
                        <Submit form label="Preview">
                            <CancelButton />
                        </Submit>
                    </Form>
                </div>
                {move || {
                    report
                        .get()
                        .map(|previewed| confirmation(
                            dialogs,
                            list,
                            previewed,
                            wording.clone(),
                            form,
                            Callback::new(move |()| report.set(None)),
                        ))
                }}
            </div>
        }
    });
}

fn confirmation(
    dialogs: Dialogs,
    list: StoredValue<Option<AddressList>, LocalStorage>,
    previewed: BulkInvitations,
    wording: Wording,
    typed_into: FormState,
    back: Callback<()>,
) -> AnyView {
    let (form, count) = (FormState::new("invite"), previewed.count(RowOutcome::Invited));
    let rows = table(&previewed, "Will be invited", &wording.roles);
    let invite = move |_| {
        let (Some(list), wording) = (list.get_value(), wording.clone()) else { return };
        let request = once(list.identity.clone(), move |key| list.send(false, Some(key)));
        form.send_for_secret(request, move |result| {
            typed_into.note_saved();
            show_result(dialogs, result, wording);
        });
    };
    let is_unanswered = move || form.error.read().as_ref().is_some_and(|error| error.code.status() >= 500);
    // Going back would lead to another request, whose answer no longer holds the links.
    let back = move || {
        view! {
            <Show when=move || !form.pending.get() && !is_unanswered()>
                <Button label="Back" on_click=back />
            </Show>
        }
    };
    let end = match count {
        0 => view! { <div class="actions">{back()}</div> }.into_any(),
        _ => view! {
            <Submit form label=format!("Invite {}", counted(count as i64, "person", "people"))>
                {back()}
            </Submit>
        }
        .into_any(),
    };
    let total = previewed.rows.len();
    let summary = move || match (form.pending.get(), is_unanswered()) {
        (true, _) => "The invitations are being made…".to_owned(),
        (_, true) => {
            "They may have been invited. Send the list again to get the links: nobody is invited twice.".to_owned()
        }
        _ => format!("Nothing has been sent yet. {count} of {total} would be invited."),
    };
    view! {
        <Form form on_submit=invite>
            <p role="status">{summary}</p>
            {rows}
            {end}
        </Form>
    }
    .into_any()
}

fn show_result(dialogs: Dialogs, result: BulkInvitations, Wording { roles, has_mail }: Wording) {
    let delivery = match has_mail {
        true => " Each gets a mail, and the list of invitations shows how that goes.",
        false => " No mail was sent, so pass the links on yourself.",
    };
    dialogs.open("Invitations made", move || {
        let href = format!("data:text/csv;charset=utf-8,{}", js_sys::encode_uri_component(&result.to_csv()));
        let summary = format!("{} of {} were invited.", result.count(RowOutcome::Invited), result.rows.len());
        view! {
            <div class="form wide">
                <p>{summary}{delivery}" The download holds each one's link, which is not shown again."</p>
                {table(&result, RowOutcome::Invited.label(), &roles)}
                <div class="actions">
                    <CancelButton label="Done" />
                    <a class="button primary" href=href download="invitations.csv">
                        "Download the result"
                    </a>
                </div>
            </div>
        }
    });
}

/// The rows that need attention come first.
fn table(report: &BulkInvitations, invited: &'static str, roles: &Grantable) -> AnyView {
    let row = |row: &BulkRow| {
        let (text, tone) = match row.outcome {
            RowOutcome::Invited => (invited, "good"),
            RowOutcome::Invalid | RowOutcome::NotAllowed => (row.outcome.label(), "danger"),
            other => (other.label(), ""),
        };
        view! {
            <tr>
                <td class="muted">{row.line.to_string()}</td>
                <th scope="row">
                    <bdi>{row.email.clone()}</bdi>
                    <small>{roles.name_of(&row.role).unwrap_or_else(|| row.role.clone())}</small>
                </th>
                <td>
                    <Badge text tone />
                    <small>{row.message.clone()}</small>
                </td>
            </tr>
        }
    };
    let (passed, stopped): (Vec<_>, Vec<_>) = report.rows.iter().partition(|row| row.outcome == RowOutcome::Invited);
    view! {
        {report.notes.iter().map(|note| view! { <p class="notice">{note.clone()}</p> }).collect_view()}
        <div class="table-frame bulk-rows" tabindex="0" role="group" aria-label="Rows">
            <table class="table">
                <thead>
                    <tr>
                        <th scope="col">"Line"</th>
                        <th scope="col">"Address and role"</th>
                        <th scope="col">"Outcome"</th>
                    </tr>
                </thead>
                <tbody>{stopped.into_iter().chain(passed).map(row).collect_view()}</tbody>
            </table>
        </div>
    }
    .into_any()
}
