//! The format of an entry, which its `hmac` column states.
//!
//! | Format | The column holds |
//! |---|---|
//! | 1 | The bare HMAC of [`EntryRecord::sign`] |
//! | Any later one | `format:digest:seal`. The format defines the digest, and the seal is always [`format_seal`]. |
//!
//! The format has no column of its own, because running servers of 0.1.0 fail when `events` gets one. They also take
//! anything but format 1 for tampering, so a later format may be written only once no such server can be running.

use muster_model::ids::{Id, WorkspaceId};

use super::record::EntryRecord;
use crate::store::keys::Keys;

/// The format that this version writes, and the latest that it can verify.
const CURRENT_FORMAT: u32 = 1;

#[derive(Debug, PartialEq)]
pub(super) enum Verdict {
    Sound,
    /// A holder of the key put an entry of this format at this place. Only a later version can check its fields.
    LaterFormat(u32),
    Tampered,
}

impl EntryRecord {
    pub fn verify(&self, keys: &Keys, workspace_id: &WorkspaceId, previous_hmac: &str) -> Verdict {
        if self.hmac == self.sign(keys, workspace_id, previous_hmac) {
            return Verdict::Sound;
        }
        let later_format = || {
            let (claim, seal) = self.hmac.rsplit_once(':')?;
            let format = claim.split_once(':')?.0.parse().ok().filter(|format| *format > CURRENT_FORMAT)?;
            (seal == format_seal(keys, workspace_id, self.seq, previous_hmac, claim)).then_some(format)
        };
        later_format().map_or(Verdict::Tampered, Verdict::LaterFormat)
    }
}

/// Signs `claim`, which is `format:digest`, for one place in one chain. Every version can check this seal, so nobody
/// without the key can pass off an edited entry as one of a later format. It must never change.
fn format_seal(keys: &Keys, workspace_id: &WorkspaceId, seq: i64, previous_hmac: &str, claim: &str) -> String {
    keys.sign("audit format", &[previous_hmac, workspace_id.as_str(), &seq.to_string(), claim])
}
