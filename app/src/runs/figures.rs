//! A run's status, time and usage, in words.

use std::time::Duration;

use leptos::prelude::*;
use muster_model::runs::{AgentRun, RunStatus, Usage};
use muster_model::{Keyed, Timestamp};

use crate::spend::dollars;
use crate::ui::{Badge, now};

#[component]
pub fn RunBadge(status: RunStatus) -> impl IntoView {
    let tone = match status {
        RunStatus::Running => "accent",
        RunStatus::Waiting => "warning",
        RunStatus::Submitted => "good",
        RunStatus::Failed | RunStatus::Lapsed => "danger",
        RunStatus::Released | RunStatus::Stopped => "",
    };
    view! { <Badge text=status.label() tone /> }
}

/// How long the run took, or has taken. It counts on from the server's `read_at`, since the reader's clock may be wrong.
pub fn elapsed(run: Memo<AgentRun>, read_at: Memo<Timestamp>) -> Memo<String> {
    let (is_open, ticked_to) = (Memo::new(move |_| run.read().status.is_open()), RwSignal::new(Timestamp::default()));
    Effect::new(move || {
        let ahead = now().micros() - read_at.get().micros();
        let tick = move || _ = ticked_to.try_set(Timestamp::from_micros(now().micros() - ahead));
        if is_open.get()
            && let Ok(timer) = set_interval_with_handle(tick, Duration::from_secs(1))
        {
            on_cleanup(move || timer.clear());
        }
    });
    Memo::new(move |_| {
        let run = run.read();
        duration(run.ended_at.unwrap_or_else(|| ticked_to.get().max(read_at.get())).seconds_since(run.started_at))
    })
}

fn duration(seconds: i64) -> String {
    match seconds.max(0) {
        seconds @ ..60 => format!("{seconds}s"),
        seconds @ ..3600 => format!("{}m {:02}s", seconds / 60, seconds % 60),
        seconds => format!("{}h {:02}m", seconds / 3600, seconds / 60 % 60),
    }
}

/// `usage` is the run's, or a later one from its socket. Each part begins with its separator.
pub fn spent(run: &AgentRun, usage: Usage) -> String {
    usage_in_words(usage, run.reports_cost, run.status.is_open())
}

fn usage_in_words(Usage { cost_micros, tokens }: Usage, reports_cost: bool, is_open: bool) -> String {
    let cost = match (reports_cost || cost_micros > 0, is_open && tokens == 0) {
        (true, _) => format!(" · {}", dollars(cost_micros)),
        // It has had nothing to report yet.
        (false, true) => String::new(),
        (false, false) => " · cost not reported".to_owned(),
    };
    match tokens {
        ..=0 => cost,
        1 => cost + " · 1 token",
        _ => format!("{cost} · {} tokens", grouped(tokens)),
    }
}

/// `1,234,567`.
pub fn grouped(number: i64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_and_usage_read_as_people_write_them() {
        assert_eq!([-3, 59, 61, 3600, 90_061].map(duration), ["0s", "59s", "1m 01s", "1h 00m", "25h 01m"]);
        let said = [(0, 0), (900, 1), (415_000, 12_045), (1_999_996_000, 0)]
            .map(|(cost_micros, tokens)| usage_in_words(Usage { cost_micros, tokens }, false, true));
        assert_eq!(said, ["", " · under $0.01 · 1 token", " · $0.42 · 12,045 tokens", " · $2,000.00"]);
        let ended = [true, false].map(|reports_cost| usage_in_words(Usage::default(), reports_cost, false));
        assert_eq!(ended, [" · $0.00", " · cost not reported"]);
    }
}
