//! What a mail says, as text and as HTML. Users' text stays text in both.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(crate) struct Letter {
    pub subject: String,
    pub opening: String,
    /// What the button says.
    pub action: String,
    pub link: String,
    pub closing: String,
}

impl Letter {
    pub fn text(&self) -> String {
        let Self { opening, action, link, closing, .. } = self;
        format!("{opening}\n\n{action}:\n{link}\n\n{closing}\n")
    }

    /// Styles stand inline, because mail programs drop a sheet.
    pub fn html(&self) -> String {
        let [opening, action, link, closing] =
            [&self.opening, &self.action, &self.link, &self.closing].map(|text| escape(text));
        format!(
            r#"<!DOCTYPE html>
<html lang="en"><body style="font-family: system-ui, sans-serif; line-height: 1.5; max-width: 560px; margin: 24px auto">
<p>{opening}</p>
<p><a href="{link}" style="display: inline-block; padding: 8px 16px; border-radius: 6px; background: #4f52d9; color: #fff; text-decoration: none">{action}</a></p>
<p style="font-size: 13px">Or open this address: {link}</p>
<p style="font-size: 13px">{closing}</p>
</body></html>
"#
        )
    }
}

pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
