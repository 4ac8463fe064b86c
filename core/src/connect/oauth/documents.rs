//! Clients whose `client_id` is the address of their metadata document.

use std::time::Duration;

use muster_model::time::{HOUR, MINUTE};
use muster_model::{Error, ErrorCode, Result};
use serde::Deserialize;
use url::Url;

use super::clients::{self, Client, ClientMetadata, MOST_REDIRECTS};
use super::redirects;
use crate::Muster;
use crate::access::Person;
use crate::access::rate_limit::Limit;
use crate::store::outbound::{OutboundError, Reach};

const LONGEST_ADDRESS: usize = 500;
const FRESH_FOR: Duration = MINUTE.saturating_mul(10);
const FETCHES: Limit = Limit::new("documents of clients were fetched for you", 60, HOUR);

#[derive(Deserialize)]
struct Document {
    #[serde(flatten)]
    metadata: ClientMetadata,
    token_endpoint_auth_method: Option<String>,
    token_endpoint_auth_methods_supported: Option<Vec<String>>,
}

pub(super) fn names_a_document(client_id: &str) -> bool {
    client_id.starts_with("https://") || client_id.starts_with("http://")
}

/// The host that vouches for the client's name.
pub(super) fn publisher(client_id: &str) -> Option<String> {
    Url::parse(client_id).ok()?.host_str().map(str::to_owned)
}

/// It takes a person, so that no stranger can make the server send a request.
pub(super) async fn client_at(muster: &Muster, person: &Person, address: &str) -> Result<Client> {
    if !is_a_fit_address(address) {
        return Err(unusable("its client_id is not a plain https address with a path"));
    }
    let known = clients::find(&mut muster.read_as_person(person), address).await?;
    if let Some(client) = known.filter(|client| muster.now() < client.learned_at + FRESH_FOR) {
        return Ok(client);
    }
    let mut write = muster.write_as_person(person).await?;
    FETCHES.bucket(muster, &[&person.account_id.to_string()]).spend(&mut write.tx).await?;
    write.commit().await?;

    let answer = muster.outbound().fetch_json(address, Reach::Guarded).await.map_err(|error| match error {
        // The cause would tell what listens on an address that the host has listed.
        OutboundError::Unreachable(_) => unusable("it could not be reached"),
        other => unusable(&other.to_string()),
    })?;
    let document = serde_json::from_slice::<Document>(answer.body()).ok().filter(|_| answer.status().as_u16() == 200);
    let client = judge(muster, address, document.ok_or_else(|| unusable("its address gives no such document"))?)?;

    let mut write = muster.write_as_person(person).await?;
    clients::keep(muster, &mut write.tx, &client).await?;
    write.commit().await?;
    Ok(client)
}

/// It must be written as it is fetched, so that no dot segment or odd spelling passes for another's address. Plain HTTP
/// is for loopback only, which the guard refuses unless the host has listed it.
fn is_a_fit_address(address: &str) -> bool {
    address.len() <= LONGEST_ADDRESS
        && redirects::is_acceptable(address)
        && (address.starts_with("https://") || redirects::is_on_loopback(address))
        && Url::parse(address).is_ok_and(|url| url.as_str() == address && url.path() != "/")
}

fn judge(muster: &Muster, address: &str, document: Document) -> Result<Client> {
    let ClientMetadata { client_id, client_name, mut redirect_uris } = document.metadata;
    if client_id.as_deref() != Some(address) {
        return Err(unusable("it names another client_id than its own address"));
    }
    // ChatGPT prefers `private_key_jwt`, and falls back on `none` where only that is offered.
    let supported = document.token_endpoint_auth_methods_supported.unwrap_or_default();
    let preferred = document.token_endpoint_auth_method.unwrap_or_else(|| "none".to_owned());
    if preferred != "none" && !supported.iter().any(|method| method == "none") {
        return Err(unusable("it lacks the authentication method “none”, which is the only one that Muster has"));
    }
    redirect_uris.retain(|uri| redirects::is_acceptable(uri));
    if !(1..=MOST_REDIRECTS).contains(&redirect_uris.len()) {
        return Err(unusable(&format!("it does not list 1 to {MOST_REDIRECTS} redirects that Muster accepts")));
    }
    let name = clients::name_from(client_name.or_else(|| publisher(address)).as_deref());
    Ok(Client { id: address.to_owned(), name, redirect_uris, learned_at: muster.now() })
}

fn unusable(because: &str) -> Error {
    ErrorCode::Malformed.saying(format!("The document that describes this application cannot be used: {because}."))
}
