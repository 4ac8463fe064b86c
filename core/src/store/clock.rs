//! The clock is a parameter, so that tests move time and never sleep.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::{Duration, SystemTime};

use muster_model::Timestamp;

/// The system's time, plus an offset that clones share.
#[derive(Clone, Default)]
pub struct Clock {
    offset_micros: Arc<AtomicI64>,
}

impl Clock {
    pub fn now(&self) -> Timestamp {
        let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Timestamp::from_micros(self.offset_micros.load(Ordering::Relaxed)) + since_1970
    }

    pub fn advance(&self, by: Duration) {
        self.offset_micros.fetch_add((Timestamp::default() + by).micros(), Ordering::Relaxed);
    }

    pub fn rewind(&self, by: Duration) {
        self.offset_micros.fetch_sub((Timestamp::default() + by).micros(), Ordering::Relaxed);
    }
}
