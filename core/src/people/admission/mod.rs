//! Coming into a workspace by the domain of one's address, and onto its teams by the provider's groups.
//!
//! Each rule is a grant that rests on the member who last saved it, and is judged by their rights at each use.

mod domains;
mod ending;
mod entry;
mod grounds;
mod mappings;
mod places;
mod rule;

pub(crate) use ending::{end_rules_of, end_rules_without_a_role, rules_stopped_by};
use futures::future::BoxFuture;
use muster_model::Result;
use muster_model::ids::AccountId;

use crate::access::Outsider;
use crate::{Caller, Muster};

/// Accepts the invitations that wait for a verified address. Invitations rest on accounts, which rest on this room, so
/// the top of the crate supplies it.
pub(crate) type BeforeAdmission =
    for<'a> fn(&'a Muster, &'a Caller, &'a Outsider, &'a AccountId, &'a str) -> BoxFuture<'a, Result<()>>;

/// What the identity provider said about someone at a sign-in.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct ProviderClaims {
    pub email: Option<String>,
    pub email_verified: bool,
    /// `None` if the claim was left out, which says nothing about their groups.
    pub groups: Option<Vec<String>>,
}

impl Muster {
    /// Follows a completed sign-in or link at the provider. Each workspace has a transaction of its own, and what one
    /// sign-in leaves undone the next one does.
    pub(crate) async fn admit_by_provider(
        &self,
        caller: &Caller,
        account_id: &AccountId,
        claims: &ProviderClaims,
    ) -> Result<()> {
        let visitor = self.visitor(caller).await?;
        let vouched = claims.email.as_deref().filter(|_| claims.email_verified);
        let accepted = match vouched {
            Some(email) => (self.0.before_admission)(self, caller, &visitor, account_id, email).await,
            None => Ok(()),
        };
        let entered = Box::pin(self.enter_by_domain(caller, &visitor, account_id, vouched)).await.and(accepted);
        // Places are taken back even if a workspace could not be entered.
        match &claims.groups {
            Some(groups) => Box::pin(self.follow_groups(&visitor, account_id, groups)).await.and(entered),
            None => entered,
        }
    }
}
