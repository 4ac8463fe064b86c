//! Work that comes from a timetable or from another system, and how another system is let in.

pub(crate) mod automations;
pub(crate) mod deliveries;
pub(crate) mod imports;
pub(crate) mod inbox_webhooks;
pub(crate) mod notices;
pub(crate) mod oauth;
pub(crate) mod webhooks;
pub(crate) mod workspace_export;
