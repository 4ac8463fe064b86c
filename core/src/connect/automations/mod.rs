//! Schedules and triggers. They share a table, and the rule that they run only while their author may manage them.

mod deliveries;
mod filters;
mod handover;
mod kind;
mod labels;
mod payload;
mod proof;
mod pull_requests;
mod record;
mod repeats;
mod rules;
mod runs;
mod schedules;
mod standing;
mod template;
mod timetable;
mod triggers;
mod words;

pub use deliveries::Delivery;
pub(crate) use handover::{hand_over, left_by};
pub(crate) use labels::follow_renamed_label;
pub(crate) use standing::{pause_unfounded, paused_by};
