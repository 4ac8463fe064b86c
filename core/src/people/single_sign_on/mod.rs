//! Signing in through the company's identity provider, with OpenID Connect.

mod challenge;
mod diagnosis;
mod discovery;
mod provider;

pub use diagnosis::Finding;
pub use provider::Provider;
