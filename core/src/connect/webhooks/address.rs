//! Judging the address that someone gives for a webhook.

use muster_model::accounts::Secret;
use muster_model::limits;

use crate::Muster;
use crate::store::outbound::OutboundError;
use crate::text::input::Form;

/// An address that passed the check. It is judged again on each connection, since a name can come to lead elsewhere.
pub(crate) struct CheckedUrl {
    pub url: Secret,
    /// With any port.
    pub host: String,
}

impl Muster {
    /// `None` if it rejects the form's `url`, which it never repeats. It looks up the name, so no transaction may be open.
    pub(crate) async fn check_webhook_url(&self, form: &mut Form, url: &Secret) -> Option<CheckedUrl> {
        let text = form.line("url", url.expose(), limits::WEBHOOK_URL);
        if form.has_rejected("url") {
            return None;
        }
        let problem = match self.outbound().judge_url(&text).await {
            Ok(url) => {
                let port = url.port().map(|port| format!(":{port}")).unwrap_or_default();
                let host = format!("{}{port}", url.host_str().unwrap_or_default());
                return Some(CheckedUrl { url: url.as_str().into(), host });
            }
            Err(OutboundError::Forbidden) => {
                "This address is not public. Ask whoever hosts Muster to list it in MUSTER_OUTBOUND_ALLOW."
            }
            Err(_) => "Give an address that starts with https:// or http://, without a user name or password.",
        };
        form.reject("url", problem);
        None
    }
}
