//! A connection's code and refresh tokens. None is stored: each is derived from the server's key, the connection's salt
//! and its place in the series. So two refreshes at once get the same successor, and a spent token is known for as long
//! as the connection lasts.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use muster_model::accounts::Secret;
use muster_model::ids::{Id, TokenId};
use sha2::{Digest, Sha256};

use crate::Muster;
use crate::store::keys::same_secret;

const PREFIX: &str = "mst_ref_";
const ID_LENGTH: usize = 32;
const GENERATION_LENGTH: usize = 8;

/// The code comes first in the series, and each refresh token is one later than what was exchanged for it.
pub(super) const CODE: i64 = 0;

pub(super) fn derive(muster: &Muster, id: &TokenId, salt: &str, generation: i64) -> Secret {
    let place = format!("{}{generation:08x}", id.as_str().rsplit('_').next().unwrap_or_default());
    let signature = muster.keys().sign("oauth grant", &[&place, salt]);
    format!("{}{place}{signature}", if generation == CODE { "" } else { PREFIX }).into()
}

/// The connection and the generation that a secret claims to be of.
pub(super) fn claims(secret: &Secret) -> Option<(TokenId, i64)> {
    let text = secret.expose();
    let (id, rest) = text.strip_prefix(PREFIX).unwrap_or(text).split_at_checked(ID_LENGTH)?;
    let generation = u32::from_str_radix(rest.get(..GENERATION_LENGTH)?, 16).ok()?;
    Some((format!("{}_{id}", TokenId::PREFIX).into(), generation.into()))
}

/// PKCE, by the method S256.
pub(super) fn meets_challenge(verifier: &Secret, challenge: &str) -> bool {
    let verifier = verifier.expose();
    (43..=128).contains(&verifier.len())
        && same_secret(&BASE64_URL_SAFE_NO_PAD.encode(Sha256::digest(verifier)), challenge)
}
