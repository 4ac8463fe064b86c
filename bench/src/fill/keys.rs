//! The server's signatures, made a second time. If the two ever differ, `muster audit verify` and the sockets say so.

use hmac::{Hmac, KeyInit, Mac};
use sha2::{Digest, Sha256, Sha512};

use crate::installation::KEY;

pub struct Keys(Hmac<Sha256>);

impl Keys {
    pub fn new() -> Self {
        Self(Hmac::new(&Sha512::digest(KEY)))
    }

    pub fn sign(&self, purpose: &str, parts: &[&str]) -> String {
        let mut mac = self.0.clone();
        for part in std::iter::once(&purpose).chain(parts) {
            mac.update(&(part.len() as u64).to_be_bytes());
            mac.update(part.as_bytes());
        }
        hex::encode(mac.finalize().into_bytes())
    }
}

/// How a column that may be null is signed. The prefix keeps a null apart from an empty text.
pub fn as_signed(cell: Option<&str>) -> String {
    cell.map_or_else(String::new, |text| format!("={text}"))
}
