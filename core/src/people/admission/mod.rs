//! Coming into a workspace by the domain of one's address, and onto its teams by the provider's groups.

use muster_model::Result;
use muster_model::ids::AccountId;

use crate::store::Connection;
use crate::{Caller, Muster};

/// What the identity provider said about someone at a sign-in.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct ProviderClaims {
    pub email: Option<String>,
    pub email_verified: bool,
    /// `None` if the claim was left out, which says nothing about their groups.
    pub groups: Option<Vec<String>>,
}

impl Muster {
    /// Follows a completed sign-in or link at the provider. It opens its own transactions.
    pub(crate) async fn admit_by_provider(&self, _: &Caller, _: &AccountId, _: &ProviderClaims) -> Result<()> {
        Ok(())
    }

    /// Whether some workspace would admit this address now, once it is proved.
    pub(crate) async fn admits_domain_of(&self, _: &mut Connection, _: &str) -> Result<bool> {
        Ok(false)
    }
}
