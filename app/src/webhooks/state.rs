//! How a webhook and a delivery stand, in words.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::webhook_deliveries::{WebhookDelivery, WebhookDeliveryStatus};
use muster_model::webhooks::{Webhook, WebhookPause};

use crate::ui::Badge;

pub(super) fn is_turned_off(pause: WebhookPause) -> bool {
    matches!(pause, WebhookPause::Failing | WebhookPause::Gone)
}

pub(super) fn state_badge(webhook: &Webhook) -> AnyView {
    let (text, tone) = match webhook.paused_reason {
        Some(pause) if is_turned_off(pause) => ("Turned off", "danger"),
        Some(_) => ("Paused", "warning"),
        None if webhook.failing_since.is_some() => ("Failing", "danger"),
        None => ("On", "good"),
    };
    view! { <Badge text tone /> }.into_any()
}

pub(super) fn scope_of(webhook: &Webhook) -> String {
    webhook.project_name.clone().unwrap_or_else(|| "The whole workspace".to_owned())
}

/// A pending delivery that has failed once reads differently from one that is just setting out.
pub(super) fn status_of(delivery: &WebhookDelivery) -> (&'static str, &'static str) {
    match delivery.status {
        WebhookDeliveryStatus::Pending if delivery.error.is_some() => ("Retrying", "warning"),
        status @ WebhookDeliveryStatus::Pending => (status.label(), ""),
        status @ WebhookDeliveryStatus::Delivered => (status.label(), "good"),
        status @ WebhookDeliveryStatus::Failed => (status.label(), "danger"),
    }
}

/// `200 in 41 ms`, if the last attempt had an answer.
pub(super) fn answer_of(delivery: &WebhookDelivery) -> Option<String> {
    Some(format!("{} in {} ms", delivery.answer_status?, delivery.duration_ms?))
}
