//! The token in an invitation's link: `<id>-<issue>-<signature>`.
//!
//! The signature tells a forged link, which is not found, from a real one that has since been renewed or spent.

use muster_model::accounts::Secret;
use muster_model::ids::{Id, InvitationId};

use crate::store::keys::{Keys, same_secret};

/// 128 bits, which keeps the link short enough for one line of a mail.
const SIGNATURE_DIGITS: usize = 32;

pub(super) struct Link {
    pub id: InvitationId,
    pub issued_at_seq: i64,
}

impl Link {
    pub fn token(&self, keys: &Keys) -> Secret {
        let id = self.id.as_str().rsplit('_').next().unwrap_or_default();
        let payload = format!("{id}-{:x}", self.issued_at_seq);
        let mut signature = keys.sign("invitation", &[&payload]);
        signature.truncate(SIGNATURE_DIGITS);
        format!("{payload}-{signature}").into()
    }

    pub fn verify(keys: &Keys, token: &Secret) -> Option<Self> {
        let mut parts = token.expose().split('-');
        let id = format!("{}_{}", InvitationId::PREFIX, parts.next()?).into();
        let link = Self { id, issued_at_seq: i64::from_str_radix(parts.next()?, 16).ok()? };
        same_secret(link.token(keys).expose(), token.expose()).then_some(link)
    }
}
