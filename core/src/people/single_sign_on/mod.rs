//! Signing in through the company's identity provider, with OpenID Connect.
//!
//! `start` sends the browser there, `claims` checks what comes back, and `finish` acts on it.

mod attempt;
mod challenge;
mod claims;
mod diagnosis;
mod discovery;
mod finish;
mod newcomer;
mod provider;
mod start;

pub use diagnosis::Finding;
pub use finish::{ProviderAnswer, ProviderRefusal};
use muster_model::single_sign_on::ProviderLink;
use muster_model::{Error, ErrorCode, Result};
pub use provider::Provider;

pub use start::{Onward, ProviderRequest};
use url::form_urlencoded::byte_serialize;

use crate::{Caller, Muster};

/// The page that explains linking, asks for the password, and has the button.
const LINK_PAGE: &str = "/account/provider";
const SECOND_FACTOR_PAGE: &str = "/login/second-factor";

impl Muster {
    pub async fn provider_link(&self, caller: &Caller) -> Result<ProviderLink> {
        self.describe_link(caller, self.0.provider.as_ref().map_or("", |provider| provider.issuer.as_str())).await
    }

    fn the_provider(&self) -> Result<&Provider> {
        let missing = || ErrorCode::NotFound.saying("This server has no single sign-on. Sign in with your password.");
        self.0.provider.as_ref().ok_or_else(missing)
    }
}

impl Provider {
    /// The cause is for the host, so it goes to the log.
    fn out_of_reach(&self, cause: &str) -> Error {
        tracing::warn!(cause, "the identity provider cannot be used; try `muster oidc test`");
        ErrorCode::Unavailable.saying(format!(
            "Muster could not get an answer from {}. Try again shortly, and tell whoever hosts Muster if this goes on.",
            self.name
        ))
    }
}

fn leading_to(page: &str, next: &str) -> String {
    match next {
        "/" => page.to_owned(),
        _ => format!("{page}?next={}", byte_serialize(next.as_bytes()).collect::<String>()),
    }
}
