//! Bringing tasks in from a file.

mod batch;
mod commands;
mod family;
mod fitting;
mod identity;
mod job;
mod people;
mod plan;
pub(crate) mod reading;
mod record;
mod spool;
mod start;
mod stopping;
mod tidying;

pub(crate) use job::ImportJob;
pub(crate) use start::ImportTurns;
pub(crate) use stopping::stopped_by;
