//! Randomness, and everything derived from the server's key. The key never enters the database.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use chacha20poly1305::aead::Aead;
use chacha20poly1305::{XChaCha20Poly1305, XNonce};
use hmac::{Hmac, KeyInit, Mac};
use muster_model::accounts::Secret;
use muster_model::ids::Id;
use muster_model::{ErrorCode, Result};
use secrecy::{ExposeSecret, SecretString};
use sha2::{Digest, Sha256, Sha512};
use subtle::ConstantTimeEq;
use uuid::Uuid;

use super::CredentialKind;

pub(crate) struct Keys(Hmac<Sha256>);

impl Keys {
    pub fn new(secret_key: &SecretString) -> Self {
        // SHA-512 yields exactly one block, the size of key that HMAC-SHA-256 takes without conversion.
        Self(Hmac::new(&Sha512::digest(secret_key.expose_secret())))
    }

    /// An HMAC, in hex. `purpose` keeps a signature made for one use from passing for another, and each part is
    /// prefixed with its length, so that no text can move from one part into the next.
    pub fn sign(&self, purpose: &str, parts: &[&str]) -> String {
        let mut mac = self.0.clone();
        for part in [purpose].iter().chain(parts) {
            mac.update(&(part.len() as u64).to_be_bytes());
            mac.update(part.as_bytes());
        }
        hex::encode(mac.finalize().into_bytes())
    }

    /// Encrypts what must be read again. It opens only with the same `context`.
    pub fn seal(&self, context: &str, plain: &[u8]) -> Result<String> {
        let mut nonce = XNonce::default();
        getrandom::fill(&mut nonce).map_err(|_| ErrorCode::Internal)?;
        let sealed = self.cipher(context).encrypt(&nonce, plain).map_err(|_| ErrorCode::Internal)?;
        Ok(BASE64_URL_SAFE_NO_PAD.encode([&nonce[..], &sealed].concat()))
    }

    pub fn unseal(&self, context: &str, sealed: &str) -> Option<Vec<u8>> {
        let bytes = BASE64_URL_SAFE_NO_PAD.decode(sealed).ok()?;
        let (nonce, sealed) = bytes.split_at_checked(XNonce::default().len())?;
        self.cipher(context).decrypt(nonce.try_into().ok()?, sealed).ok()
    }

    fn cipher(&self, context: &str) -> XChaCha20Poly1305 {
        XChaCha20Poly1305::new(&Sha256::digest(self.sign("sealing key", &[context])))
    }

    /// What the database keeps of a secret. It is keyed, so that writing to the database cannot plant one either.
    pub fn hash(&self, kind: CredentialKind, secret: &Secret) -> String {
        self.sign(kind.purpose(), &[secret.expose()])
    }
}

pub(crate) fn same_secret(left: &str, right: &str) -> bool {
    left.as_bytes().ct_eq(right.as_bytes()).into()
}

/// 256 random bits, in characters that are safe in an address and a cookie.
pub fn random_secret() -> Secret {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).expect("the operating system supplies randomness");
    BASE64_URL_SAFE_NO_PAD.encode(bytes).into()
}

/// Ids sort by the time they were made, which keeps indexes compact and gives lists a stable order.
pub(crate) fn new_id<T: Id>() -> T {
    format!("{}_{}", T::PREFIX, Uuid::now_v7().simple()).into()
}

/// A new id that sorts after `last`, even if the clock has been set back since that one was made.
pub(crate) fn new_id_after<T: Id + Ord>(last: Option<T>) -> T {
    let fresh = new_id::<T>();
    let number_of = |last: T| u128::from_str_radix(last.as_str().rsplit('_').next()?, 16).ok();
    match last.filter(|last| *last >= fresh).and_then(number_of) {
        Some(number) => format!("{}_{:032x}", T::PREFIX, number.saturating_add(1)).into(),
        None => fresh,
    }
}
