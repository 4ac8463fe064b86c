//! Signing in through the company's identity provider, with OpenID Connect.

mod challenge;
mod diagnosis;
mod discovery;
mod provider;

pub use diagnosis::Finding;
pub use provider::Provider;

use crate::Muster;

impl Muster {
    /// What people call the identity provider, if the host has set one up.
    pub fn provider_name(&self) -> Option<&str> {
        self.0.provider.as_ref().map(|provider| provider.name.as_str())
    }
}
