//! Putting the clock at a time of the calendar. It runs on from there.

use std::time::Duration;

use muster_model::Timestamp;
use serde_json::json;

use super::{Person, TestApp};

impl TestApp {
    /// [`Self::acme_with_site`], founded at `time`.
    pub async fn acme_with_site_at(time: &str) -> (Self, Person) {
        let app = Self::new().await;
        app.set_time(time);
        let ada = app.found("Acme", "Ada").await;
        ada.start_project(json!({ "name": "Site" })).expect(201).await;
        (app, ada)
    }

    pub fn set_time(&self, time: &str) {
        let ahead = Timestamp::parse(time).expect("a time").micros() - self.clock.now().micros();
        let distance = Duration::from_micros(ahead.unsigned_abs());
        if ahead > 0 { self.clock.advance(distance) } else { self.clock.rewind(distance) }
    }

    pub async fn run_jobs(&self) {
        self.muster.run_jobs_once().await.expect("every job succeeds");
    }

    pub async fn run_jobs_at(&self, time: &str) {
        self.set_time(time);
        self.run_jobs().await;
    }

    pub async fn run_jobs_after(&self, wait: Duration) {
        self.clock.advance(wait);
        self.run_jobs().await;
    }
}
