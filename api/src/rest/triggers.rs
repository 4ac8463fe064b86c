use axum::http::HeaderMap;
use muster_core::Delivery;
use muster_model::automations::{DeliveryOutcome, FilledTemplate, Receipt, Run, TemplateTrial, Trigger, TriggerInput};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path};
use super::files::SignedBody;
use super::reply::{Created, CreatedOrOk, Deleted, Reply};
use crate::http::header_text;
use crate::rest::extract::Query;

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
        .post(
            "/hooks/{trigger}",
            deliver,
            "Deliver JSON to a trigger, with `X-Webhook-Secret` or `X-Hub-Signature-256`",
        )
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
    let delivery = Delivery {
        body: &body,
        secret: header("x-webhook-secret").map(Into::into),
        signature: header("x-hub-signature-256"),
        key: header("idempotency-key").or(header("x-github-delivery")),
        is_ping: header("x-github-event") == Some("ping"),
    };
    let receipt = call.muster.deliver(&call.caller, &trigger, delivery).await;
    CreatedOrOk(receipt.map(|receipt| (receipt.outcome == DeliveryOutcome::Created, receipt)))
}
