use muster_model::webhook_deliveries::WebhookDelivery;
use muster_model::webhooks::{Webhook, WebhookInput};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Webhooks")
        .get("/workspaces/{ws}/webhooks", list, "List outgoing webhooks")
        .post("/workspaces/{ws}/webhooks", create, "Create a webhook, and see its secret this once")
        .get("/workspaces/{ws}/webhooks/{webhook}", read, "Read a webhook")
        .patch("/workspaces/{ws}/webhooks/{webhook}", update, "Change, pause or resume a webhook")
        .delete("/workspaces/{ws}/webhooks/{webhook}", delete, "Delete a webhook")
        .post("/workspaces/{ws}/webhooks/{webhook}/rotate", rotate, "Replace a webhook's secret")
        .post("/workspaces/{ws}/webhooks/{webhook}/test", test, "Send a test to a webhook, or to your personal one")
        .get("/workspaces/{ws}/webhooks/{webhook}/deliveries", deliveries, "List a webhook's deliveries, newest first")
        .post("/workspaces/{ws}/webhooks/{webhook}/deliveries/{delivery}/resend", resend, "Send a delivery again")
}

async fn list(call: Call, Path(ws): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Webhook>> {
    call.muster.webhooks(&call.caller, &ws, &paging).await.into()
}

async fn create(call: Call, Path(ws): Path<String>, Body(input): Body<WebhookInput>) -> Created<Webhook> {
    call.muster.save_webhook(&call.caller, &ws, None, input).await.into()
}

async fn read(call: Call, Path((ws, webhook)): Path<(String, String)>) -> Reply<Webhook> {
    call.muster.webhook(&call.caller, &ws, &webhook).await.into()
}

async fn update(
    call: Call,
    Path((ws, webhook)): Path<(String, String)>,
    Body(input): Body<WebhookInput>,
) -> Reply<Webhook> {
    call.muster.save_webhook(&call.caller, &ws, Some(&webhook), input).await.into()
}

async fn delete(call: Call, Path((ws, webhook)): Path<(String, String)>) -> Deleted {
    call.muster.delete_webhook(&call.caller, &ws, &webhook).await.into()
}

async fn rotate(call: Call, Path((ws, webhook)): Path<(String, String)>) -> Reply<Webhook> {
    call.muster.rotate_webhook(&call.caller, &ws, &webhook, None).await.into()
}

async fn test(call: Call, Path((ws, webhook)): Path<(String, String)>) -> Reply<WebhookDelivery> {
    call.muster.test_webhook(&call.caller, &ws, &webhook).await.into()
}

async fn deliveries(
    call: Call,
    Path((ws, webhook)): Path<(String, String)>,
    Query(paging): Query<Paging>,
) -> Reply<Page<WebhookDelivery>> {
    call.muster.webhook_deliveries(&call.caller, &ws, &webhook, &paging).await.into()
}

async fn resend(call: Call, Path((ws, webhook, delivery)): Path<(String, String, String)>) -> Reply<WebhookDelivery> {
    call.muster.resend_webhook_delivery(&call.caller, &ws, &webhook, &delivery).await.into()
}
