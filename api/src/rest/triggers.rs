use axum::http::HeaderMap;
use base64::prelude::{BASE64_STANDARD, Engine};
use muster_core::Delivery;
use muster_model::accounts::Secret;
use muster_model::automations::{DeliveryOutcome, FilledTemplate, Receipt, Run, TemplateTrial, Trigger, TriggerInput};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::files::SignedBody;
use super::reply::{Created, CreatedOrOk, Deleted, Reply};
use crate::http::{authorizations, header_text};

const FORM: &str = "application/x-www-form-urlencoded";

pub(super) fn routes() -> Routes {
    Routes::about("Triggers")
        .get("/projects/{project}/triggers", list, "List triggers")
        .post("/projects/{project}/triggers", create, "Create a trigger, and see its secret this once")
        .post(
            "/projects/{project}/triggers/preview",
            preview,
            "Fill a template from a sample payload, and create nothing",
        )
        .get("/projects/{project}/triggers/{trigger}", read, "Read a trigger")
        .patch("/projects/{project}/triggers/{trigger}", update, "Change, pause or resume a trigger")
        .delete("/projects/{project}/triggers/{trigger}", delete, "Delete a trigger")
        .post("/projects/{project}/triggers/{trigger}/rotate", rotate, "Replace a trigger's secret")
        .get("/projects/{project}/triggers/{trigger}/deliveries", deliveries, "List a trigger's latest deliveries")
        .post("/hooks/{trigger}", deliver, "Deliver JSON or a form to a trigger, with its secret or a signature")
}

async fn list(call: Call, Path(project): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Trigger>> {
    call.muster.trigger_page(&call.caller, &project, &paging).await.into()
}

async fn create(call: Call, Path(project): Path<String>, Body(input): Body<TriggerInput>) -> Created<Trigger> {
    call.muster.save_trigger(&call.caller, &project, None, input).await.into()
}

async fn preview(call: Call, Path(project): Path<String>, Body(trial): Body<TemplateTrial>) -> Reply<FilledTemplate> {
    call.muster.try_template(&call.caller, &project, trial).await.into()
}

async fn read(call: Call, Path((project, trigger)): Path<(String, String)>) -> Reply<Trigger> {
    call.muster.trigger(&call.caller, &project, &trigger).await.into()
}

async fn update(
    call: Call,
    Path((project, trigger)): Path<(String, String)>,
    Body(input): Body<TriggerInput>,
) -> Reply<Trigger> {
    call.muster.save_trigger(&call.caller, &project, Some(&trigger), input).await.into()
}

async fn delete(call: Call, Path((project, trigger)): Path<(String, String)>) -> Deleted {
    call.muster.delete_trigger(&call.caller, &project, &trigger).await.into()
}

async fn rotate(call: Call, Path((project, trigger)): Path<(String, String)>) -> Reply<Trigger> {
    call.muster.rotate_trigger(&call.caller, &project, &trigger).await.into()
}

async fn deliveries(call: Call, Path((project, trigger)): Path<(String, String)>) -> Reply<Page<Run>> {
    call.muster.deliveries(&call.caller, &project, &trigger).await.into()
}

async fn deliver(
    call: Call,
    Path(trigger): Path<String>,
    headers: HeaderMap,
    SignedBody(body): SignedBody,
) -> CreatedOrOk<Receipt> {
    let header = |name: &str| header_text(&headers, name).map(str::trim).filter(|value| !value.is_empty());
    let key = ["idempotency-key", "x-github-delivery"]
        .into_iter()
        .find_map(|name| Some(text_of(headers.get(name)?.as_bytes())).filter(|key| !key.is_empty()));
    let delivery = Delivery {
        body: &body,
        is_form: header("content-type").is_some_and(|kind| kind.to_ascii_lowercase().starts_with(FORM)),
        secrets: offered_secrets(&headers),
        signature: header("x-hub-signature-256"),
        key: key.as_deref(),
        is_ping: header("x-github-event") == Some("ping"),
        headers: headers.iter().map(|(name, value)| (name.to_string(), text_of(value.as_bytes()))).collect(),
    };
    let receipt = call.muster.deliver(&call.caller, &trigger, delivery).await;
    CreatedOrOk(receipt.map(|receipt| (receipt.outcome == DeliveryOutcome::Created, receipt)))
}

/// Each kind of sender has its own place for a secret, and a proxy in front may use `Authorization` for itself.
fn offered_secrets(headers: &HeaderMap) -> Vec<Secret> {
    let plain = ["x-webhook-secret", "x-gitlab-token"].into_iter().filter_map(|name| header_text(headers, name));
    let bearer = authorizations(headers, "bearer").next();
    let basic = authorizations(headers, "basic").find_map(|encoded| BASE64_STANDARD.decode(&*encoded).ok());
    let basic = basic.and_then(|pair| String::from_utf8(pair).ok());
    let user_and_password = basic.iter().flat_map(|pair| pair.splitn(2, ':'));
    plain.chain(bearer.as_deref()).chain(user_and_password).map(|secret| secret.trim().into()).collect()
}

/// Senders write letters outside ASCII as UTF-8 or as Latin-1.
fn text_of(header: &[u8]) -> String {
    let bytes = header.trim_ascii();
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
}
