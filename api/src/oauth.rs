//! OAuth for MCP, as clients meet it: discovery, registration, tokens and revocation. Consent is one of the pages.
//!
//! No cookie counts here, so a page of any site may call these routes and read their answers.

use axum::extract::{DefaultBodyLimit, Request, State};
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::middleware::{Next, from_fn};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use axum::{Json, Router};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use muster_core::{Caller, ClientMetadata, Credential, IssuedTokens, Muster, OauthRefusal, TokenRequest};
use muster_model::oauth::CONSENT_PATH;
use serde_json::{Map, Value, json};
use url::form_urlencoded;

use crate::http::{Failure, authorizations, header_text, read_exact_body};
use crate::rest::extract::Call;

const RESOURCE_METADATA: &str = "/.well-known/oauth-protected-resource/mcp";
const REGISTER: &str = "/oauth/register";
const TOKEN: &str = "/oauth/token";
const REVOKE: &str = "/oauth/revoke";
const GRANT_TYPES: [&str; 2] = ["authorization_code", "refresh_token"];
const LARGEST_BODY: usize = 16 * 1024;

type Route = (&'static str, fn() -> MethodRouter<Muster>);

/// Clients look for each document both with and without the resource's path.
const ROUTES: [Route; 7] = [
    (RESOURCE_METADATA, || get(resource_metadata)),
    ("/.well-known/oauth-protected-resource", || get(resource_metadata)),
    ("/.well-known/oauth-authorization-server", || get(server_metadata)),
    ("/.well-known/oauth-authorization-server/mcp", || get(server_metadata)),
    (REGISTER, || post(register)),
    (TOKEN, || post(token)),
    (REVOKE, || post(revoke)),
];

/// Every path that is served here. The guard against cross-site writes leaves exactly these alone.
pub fn paths() -> impl Iterator<Item = &'static str> {
    ROUTES.into_iter().map(|(path, _)| path)
}

pub(crate) fn router() -> Router<Muster> {
    let serve =
        |router: Router<Muster>, (path, method): Route| router.route(path, method().layer(from_fn(open_to_any_site)));
    ROUTES.into_iter().fold(Router::new(), serve).layer(DefaultBodyLimit::max(LARGEST_BODY))
}

/// Tells a client whom `/mcp` has turned away where to get a token.
pub(crate) fn with_challenge(muster: &Muster, caller: &Caller, failure: Failure) -> Response {
    let mut response = failure.into_response();
    let error = if matches!(caller.credential, Credential::Bearer(_)) { r#"error="invalid_token", "# } else { "" };
    let challenge = format!(r#"Bearer {error}resource_metadata="{}""#, muster.link(RESOURCE_METADATA));
    if let (StatusCode::UNAUTHORIZED, Ok(challenge)) = (response.status(), HeaderValue::try_from(challenge)) {
        response.headers_mut().insert(header::WWW_AUTHENTICATE, challenge);
    }
    response
}

async fn open_to_any_site(request: Request, next: Next) -> Response {
    let mut response = if request.method() == Method::OPTIONS {
        let allowed = [
            (header::ACCESS_CONTROL_ALLOW_METHODS, "GET, POST"),
            (header::ACCESS_CONTROL_ALLOW_HEADERS, "authorization, content-type, mcp-protocol-version"),
            (header::ACCESS_CONTROL_MAX_AGE, "7200"),
        ];
        (StatusCode::NO_CONTENT, allowed).into_response()
    } else {
        next.run(request).await
    };
    response.headers_mut().insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, HeaderValue::from_static("*"));
    response
}

/// RFC 9728.
async fn resource_metadata(State(muster): State<Muster>) -> Json<Value> {
    Json(json!({
        "resource": muster.link("/mcp"),
        "resource_name": "Muster",
        "authorization_servers": [muster.link("")],
        "bearer_methods_supported": ["header"],
    }))
}

/// RFC 8414.
async fn server_metadata(State(muster): State<Muster>) -> Json<Value> {
    Json(json!({
        "issuer": muster.link(""),
        "authorization_endpoint": muster.link(CONSENT_PATH),
        "token_endpoint": muster.link(TOKEN),
        "registration_endpoint": muster.link(REGISTER),
        "revocation_endpoint": muster.link(REVOKE),
        "response_types_supported": ["code"],
        "response_modes_supported": ["query"],
        "grant_types_supported": GRANT_TYPES,
        "code_challenge_methods_supported": ["S256"],
        "token_endpoint_auth_methods_supported": ["none"],
        "revocation_endpoint_auth_methods_supported": ["none"],
        "authorization_response_iss_parameter_supported": true,
        "client_id_metadata_document_supported": true,
    }))
}

/// Whatever method and grants a client asks for, the answer names those that it gets.
async fn register(call: Call, request: Request) -> Result<(StatusCode, Json<Value>), Refused> {
    let body = read_exact_body(request).await?;
    let given = serde_json::from_slice(&body).and_then(|object| serde_json::from_value(Value::Object(object)));
    let given: ClientMetadata = given.map_err(|_| {
        OauthRefusal::new("invalid_client_metadata", "Send a JSON object with redirect_uris and a client_name.")
    })?;
    let mut client = json!(call.muster.register_oauth_client(&call.caller, given).await?);
    client["client_id_issued_at"] = json!(call.muster.now().micros() / 1_000_000);
    client["token_endpoint_auth_method"] = json!("none");
    client["grant_types"] = json!(GRANT_TYPES);
    client["response_types"] = json!(["code"]);
    Ok((StatusCode::CREATED, Json(client)))
}

async fn token(call: Call, request: Request) -> Result<Json<IssuedTokens>, Refused> {
    let form = read_form(request).await?;
    Ok(Json(call.muster.issue_oauth_tokens(&call.caller, form).await?))
}

async fn revoke(call: Call, request: Request) -> Result<Json<Value>, Refused> {
    let form = read_form(request).await?;
    call.muster.revoke_oauth_token(&call.caller, form).await?;
    Ok(Json(json!({})))
}

/// A blank parameter counts as left out. Some clients name themselves by HTTP Basic, though they have no secret.
async fn read_form(request: Request) -> Result<TokenRequest, Refused> {
    let invalid = |description: &str| Refused(OauthRefusal::new("invalid_request", description));
    if header_text(request.headers(), header::CONTENT_TYPE).is_some_and(|kind| kind.starts_with("application/json")) {
        return Err(invalid("Send a form, as application/x-www-form-urlencoded."));
    }
    let named_by_basic = authorizations(request.headers(), "basic").find_map(|encoded| client_in_basic(&encoded));
    let (body, mut fields) = (read_exact_body(request).await?, Map::new());
    for (name, value) in form_urlencoded::parse(&body).filter(|(_, value)| !value.is_empty()) {
        if fields.insert(name.into_owned(), json!(value)).is_some() {
            return Err(invalid("A parameter is repeated."));
        }
    }
    let form: TokenRequest = serde_json::from_value(fields.into()).map_err(|_| invalid("The form cannot be read."))?;
    Ok(TokenRequest { client_id: form.client_id.or(named_by_basic), ..form })
}

/// A name that comes with a password is meant for a proxy in front.
fn client_in_basic(encoded: &str) -> Option<String> {
    let pair = BASE64_STANDARD.decode(encoded).ok()?;
    form_urlencoded::parse(pair.strip_suffix(b":")?).next().map(|(name, _)| name.into_owned())
}

struct Refused(OauthRefusal);

impl From<OauthRefusal> for Refused {
    fn from(refusal: OauthRefusal) -> Self {
        Self(refusal)
    }
}

impl From<Failure> for Refused {
    fn from(failure: Failure) -> Self {
        Self(failure.0.into())
    }
}

impl IntoResponse for Refused {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.0.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let retry_after = self.0.retry_after.map(|seconds| [(header::RETRY_AFTER, seconds)]);
        (status, retry_after, Json(self.0)).into_response()
    }
}
