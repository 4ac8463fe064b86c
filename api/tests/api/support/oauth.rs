//! An MCP host's side of OAuth. Consent is a page, so it is given here by the operation behind that page.

use muster_core::{Caller, Credential};
use muster_model::oauth::{Consent, ConsentChoice};
use serde_json::{Value, json};
use url::Url;

use super::{Client, Request, TestApp, text};

/// The example of RFC 7636.
const VERIFIER: &str = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
const CHALLENGE: &str = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM";
/// Only ever compared. Nothing is sent there.
pub const CALLBACK: &str = "https://host.example.com/callback";

#[derive(Clone)]
pub struct OauthHost {
    pub anyone: Client,
    pub client_id: String,
}

pub fn parameter_of(address: &str, name: &str) -> Option<String> {
    let address = Url::parse(address).expect("an address");
    address.query_pairs().find(|(given, _)| given == name).map(|(_, value)| value.into_owned())
}

pub fn everything_in(workspace: &str) -> ConsentChoice {
    ConsentChoice { workspace: workspace.to_owned(), project_id: None, access: "full".to_owned() }
}

/// A change replaces the field of its name, and a blank one leaves it out.
fn changed<'a>(usual: &[(&'a str, &'a str)], changes: &[(&'a str, &'a str)]) -> Vec<(&'a str, &'a str)> {
    let kept = usual.iter().filter(|(name, _)| changes.iter().all(|(other, _)| other != name));
    kept.chain(changes).filter(|(_, value)| !value.is_empty()).copied().collect()
}

impl TestApp {
    pub async fn oauth_host(&self) -> OauthHost {
        let client = json!({ "client_name": "Quill", "redirect_uris": [CALLBACK, "http://localhost/callback"] });
        let client = self.anonymous().post("/oauth/register", client).expect(201).await;
        OauthHost { anyone: self.anonymous(), client_id: text(&client["client_id"]).to_owned() }
    }

    /// Whoever holds the access token of this answer from the token endpoint.
    pub fn with_access(&self, tokens: &Value) -> Client {
        self.bearer(text(&tokens["access_token"]))
    }
}

impl OauthHost {
    pub fn query(&self, changes: &[(&str, &str)]) -> String {
        let resource = self.anyone.app.muster.link("/mcp");
        let usual = [
            ("response_type", "code"),
            ("client_id", self.client_id.as_str()),
            ("redirect_uri", CALLBACK),
            ("code_challenge", CHALLENGE),
            ("code_challenge_method", "S256"),
            ("resource", resource.as_str()),
        ];
        serde_urlencoded::to_string(changed(&usual, changes)).expect("a query")
    }

    pub async fn code_from(&self, person: &Client, choice: ConsentChoice) -> String {
        let answer = person.grant_consent(&self.query(&[]), choice).await.expect("consent");
        parameter_of(&answer, "code").expect("a code")
    }

    pub fn exchange(&self, code: &str, changes: &[(&str, &str)]) -> Request {
        let usual = [
            ("grant_type", "authorization_code"),
            ("client_id", self.client_id.as_str()),
            ("code", code),
            ("code_verifier", VERIFIER),
            ("redirect_uri", CALLBACK),
        ];
        self.anyone.submit("/oauth/token", &changed(&usual, changes))
    }

    /// Returns the tokens.
    pub async fn connect(&self, person: &Client, choice: ConsentChoice) -> Value {
        self.exchange(&self.code_from(person, choice).await, &[]).expect(200).await
    }

    pub fn refresh(&self, tokens: &Value, changes: &[(&str, &str)]) -> Request {
        let usual = [
            ("grant_type", "refresh_token"),
            ("client_id", self.client_id.as_str()),
            ("refresh_token", text(&tokens["refresh_token"])),
        ];
        self.anyone.submit("/oauth/token", &changed(&usual, changes))
    }
}

impl Client {
    pub async fn read_consent(&self, query: &str) -> Consent {
        self.app.muster.oauth_consent(&self.by_cookie(), query).await.expect("what the consent page shows")
    }

    /// Returns the address that the browser is sent to.
    pub async fn grant_consent(&self, query: &str, choice: ConsentChoice) -> muster_model::Result<String> {
        self.app.muster.grant_oauth_consent(&self.by_cookie(), query, choice).await
    }

    fn by_cookie(&self) -> Caller {
        let secret = self.headers.get("cookie").and_then(|line| line.to_str().ok()?.strip_prefix("muster_session="));
        Caller::new(secret.map_or(Credential::None, |secret| Credential::Cookie(secret.into())), None, None)
    }
}
