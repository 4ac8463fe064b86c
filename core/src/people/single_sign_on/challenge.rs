//! The request that a browser takes to the provider.

use muster_model::accounts::Secret;
use openidconnect::core::{CoreAuthPrompt, CoreAuthenticationFlow, CoreProviderMetadata};
use openidconnect::{CsrfToken, Nonce, PkceCodeChallenge, PkceCodeVerifier, Scope};
use url::Url;

use super::provider::Relying;

pub(super) struct Challenge<'a> {
    pub state: &'a Secret,
    pub nonce: &'a Secret,
    pub verifier: &'a Secret,
    pub prompt: Option<CoreAuthPrompt>,
}

pub(super) fn authorization_url(relying: &Relying, metadata: &CoreProviderMetadata, challenge: Challenge<'_>) -> Url {
    let (state, nonce) = (challenge.state.expose().to_owned(), challenge.nonce.expose().to_owned());
    let verifier = PkceCodeVerifier::new(challenge.verifier.expose().to_owned());
    // `groups` is no standard scope, and some providers refuse one that they do not know.
    let groups = offers_groups(metadata).then_some("groups");
    let mut request = relying
        .authorize_url(CoreAuthenticationFlow::AuthorizationCode, || CsrfToken::new(state), || Nonce::new(nonce))
        .add_scopes(["email", "profile"].into_iter().chain(groups).map(|scope| Scope::new(scope.to_owned())))
        .set_pkce_challenge(PkceCodeChallenge::from_code_verifier_sha256(&verifier));
    if challenge.prompt == Some(CoreAuthPrompt::Login) {
        request = request.set_max_age(std::time::Duration::ZERO);
    }
    if let Some(prompt) = challenge.prompt {
        request = request.add_prompt(prompt);
    }
    request.url().0
}

pub(super) fn offers_groups(metadata: &CoreProviderMetadata) -> bool {
    metadata.scopes_supported().is_some_and(|scopes| scopes.iter().any(|scope| scope.as_str() == "groups"))
}
