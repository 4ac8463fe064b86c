use muster_model::inbox_webhooks::{InboxSending, InboxWebhook, InboxWebhookInput};
use muster_model::webhook_deliveries::WebhookDelivery;

use super::Routes;
use super::extract::{Body, Call, Path};
use super::reply::{Deleted, Reply};

const OWN: &str = "/workspaces/{ws}/me/inbox-webhook";

pub(super) fn routes() -> Routes {
    Routes::about("Inbox")
        .get(OWN, read, "Read where your inbox is sent")
        .put(OWN, set, "Send your inbox to an address of yours, and see the secret this once")
        .delete(OWN, delete, "Stop sending your inbox")
        .post("/workspaces/{ws}/me/inbox-webhook/test", test, "Send a test to the address of your inbox")
}

async fn read(call: Call, Path(ws): Path<String>) -> Reply<InboxSending> {
    call.muster.inbox_sending(&call.caller, &ws).await.into()
}

async fn set(call: Call, Path(ws): Path<String>, Body(input): Body<InboxWebhookInput>) -> Reply<InboxWebhook> {
    call.muster.set_inbox_webhook(&call.caller, &ws, input).await.into()
}

async fn delete(call: Call, Path(ws): Path<String>) -> Deleted {
    call.muster.delete_inbox_webhook(&call.caller, &ws).await.into()
}

async fn test(call: Call, Path(ws): Path<String>) -> Reply<WebhookDelivery> {
    call.muster.test_inbox_webhook(&call.caller, &ws).await.into()
}
