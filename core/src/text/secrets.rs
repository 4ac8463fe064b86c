//! Hiding Muster's own secrets in what a program posts, which may have printed them by accident.

/// The prefix of each kind of token and secret, with the number of characters that follow it.
const SECRETS: [(&[u8], usize); 8] = [
    (b"mst_mcp_", 43),
    (b"mst_ref_", 104),
    (b"mst_", 43),
    (b"mst_run_", 43),
    (b"mst_scim_", 43),
    (b"whs_", 64),
    (b"whsec_", 43),
    (b"whsec_", 64),
];

/// Overwrites each secret with as many stars, so JSON around it stays valid. Returns `None` if there is none.
pub fn mask_secrets(text: &[u8]) -> Option<Vec<u8>> {
    let is_of_a_secret = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_".contains(byte);
    let mut masked: Option<Vec<u8>> = None;
    for (at, _) in text.iter().enumerate().filter(|(_, byte)| **byte == b'_') {
        for (prefix, length) in SECRETS.iter().filter(|(prefix, _)| text[..=at].ends_with(prefix)) {
            let secret = at + 1..at + 1 + length;
            // Standard Webhooks prescribes the Base64 that has these two signs.
            let fits = |byte: &u8| is_of_a_secret(byte) || (prefix.ends_with(b"sec_") && b"+/".contains(byte));
            if text.get(secret.clone()).is_some_and(|secret| secret.iter().all(fits)) {
                masked.get_or_insert_with(|| text.to_vec())[secret].fill(b'*');
            }
        }
    }
    masked
}

/// [`mask_secrets`] for text that may have come with escapes, which hide a secret from a look at the request's bytes.
pub(crate) fn masked(text: String) -> String {
    mask_secrets(text.as_bytes()).and_then(|masked| String::from_utf8(masked).ok()).unwrap_or(text)
}
