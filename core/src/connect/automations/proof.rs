//! How a sender shows that it holds a trigger's secret.

use base64::prelude::{BASE64_STANDARD, Engine};
use hmac::{Hmac, KeyInit, Mac};
use muster_model::accounts::Secret;
use muster_model::{ErrorCode, Result, Timestamp};
use sha2::{Digest, Sha256};

use super::deliveries::Delivery;
use crate::store::keys::same_secret;

/// How far a signed timestamp may lie from this server's clock, either way.
const TOLERANCE_SECONDS: u64 = 5 * 60;

/// The secret as Standard Webhooks writes one. Its key is the secret's hash, since some senders take only 32 bytes.
pub(super) fn signing_secret(secret: &Secret) -> Secret {
    format!("whsec_{}", BASE64_STANDARD.encode(Sha256::digest(secret.expose().as_bytes()))).into()
}

/// Returns the delivery's `webhook-id`, if a signature vouches for it.
pub(super) fn verify<'a>(secret: &Secret, delivery: &'a Delivery<'_>, now: Timestamp) -> Result<Option<&'a str>> {
    let is_signed_by_github = |signature: &str| {
        let mac = Hmac::<Sha256>::new_from_slice(secret.expose().as_bytes()).ok()?.chain_update(delivery.body);
        mac.verify_slice(&hex::decode(signature.strip_prefix("sha256=")?).ok()?).ok()
    };
    let signed = signed_id_and_time(secret, delivery);
    if let Some((id, seconds)) = signed
        && seconds.abs_diff(now.micros() / 1_000_000) <= TOLERANCE_SECONDS
    {
        return Ok(Some(id));
    }
    if delivery.secrets.iter().any(|sent| same_secret(sent.expose(), secret.expose()))
        || delivery.signature.and_then(is_signed_by_github).is_some()
    {
        return Ok(None);
    }
    Err(ErrorCode::Unauthenticated.saying(match signed {
        Some(_) => "The signature is right, but webhook-timestamp is over five minutes from this server's time. Check both clocks.",
        None => "The secret is missing or wrong. Send it in X-Webhook-Secret or Authorization, or sign with X-Hub-Signature-256 or webhook-signature.",
    }))
}

/// A sender that is changing its secret signs with both, so one signature of the list is enough.
fn signed_id_and_time<'a>(secret: &Secret, delivery: &'a Delivery<'_>) -> Option<(&'a str, i64)> {
    let (id, time) = (delivery.header("webhook-id")?, delivery.header("webhook-timestamp")?);
    let (list, seconds) = (delivery.header("webhook-signature")?, time.parse::<i64>().ok()?);
    let offered: Vec<&str> = list.split_whitespace().filter_map(|one| one.strip_prefix("v1,")).collect();
    let signs = |key: &[u8]| {
        Hmac::<Sha256>::new_from_slice(key).is_ok_and(|mac| {
            let mac = mac.chain_update(format!("{id}.{time}.")).chain_update(delivery.body);
            let expected = BASE64_STANDARD.encode(mac.finalize().into_bytes());
            offered.iter().any(|one| same_secret(one, &expected))
        })
    };
    // Some libraries take a secret's own bytes for the key.
    let plain = secret.expose().as_bytes();
    (signs(&Sha256::digest(plain)[..]) || signs(plain)).then_some((id, seconds))
}
