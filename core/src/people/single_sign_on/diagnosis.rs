//! Trying the settings against the provider, as far as that goes without a person.

use muster_model::Timestamp;
use openidconnect::core::{CoreAuthPrompt, CoreErrorResponseType, CoreProviderMetadata, CoreResponseType};
use url::Url;

use super::Provider;
use super::challenge::{Challenge, authorization_url, offers_groups};
use super::provider::{ExchangeError, Relying, in_words, redirect_uri};
use crate::store::keys::random_secret;
use crate::store::outbound::{OutboundError, Reach};

#[derive(Debug)]
pub enum Finding {
    Good(String),
    Doubtful(String),
    Wrong(String),
}

impl Provider {
    pub async fn diagnose(&self, public_url: &Url) -> Vec<Finding> {
        let metadata = match self.discovered_anew(Timestamp::default()).await {
            Ok(metadata) => metadata,
            Err(cause) => {
                return vec![Finding::Wrong(format!(
                    "The provider cannot be used: {cause}. Check MUSTER_OIDC_ISSUER."
                ))];
            }
        };
        let mut found = vec![Finding::Good(format!("{} describes itself at {}.", self.name, self.issuer))];
        if self.issuer.starts_with("http:") {
            found.push(Finding::Doubtful("It does not use HTTPS, so the network can read and forge sign-ins.".into()));
        }
        if !metadata.response_types_supported().iter().any(|types| types.as_slice() == [CoreResponseType::Code]) {
            found.push(Finding::Wrong("It does not offer the authorization code flow.".into()));
        }
        found.push(match metadata.jwks().keys().len() {
            0 => Finding::Doubtful("It publishes no key that Muster can read.".into()),
            count => Finding::Good(format!("Keys that it publishes: {count}.")),
        });
        if !offers_groups(&metadata) {
            let advice = "It lists no scope \"groups\". To map groups to teams, have it send that claim unasked.";
            found.push(Finding::Doubtful(advice.into()));
        }
        let relying = self.relying_on(&metadata, public_url);
        found.push(self.try_the_secret(&relying).await);
        found.push(self.try_the_redirect(&relying, &metadata, public_url).await);
        found
    }

    /// A provider checks the client before the code, so its complaint about a made-up code vouches for the client.
    async fn try_the_secret(&self, relying: &Relying) -> Finding {
        let Err(error) = self.trade_code(relying, &random_secret(), &random_secret()).await else {
            return Finding::Wrong("It gave tokens for a made-up code.".into());
        };
        let refusal = match &error {
            ExchangeError::ServerResponse(refusal) => Some(refusal.error()),
            _ => None,
        };
        match refusal {
            Some(CoreErrorResponseType::InvalidGrant) => Finding::Good("It takes the client's id and secret.".into()),
            Some(CoreErrorResponseType::InvalidClient | CoreErrorResponseType::UnauthorizedClient) => Finding::Wrong(
                "It refuses this client. Check MUSTER_OIDC_CLIENT_ID and MUSTER_OIDC_CLIENT_SECRET.".into(),
            ),
            _ if matches!(error, ExchangeError::Request(_)) => {
                Finding::Wrong(format!("Its token endpoint cannot be used: {}.", in_words(&error)))
            }
            _ => Finding::Doubtful(format!("The client's id and secret could not be checked: {}.", in_words(&error))),
        }
    }

    /// A provider must not redirect to an address that it does not know, and most answer 400 instead.
    async fn try_the_redirect(&self, relying: &Relying, metadata: &CoreProviderMetadata, public_url: &Url) -> Finding {
        let (made_up, redirect) = (random_secret(), redirect_uri(public_url));
        let prompt = Some(CoreAuthPrompt::None);
        let challenge = Challenge { state: &made_up, nonce: &made_up, verifier: &made_up, prompt };
        let url = authorization_url(relying, metadata, challenge);
        match self.back_channel.0.fetch_json(url.as_str(), Reach::Trusted).await {
            Err(OutboundError::Redirected) => Finding::Good(format!("It did not refuse the redirect URI {redirect}.")),
            Ok(answer) if answer.status().as_u16() == 400 => Finding::Wrong(format!(
                "It refuses to begin a sign-in. Register the redirect URI {redirect} there, or correct MUSTER_PUBLIC_URL."
            )),
            _ => Finding::Doubtful(format!("The redirect URI could not be checked. It must be {redirect}.")),
        }
    }
}
