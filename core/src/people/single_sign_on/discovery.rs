//! The provider's endpoints and keys. They are fetched when a sign-in first needs them, and then kept for a while.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use muster_model::Timestamp;
use muster_model::time::MINUTE;
use openidconnect::core::{CoreJsonWebKeySet, CoreProviderMetadata};
use serde::de::DeserializeOwned;

use super::Provider;
use crate::store::outbound::Reach;

/// A key that the provider withdraws is believed for at most this long.
const KEPT_FOR: Duration = MINUTE.saturating_mul(15);
/// For both documents, and the wait for someone else who is fetching them.
const PATIENCE: Duration = Duration::from_secs(12);

/// A failure is in words for the host.
type Discovered = Result<Arc<CoreProviderMetadata>, String>;

#[derive(Default)]
pub(super) struct Cache {
    last: Mutex<Option<Fetched>>,
    /// However many people are signing in, the provider is asked by one at a time.
    turn: tokio::sync::Mutex<()>,
}

#[derive(Clone)]
struct Fetched {
    outcome: Discovered,
    good_until: Timestamp,
    ended: Instant,
}

impl Cache {
    fn last_fetched(&self) -> Option<Fetched> {
        self.last.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Provider {
    pub(super) async fn discovered(&self, now: Timestamp) -> Discovered {
        match self.cache.last_fetched() {
            Some(Fetched { outcome: Ok(metadata), good_until, .. }) if now < good_until => Ok(metadata),
            _ => self.discovered_anew(now).await,
        }
    }

    /// Those who wait meanwhile share the outcome, good or bad.
    pub(super) async fn discovered_anew(&self, now: Timestamp) -> Discovered {
        let arrived = Instant::now();
        let in_turn = async {
            let _turn = self.cache.turn.lock().await;
            if let Some(shared) = self.cache.last_fetched().filter(|last| last.ended > arrived) {
                return shared.outcome;
            }
            let outcome = self.fetch_metadata().await.map(Arc::new);
            let fetched = Fetched { outcome: outcome.clone(), good_until: now + KEPT_FOR, ended: Instant::now() };
            *self.cache.last.lock().unwrap_or_else(PoisonError::into_inner) = Some(fetched);
            outcome
        };
        tokio::time::timeout(PATIENCE, in_turn).await.unwrap_or_else(|_| Err("it did not answer in time".to_owned()))
    }

    async fn fetch_metadata(&self) -> Result<CoreProviderMetadata, String> {
        let url = format!("{}/.well-known/openid-configuration", self.issuer.trim_end_matches('/'));
        let metadata: CoreProviderMetadata = self.fetch_document(&url).await?;
        if metadata.issuer().as_str() != self.issuer {
            let named = metadata.issuer().as_str();
            return Err(format!("it calls itself {named:?}, and MUSTER_OIDC_ISSUER must be exactly that"));
        }
        let token = metadata.token_endpoint().ok_or("it names no token endpoint")?;
        let endpoints = [metadata.authorization_endpoint().url(), token.url(), metadata.jwks_uri().url()];
        let is_safe = |scheme: &str| scheme == "https" || (scheme == "http" && self.issuer.starts_with("http:"));
        let all = endpoints.into_iter().chain(metadata.userinfo_endpoint().map(|endpoint| endpoint.url()));
        let unsafe_endpoint = all.filter(|url| !is_safe(url.scheme())).map(ToString::to_string).next();
        if let Some(url) = unsafe_endpoint {
            return Err(format!("its endpoint {url} does not use HTTPS"));
        }
        let keys: CoreJsonWebKeySet = self.fetch_document(metadata.jwks_uri().url().as_str()).await?;
        Ok(metadata.set_jwks(keys))
    }

    async fn fetch_document<T: DeserializeOwned>(&self, url: &str) -> Result<T, String> {
        let answer = self.back_channel.0.fetch_json(url, Reach::Trusted).await;
        let answer = answer.map_err(|cause| format!("{url} could not be fetched: {cause}"))?;
        if !answer.status().is_success() {
            return Err(format!("{url} answered with the status {}", answer.status()));
        }
        serde_json::from_slice(answer.body())
            .map_err(|cause| format!("{url} is not what OpenID Connect defines: {cause}"))
    }
}
