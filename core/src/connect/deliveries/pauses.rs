//! How long to wait after a failure, and when to stop.

use std::time::Duration;

use jiff::fmt::rfc2822::DateTimeParser;
use muster_model::Timestamp;
use muster_model::time::{DAY, HOUR, MINUTE};

const SECOND: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = HOUR.saturating_mul(10);
/// After a delivery's first attempts. The longest follows each later one.
const PAUSES: [Duration; 7] = [
    SECOND.saturating_mul(5),
    SECOND.saturating_mul(15),
    MINUTE,
    MINUTE.saturating_mul(5),
    MINUTE.saturating_mul(30),
    HOUR.saturating_mul(2),
    HOUR.saturating_mul(5),
];
const LONGEST_REST: Duration = MINUTE.saturating_mul(10);
/// Fewer failures in a row may be the fault of one message.
pub(super) const FAILURES_OF_AN_OUTAGE: i64 = 5;
/// Time alone does not turn a webhook off, since it may be Muster that was down.
const FAILURES_TO_TURN_OFF: i64 = 10;

/// A webhook's failures since it last succeeded.
#[derive(Clone, Copy)]
pub(super) struct Streak {
    pub since: Timestamp,
    pub failures: i64,
}

impl Streak {
    /// How long an address that is down is left alone, however many deliveries wait for it.
    pub fn rest(self, now: Timestamp) -> Option<Duration> {
        (self.failures >= FAILURES_OF_AN_OUTAGE).then(|| (between(self.since, now) / 10).clamp(SECOND, LONGEST_REST))
    }

    pub fn is_hopeless(self, now: Timestamp) -> bool {
        self.failures >= FAILURES_TO_TURN_OFF && self.since + DAY <= now
    }
}

pub(super) fn pause_after(attempts: i64) -> Duration {
    usize::try_from(attempts - 1).ok().and_then(|place| PAUSES.get(place)).copied().unwrap_or(LONGEST_PAUSE)
}

/// Reads `Retry-After`, which is a number of seconds or a date.
pub(super) fn asked_for(header: &str, now: Timestamp) -> Option<Duration> {
    let pause = match header.trim().parse() {
        Ok(seconds) => Duration::from_secs(seconds),
        Err(_) => {
            let date = DateTimeParser::new().parse_timestamp(header.trim()).ok()?;
            between(now, Timestamp::from_micros(date.as_microsecond()))
        }
    };
    Some(pause.min(LONGEST_PAUSE))
}

fn between(earlier: Timestamp, later: Timestamp) -> Duration {
    Duration::from_secs(later.seconds_since(earlier).max(0).unsigned_abs())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_read_as_seconds_or_a_date_and_cannot_silence_a_webhook_for_good() {
        let now = Timestamp::parse("2030-01-31T09:00:00Z").unwrap();
        for (header, pause) in [
            ("120", Some(MINUTE * 2)),
            ("Thu, 31 Jan 2030 10:00:00 GMT", Some(HOUR)),
            ("Thu, 31 Jan 2030 08:00:00 GMT", Some(Duration::ZERO)),
            ("18446744073709551615", Some(LONGEST_PAUSE)),
            ("-1", None),
            ("soon", None),
        ] {
            assert_eq!(asked_for(header, now), pause, "{header}");
        }
    }
}
