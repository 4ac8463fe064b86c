//! What knows every feature: starting up, what follows from lost access, and what time brings about.

pub(crate) mod health;
pub(crate) mod settle;
pub(crate) mod startup;
pub(crate) mod upkeep;
