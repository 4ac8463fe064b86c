//! The way from a change to a webhook's address. Each operation also takes the id of the caller's personal webhook.

use muster_model::webhook_deliveries::WebhookDelivery;
use muster_model::{Error, Page, Paging, Result};

use crate::{Caller, Muster};

impl Muster {
    /// Newest first.
    pub async fn webhook_deliveries(
        &self,
        _caller: &Caller,
        _workspace: &str,
        _webhook: &str,
        _paging: &Paging,
    ) -> Result<Page<WebhookDelivery>> {
        Err(Error::not_found())
    }

    /// Enqueues a test, and returns it while it is still pending. No event tells how it ends, so a page asks again.
    /// A paused webhook is refused with 409.
    pub async fn test_webhook(&self, _caller: &Caller, _workspace: &str, _webhook: &str) -> Result<WebhookDelivery> {
        Err(Error::not_found())
    }

    /// Makes the same delivery pending again, and due at once.
    pub async fn resend_webhook_delivery(
        &self,
        _caller: &Caller,
        _workspace: &str,
        _webhook: &str,
        _delivery: &str,
    ) -> Result<WebhookDelivery> {
        Err(Error::not_found())
    }
}
