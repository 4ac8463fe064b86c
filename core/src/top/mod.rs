//! What knows every feature: starting up, what follows from lost access, and what time brings about.

mod consequences;
pub(crate) mod health;
mod removal_preview;
pub(crate) mod startup;
pub(crate) mod upkeep;
