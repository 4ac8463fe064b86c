//! Prometheus metrics. They have a listener of their own, so that the public one never shows them.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::http::header;
use axum::routing::get;
use muster_core::Muster;
use prometheus_client::metrics::counter::{ConstCounter, Counter};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

const CONTENT_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

type Labels = Vec<(&'static str, String)>;

pub struct Metrics {
    requests: Family<Labels, Counter>,
    durations: Family<Labels, Histogram>,
}

impl Default for Metrics {
    fn default() -> Self {
        Self {
            requests: Family::default(),
            durations: Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.001, 4.0, 8))),
        }
    }
}

impl Metrics {
    pub(super) fn count(&self, method: &str, route: &str, status: u16, elapsed: Duration) {
        let mut labels = vec![("method", method.to_owned()), ("route", route.to_owned())];
        self.durations.get_or_create(&labels).observe(elapsed.as_secs_f64());
        labels.push(("status", status.to_string()));
        self.requests.get_or_create(&labels).inc();
    }

    pub fn router(self: Arc<Self>, muster: Muster) -> Router {
        Router::new()
            .route("/metrics", get(async move || ([(header::CONTENT_TYPE, CONTENT_TYPE)], self.render(&muster).await)))
    }

    async fn render(&self, muster: &Muster) -> String {
        let (vitals, mut registry, mut text) = (muster.vitals().await, Registry::with_prefix("muster"), String::new());
        registry.register("http_requests", "Requests that were answered", self.requests.clone());
        registry.register("http_request_duration_seconds", "Time until an answer's headers", self.durations.clone());
        registry.register("live_listeners", "Open sockets and waiting calls", ConstGauge::new(vitals.listeners as i64));
        registry.register(
            "database_up",
            "Whether the database answers",
            ConstGauge::new(i64::from(vitals.mail_waiting.is_some())),
        );
        registry.register(
            "database_outages",
            "Calls that could not reach or write the database",
            ConstCounter::new(vitals.database_outages),
        );
        if let Some(waiting) = vitals.mail_waiting {
            registry.register("mail_waiting", "Mails that wait to be sent", ConstGauge::new(waiting));
        }
        let sent = vitals.deliveries;
        registry.register("webhook_deliveries", "Deliveries that arrived", ConstCounter::new(sent.arrived));
        registry.register("webhook_failures", "Attempts at a delivery that failed", ConstCounter::new(sent.failures));
        registry.register("webhook_lanes", "Webhooks that are being sent to", ConstGauge::new(sent.lanes as i64));
        if let Some(waiting) = sent.waiting {
            registry.register("webhook_waiting", "Deliveries that are pending", ConstGauge::new(waiting));
        }
        // Writing to a string cannot fail.
        let _ = prometheus_client::encoding::text::encode(&mut text, &registry);
        text
    }
}
