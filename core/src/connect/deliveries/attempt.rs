//! One request to a webhook's address, signed as Standard Webhooks specifies.

use std::time::{Duration, Instant};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use muster_model::accounts::Secret;
use muster_model::ids::WebhookDeliveryId;
use muster_model::{Error, ErrorCode, Result, Timestamp};
use sha2::Sha256;

use super::pauses::asked_for;
use crate::Muster;
use crate::connect::notices::Body;
use crate::connect::webhooks::Endpoint;
use crate::store::keys::Keys;
use crate::store::outbound::{OutboundError, Receipt};

/// From looking up the name to the head of the answer.
pub(super) const PATIENCE: Duration = Duration::from_secs(20);
/// A failure of TLS can repeat what the other side sent.
const CAUSE_CHARACTERS: usize = 200;

pub(super) struct SignedPost {
    url: Secret,
    headers: [(&'static str, String); 4],
    body: String,
}

/// How an attempt ended.
pub(super) struct Attempt {
    pub at: Timestamp,
    pub duration_ms: i64,
    pub answer_status: Option<i64>,
    /// The pause that the address asked for.
    pub retry_after: Option<Duration>,
    /// `None` if it arrived. It holds nothing of the answer but its status.
    pub cause: Option<String>,
}

impl SignedPost {
    pub fn new(keys: &Keys, endpoint: &Endpoint, id: &WebhookDeliveryId, body: Body, now: Timestamp) -> Result<Self> {
        let seconds = now.seconds_since(Timestamp::default());
        let (signed, mut signatures) = (format!("{id}.{seconds}.{}", body.text), Vec::new());
        for secret in endpoint.signing_secrets(keys, now)? {
            signatures.push(signature(&secret, &signed).ok_or(ErrorCode::Internal)?);
        }
        let headers = [
            ("content-type", body.content_type.to_owned()),
            ("webhook-id", id.to_string()),
            ("webhook-timestamp", seconds.to_string()),
            ("webhook-signature", signatures.join(" ")),
        ];
        Ok(Self { url: endpoint.unsealed_url(keys)?, headers, body: body.text })
    }

    /// No transaction may be open meanwhile.
    pub async fn send_from(self, muster: &Muster) -> Attempt {
        let (at, began, outbound) = (muster.now(), Instant::now(), muster.outbound());
        let answer = outbound.post_and_hang_up(self.url.expose(), &self.headers, self.body, PATIENCE).await;
        let duration_ms = i64::try_from(began.elapsed().as_millis()).unwrap_or(i64::MAX);
        let receipt = answer.as_ref().ok();
        Attempt {
            at,
            duration_ms,
            answer_status: receipt.map(|receipt| i64::from(receipt.status)),
            retry_after: receipt.and_then(|receipt| asked_for(receipt.retry_after.as_deref()?, muster.now())),
            cause: cause_of(&answer),
        }
    }
}

impl Attempt {
    /// For a delivery that could not be written. It counts as an attempt, or it would hold up the others for good.
    pub fn not_made(error: &Error, at: Timestamp) -> Self {
        Self { at, duration_ms: 0, answer_status: None, retry_after: None, cause: Some(error.message.clone()) }
    }

    pub fn says_gone(&self) -> bool {
        self.answer_status == Some(410)
    }
}

fn signature(secret: &Secret, signed: &str) -> Option<String> {
    let key = BASE64_STANDARD.decode(secret.expose().strip_prefix("whsec_")?).ok()?;
    let mac = Hmac::<Sha256>::new_from_slice(&key).ok()?.chain_update(signed);
    Some(format!("v1,{}", BASE64_STANDARD.encode(mac.finalize().into_bytes())))
}

fn cause_of(answer: &Result<Receipt, OutboundError>) -> Option<String> {
    let cause = match answer {
        Ok(Receipt { status: 200..=299, .. }) => return None,
        Ok(Receipt { status: 300..=399, .. }) => "The address answered with a redirect, which is not followed.".into(),
        Ok(Receipt { status, .. }) => format!("The address answered with status {status}."),
        Err(OutboundError::Forbidden) => {
            "The address is not public, and MUSTER_OUTBOUND_ALLOW does not list it.".into()
        }
        Err(OutboundError::TimedOut) => format!("The address did not answer within {} seconds.", PATIENCE.as_secs()),
        Err(OutboundError::Unreachable(why)) => format!("The address could not be reached: {why:.CAUSE_CHARACTERS$}."),
        Err(other) => format!("Nothing was sent: {other}."),
    };
    Some(cause)
}
