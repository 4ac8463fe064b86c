//! A small OpenID provider on loopback, which vouches for whatever a test tells it to. The browser's visit to it is
//! played here, and only Muster's own requests travel over the socket.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use muster_core::{Provider, random_secret};
use muster_model::Timestamp;
use rcgen::{KeyPair, PKCS_ED25519, SigningKey};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tokio::net::TcpListener;
use tokio::task::JoinHandle;
use url::Url;

use super::{Client, Options, Person, Request, TestApp, address_of};

pub struct IdentityProvider {
    pub issuer: String,
    desk: Shared,
    server: JoinHandle<()>,
}

type Shared = Arc<Mutex<Desk>>;

struct Desk {
    issuer: String,
    key: KeyPair,
    /// By code, which is also the access token.
    grants: HashMap<String, Grant>,
    is_hanging: bool,
    discoveries: usize,
}

struct Grant {
    id_token: String,
    challenge: String,
    userinfo: Value,
}

/// A browser that Muster has sent to the provider.
pub struct Visit {
    /// With the cookie of this attempt.
    pub browser: Client,
    /// The query that it was sent there with.
    pub asked: HashMap<String, String>,
}

/// Bo's claims: the subject `bo`, and the verified address bo@example.com.
pub fn claims_of(name: &str) -> Value {
    json!({ "sub": name.to_lowercase(), "name": name, "email": address_of(name), "email_verified": true })
}

impl IdentityProvider {
    pub const CLIENT_SECRET: &str = "the-secret-of-the-client";

    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.expect("a free port");
        let issuer = format!("http://{}", listener.local_addr().expect("an address"));
        let desk =
            Desk { issuer: issuer.clone(), key: new_key(), grants: HashMap::new(), is_hanging: false, discoveries: 0 };
        let desk = Arc::new(Mutex::new(desk));
        let router = Router::new()
            .route("/.well-known/openid-configuration", get(describe))
            .route("/authorize", get(authorize))
            .route("/keys", get(keys))
            .route("/token", post(token))
            .route("/userinfo", get(userinfo))
            .with_state(desk.clone());
        let server = tokio::spawn(async move { axum::serve(listener, router).await.expect("the provider serves") });
        Self { issuer, desk, server }
    }

    /// A server that signs in through a new provider, with the workspace `acme`. Its owner Ada is not linked.
    pub async fn with_acme() -> (Self, TestApp, Person) {
        let provider = Self::start().await;
        let app = TestApp::with(provider.options()).await;
        let ada = app.found("Acme", "Ada").await;
        (provider, app, ada)
    }

    pub fn options(&self) -> Options {
        let provider = Provider::new(&self.issuer, "muster", Self::CLIENT_SECRET.into(), "Acme ID");
        Options { provider: Some(provider.expect("good settings")), ..Options::default() }
    }

    /// Signs in, or for a client who is signed in, links or renews. Returns them with the cookie that they then have.
    pub async fn sign_in(&self, client: &Client, claims: Value) -> Client {
        let answer = self.round_trip(client, "", claims).await.send().await.expect(303);
        answer.cookie().map_or_else(|| client.clone(), |cookie| client.app.cookie(cookie))
    }

    /// Goes to `/auth/oidc/start?{query}` and on to the provider. Returns the request for the callback.
    pub async fn round_trip(&self, client: &Client, query: &str, claims: Value) -> Request {
        let visit = Visit::begin(client, query).await;
        visit.come_back(&self.grant(&visit, claims))
    }

    /// Returns a code for an ID token with these claims, which may replace `iss`, `aud`, `exp` and `nonce`. Beside
    /// them, `userinfo` is what that endpoint answers, and `forged` has a stranger's key sign.
    pub fn grant(&self, visit: &Visit, claims: Value) -> String {
        let now = visit.browser.app.clock.now().seconds_since(Timestamp::default());
        let mut all = json!({
            "iss": self.issuer, "aud": "muster", "iat": now, "auth_time": now, "exp": now + 300, "nonce": visit.asked["nonce"],
        });
        let fields = all.as_object_mut().expect("an object");
        fields.extend(claims.as_object().expect("claims").clone());
        let userinfo = fields.remove("userinfo").unwrap_or_else(|| json!({ "sub": claims["sub"] }));
        let stranger = fields.remove("forged").map(|_| new_key());

        let mut desk = lock(&self.desk);
        let header = json!({ "alg": "EdDSA", "kid": public_part(&desk.key) });
        let signed = [header, all].map(|part| base64_url(part.to_string().as_bytes())).join(".");
        let signature = stranger.as_ref().unwrap_or(&desk.key).sign(signed.as_bytes()).expect("a signature");
        let (code, id_token) = (random_secret().expose().to_owned(), format!("{signed}.{}", base64_url(&signature)));
        desk.grants
            .insert(code.clone(), Grant { id_token, challenge: visit.asked["code_challenge"].clone(), userinfo });
        code
    }

    pub fn rotate_key(&self) {
        lock(&self.desk).key = new_key();
    }

    /// From now on, a request for its description gets no answer.
    pub fn hang(&self) {
        lock(&self.desk).is_hanging = true;
    }

    /// How often it was asked for its description.
    pub fn discoveries(&self) -> usize {
        lock(&self.desk).discoveries
    }
}

impl Drop for IdentityProvider {
    fn drop(&mut self) {
        self.server.abort();
    }
}

impl Visit {
    pub async fn begin(client: &Client, query: &str) -> Self {
        let answer = client.get(&format!("/auth/oidc/start?{query}")).send().await.expect(303);
        let url = Url::parse(answer.header("location").expect("a location")).expect("the provider's address");
        let set =
            answer.headers.get_all("set-cookie").into_iter().filter_map(|line| line.to_str().ok()?.split(';').next());
        let had = client.headers.get("cookie").and_then(|line| line.to_str().ok());
        let cookies: Vec<_> = had.into_iter().chain(set).collect();
        Self {
            browser: client.with_header("cookie", &cookies.join("; ")),
            asked: url.query_pairs().into_owned().collect(),
        }
    }

    pub fn come_back(&self, code: &str) -> Request {
        self.browser.get(&format!("/auth/oidc/callback?code={code}&state={}", self.asked["state"]))
    }
}

async fn describe(State(desk): State<Shared>) -> Json<Value> {
    let (issuer, is_hanging) = {
        let mut desk = lock(&desk);
        desk.discoveries += 1;
        (desk.issuer.clone(), desk.is_hanging)
    };
    if is_hanging {
        std::future::pending::<()>().await;
    }
    Json(json!({
        "issuer": issuer,
        "authorization_endpoint": format!("{issuer}/authorize"),
        "token_endpoint": format!("{issuer}/token"),
        "userinfo_endpoint": format!("{issuer}/userinfo"),
        "jwks_uri": format!("{issuer}/keys"),
        "scopes_supported": ["openid", "email", "profile", "groups"],
        "response_types_supported": ["code"],
        "subject_types_supported": ["public"],
        "id_token_signing_alg_values_supported": ["EdDSA"],
    }))
}

/// Only `muster oidc test` comes here.
async fn authorize() -> Redirect {
    Redirect::to("/")
}

async fn keys(State(desk): State<Shared>) -> Json<Value> {
    let public = public_part(&lock(&desk).key);
    Json(json!({ "keys": [{ "kty": "OKP", "crv": "Ed25519", "kid": public, "x": public }] }))
}

/// It takes a code any number of times, so that tests can show that Muster does not.
async fn token(State(desk): State<Shared>, headers: HeaderMap, body: String) -> Response {
    let form: HashMap<String, String> = serde_urlencoded::from_str(&body).expect("a form");
    let client = base64_url(format!("muster:{}", IdentityProvider::CLIENT_SECRET).as_bytes());
    if authorization(&headers, "Basic ").map(|given| given.trim_end_matches('=')) != Some(client.as_str()) {
        return (StatusCode::UNAUTHORIZED, Json(json!({ "error": "invalid_client" }))).into_response();
    }
    let (desk, challenge) = (lock(&desk), base64_url(&Sha256::digest(&form["code_verifier"])));
    match desk.grants.get(&form["code"]).filter(|grant| grant.challenge == challenge) {
        Some(Grant { id_token, .. }) => {
            Json(json!({ "token_type": "Bearer", "access_token": form["code"], "id_token": id_token })).into_response()
        }
        None => (StatusCode::BAD_REQUEST, Json(json!({ "error": "invalid_grant" }))).into_response(),
    }
}

async fn userinfo(State(desk): State<Shared>, headers: HeaderMap) -> Json<Value> {
    let code = authorization(&headers, "Bearer ").expect("an access token");
    Json(lock(&desk).grants[code].userinfo.clone())
}

fn authorization<'a>(headers: &'a HeaderMap, scheme: &str) -> Option<&'a str> {
    headers.get("authorization")?.to_str().ok()?.strip_prefix(scheme)
}

fn lock(desk: &Shared) -> MutexGuard<'_, Desk> {
    desk.lock().expect("no request has panicked")
}

fn new_key() -> KeyPair {
    KeyPair::generate_for(&PKCS_ED25519).expect("a key")
}

fn public_part(key: &KeyPair) -> String {
    base64_url(key.public_key_raw())
}

/// The server's tests share this module, and their crate has no library for it.
fn base64_url(bytes: &[u8]) -> String {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    let digits = |chunk: &[u8]| {
        let bits = chunk.iter().fold(0_usize, |bits, byte| (bits << 8) | usize::from(*byte)) << (8 * (3 - chunk.len()));
        (0..=chunk.len()).map(move |place| char::from(DIGITS[(bits >> (18 - 6 * place)) & 63]))
    };
    bytes.chunks(3).flat_map(digits).collect()
}
