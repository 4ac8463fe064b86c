//! Decisions: what a run asks, and a person answers. One that is still pending ends with its run.

mod answer;
mod any;
mod ask;
mod read;

pub(crate) use read::{readable_question, waiting_question};
