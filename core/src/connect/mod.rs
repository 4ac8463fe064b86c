//! Work that comes from a timetable or from another system.

pub(crate) mod automations;
