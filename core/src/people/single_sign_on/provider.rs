//! The host's settings for the provider, and Muster as its client.

use futures::future::BoxFuture;
use muster_model::accounts::Secret;
use openidconnect::core::{
    CoreClient, CoreClientAuthMethod, CoreProviderMetadata, CoreRequestTokenError, CoreTokenResponse,
};
use openidconnect::{
    AsyncHttpClient, AuthType, AuthorizationCode, ClientId, ClientSecret, EndpointMaybeSet, EndpointNotSet,
    EndpointSet, HttpRequest, HttpResponse, PkceCodeVerifier, RedirectUrl,
};
use url::Url;

use super::discovery::Cache;
use crate::store::outbound::{Outbound, OutboundAllow, OutboundError, Reach};
use crate::text::input::Form;

pub(super) type Relying =
    CoreClient<EndpointSet, EndpointNotSet, EndpointNotSet, EndpointNotSet, EndpointMaybeSet, EndpointMaybeSet>;
pub(super) type ExchangeError = CoreRequestTokenError<OutboundError>;

pub struct Provider {
    pub(crate) name: String,
    pub(super) issuer: String,
    pub(super) client_id: String,
    client_secret: Secret,
    pub(super) back_channel: BackChannel,
    pub(super) cache: Cache,
}

/// The host named the provider, so it may live at a private address.
pub(super) struct BackChannel(pub Outbound);

impl<'c> AsyncHttpClient<'c> for BackChannel {
    type Error = OutboundError;
    type Future = BoxFuture<'c, Result<HttpResponse, OutboundError>>;

    fn call(&'c self, request: HttpRequest) -> Self::Future {
        Box::pin(self.0.fetch(request, Reach::Trusted))
    }
}

impl Provider {
    pub const START_PATH: &str = "/auth/oidc/start";
    pub const CALLBACK_PATH: &str = "/auth/oidc/callback";

    /// Checks the settings. It asks the provider nothing, so one that is down does not stop the start.
    pub fn new(issuer: &str, client_id: &str, client_secret: Secret, name: &str) -> Result<Self, &'static str> {
        let is_plain = |url: Url| {
            let has_extras = url.query().or(url.fragment()).or(url.password()).is_some() || !url.username().is_empty();
            matches!(url.scheme(), "http" | "https") && !has_extras
        };
        if !Url::parse(issuer).is_ok_and(is_plain) {
            return Err("MUSTER_OIDC_ISSUER takes a URL such as https://login.example.com, with no query or user name");
        }
        if issuer.contains("/.well-known/") {
            return Err("MUSTER_OIDC_ISSUER takes the issuer itself; leave out /.well-known/openid-configuration");
        }
        let mut form = Form::default();
        let name = form.name("name", name);
        form.finish().map_err(|_| "MUSTER_OIDC_NAME takes a short name on one line, such as Okta")?;
        Ok(Self {
            name,
            issuer: issuer.to_owned(),
            client_id: client_id.to_owned(),
            client_secret,
            back_channel: BackChannel(Outbound::new(OutboundAllow::default())),
            cache: Cache::default(),
        })
    }

    pub(super) fn relying_on(&self, metadata: &CoreProviderMetadata, public_url: &Url) -> Relying {
        let wants_it_in_the_body = metadata.token_endpoint_auth_methods_supported().is_some_and(|methods| {
            methods.contains(&CoreClientAuthMethod::ClientSecretPost)
                && !methods.contains(&CoreClientAuthMethod::ClientSecretBasic)
        });
        let secret = ClientSecret::new(self.client_secret.expose().to_owned());
        CoreClient::from_provider_metadata(metadata.clone(), ClientId::new(self.client_id.clone()), Some(secret))
            .set_auth_type(if wants_it_in_the_body { AuthType::RequestBody } else { AuthType::BasicAuth })
            .set_redirect_uri(RedirectUrl::from_url(redirect_uri(public_url)))
    }

    pub(super) fn trade_code<'a>(
        &'a self,
        relying: &'a Relying,
        code: &Secret,
        verifier: &Secret,
    ) -> BoxFuture<'a, Result<CoreTokenResponse, ExchangeError>> {
        let verifier = PkceCodeVerifier::new(verifier.expose().to_owned());
        match relying.exchange_code(AuthorizationCode::new(code.expose().to_owned())) {
            Ok(request) => Box::pin(request.set_pkce_verifier(verifier).request_async(&self.back_channel)),
            Err(missing) => Box::pin(std::future::ready(Err(ExchangeError::Other(missing.to_string())))),
        }
    }
}

/// Built from the configured address, never from a request's `Host`.
pub(super) fn redirect_uri(public_url: &Url) -> Url {
    let mut url = public_url.clone();
    url.set_path(Provider::CALLBACK_PATH);
    url.set_query(None);
    url.set_fragment(None);
    url
}

/// For the host. It leaves out the answer's body and description, which may hold a token or repeat the code.
pub(super) fn in_words(error: &ExchangeError) -> String {
    match error {
        ExchangeError::ServerResponse(refusal) => format!("it answered {:.60?}", refusal.error().to_string()),
        ExchangeError::Request(cause) => cause.to_string(),
        ExchangeError::Parse(cause, _) => format!("its answer could not be read, at `{}`", cause.path()),
        ExchangeError::Other(cause) => cause.clone(),
    }
}
