//! Asking again and again, for what no event announces: a worker that connects, or a run's latest step.

use std::time::Duration;

use leptos::prelude::*;

use crate::ui::is_in_sight;

/// Notifies once in each `period` while the tab is in sight, until its owner leaves the page.
pub fn pulse(period: Duration) -> Trigger {
    let pulse = Trigger::new();
    Effect::new(move || {
        if is_in_sight()
            && let Ok(timer) = set_interval_with_handle(move || pulse.notify(), period)
        {
            on_cleanup(move || timer.clear());
        }
    });
    pulse
}
