//! The query with which a client sends a person to the consent page.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use muster_model::{Error, ErrorCode, Result};
use url::form_urlencoded;

use super::clients::{self, Client};
use super::{OTHER_RESOURCE, documents, is_the_resource, redirects};
use crate::Muster;
use crate::access::Person;

const PACKED: &str = "packed=";
const LONGEST: usize = 4096;
const CHALLENGE_LENGTH: usize = 43;

/// A request whose client is known, and whose redirect is one of that client's.
pub(super) struct Authorization {
    pub client: Client,
    pub redirect_uri: String,
    parameters: Vec<(String, String)>,
    issuer: String,
}

/// The same query in letters that no page on the way through sign-in can decode or encode differently.
pub(super) fn packed(query: &str) -> String {
    if query.starts_with(PACKED) {
        query.to_owned()
    } else {
        format!("{PACKED}{}", BASE64_URL_SAFE_NO_PAD.encode(query))
    }
}

/// A query that is not well formed is `malformed`, and nobody may be redirected on its word.
pub(super) fn parameters_of(query: &str) -> Result<Vec<(String, String)>> {
    let query = match query.strip_prefix(PACKED) {
        Some(packed) => BASE64_URL_SAFE_NO_PAD.decode(packed).map_err(|_| malformed("This link was cut short."))?,
        None => query.as_bytes().to_vec(),
    };
    if query.len() > LONGEST {
        return Err(malformed("The application's request is too long."));
    }
    Ok(form_urlencoded::parse(&query).into_owned().filter(|(_, value)| !value.is_empty()).collect())
}

impl Authorization {
    pub async fn read(muster: &Muster, person: &Person, query: &str) -> Result<Self> {
        let parameters = parameters_of(query)?;
        let client = match single(&parameters, "client_id")? {
            None => return Err(malformed("The request names no application. Start from your MCP host.")),
            Some(id) if documents::names_a_document(id) => documents::client_at(muster, person, id).await?,
            Some(id) => clients::find(&mut muster.read_as_person(person), id).await?.ok_or_else(unknown_client)?,
        };
        let redirect_uri = match (single(&parameters, "redirect_uri")?, &client.redirect_uris[..]) {
            (None, [only]) => only.clone(),
            (None, _) => return Err(malformed("The request does not say where to send you back to.")),
            (Some(asked), all) if all.iter().any(|one| redirects::is_registered_as(asked, one)) => asked.to_owned(),
            (Some(asked), _) => {
                let shown: String =
                    asked.chars().take(200).map(|c| if c.is_ascii_graphic() { c } else { '?' }).collect();
                return Err(malformed(&format!(
                    "The request would redirect you to {shown}, which the application has not registered."
                )));
            }
        };
        Ok(Self { client, redirect_uri, parameters, issuer: muster.link("") })
    }

    /// The challenge of PKCE if the rest of the request is in order, or else OAuth's error and its description.
    pub fn challenge(&self, muster: &Muster) -> Result<&str, (&'static str, &'static str)> {
        let get =
            |name: &str| single(&self.parameters, name).map_err(|_| ("invalid_request", "A parameter is repeated."));
        get("state")?;
        if get("response_type")? != Some("code") {
            return Err(("unsupported_response_type", "The response_type must be code."));
        }
        if self.parameters.iter().any(|(name, value)| name == "resource" && !is_the_resource(muster, value)) {
            return Err(("invalid_target", OTHER_RESOURCE));
        }
        let is_a_digest = |text: &&str| text.len() == CHALLENGE_LENGTH && BASE64_URL_SAFE_NO_PAD.decode(text).is_ok();
        match (get("code_challenge")?.filter(is_a_digest), get("code_challenge_method")?) {
            (Some(challenge), Some("S256")) => Ok(challenge),
            _ => Err(("invalid_request", "PKCE is required: a code_challenge, with the code_challenge_method S256.")),
        }
    }

    /// Where the browser goes to tell the client this.
    pub fn answer(&self, parameters: &[(&str, &str)]) -> String {
        let state =
            self.parameters.iter().find(|(name, _)| name == "state").map(|(_, state)| ("state", state.as_str()));
        let all: Vec<_> = parameters.iter().copied().chain(state).chain([("iss", self.issuer.as_str())]).collect();
        redirects::with_parameters(&self.redirect_uri, &all)
    }
}

fn single<'a>(parameters: &'a [(String, String)], name: &str) -> Result<Option<&'a str>> {
    let mut values = parameters.iter().filter(|(given, _)| given == name).map(|(_, value)| value.as_str());
    match (values.next(), values.next()) {
        (only, None) => Ok(only),
        _ => Err(malformed(&format!("The request gives {name} more than once."))),
    }
}

pub(super) fn unknown_client() -> Error {
    malformed("This application is not registered, or no longer. Remove Muster from it, and add it again.")
}

fn malformed(message: &str) -> Error {
    ErrorCode::Malformed.saying(message)
}
