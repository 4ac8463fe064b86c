//! What knows every feature: starting up, the host's commands, what follows from lost access, and what time brings about.

mod approved;
mod consequences;
mod handover;
pub(crate) mod health;
mod host;
mod preview;
mod reduced_access;
mod released_outbox;
pub(crate) mod startup;
#[cfg(test)]
mod testing;
mod upkeep;

use crate::Muster;
use crate::access::{Host, Passes, Upkeep};

/// The field is private to this layer, so a feature has a pass only while this layer lends it one.
pub(crate) struct KeptPasses(Passes);

impl Muster {
    fn host(&self) -> &Host {
        &self.0.passes.0.host
    }

    fn upkeep(&self) -> &Upkeep {
        &self.0.passes.0.upkeep
    }
}
