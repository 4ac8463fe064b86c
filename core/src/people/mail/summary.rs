//! A mail that lists things, and that its reader can stop. Users' text stays text in it.

use muster_model::{Error, ErrorCode};

use super::letter::escape;
use super::transport::{Outgoing, PATIENCE};
use crate::Muster;
use crate::access::jobs::Setback;

pub(crate) struct Summary {
    pub subject: String,
    pub entries: Vec<SummaryEntry>,
    /// How many more entries there were than a mail has room for.
    pub left_out: usize,
    /// The secret of the links that stop such mails.
    pub unsubscribe_token: String,
}

/// Each text is one line, and follows words of Muster's own, so that none can pass for a link or a footer.
pub(crate) struct SummaryEntry {
    pub sentence: String,
    pub title: String,
    pub excerpt: Option<String>,
    pub link: String,
}

impl SummaryEntry {
    fn text(&self) -> String {
        let Self { sentence, title, link, .. } = self;
        let quote = self.excerpt.as_ref().map(|excerpt| format!("  > {excerpt}\n")).unwrap_or_default();
        format!("* {sentence}: {title}\n{quote}{link}\n\n")
    }

    fn html(&self) -> String {
        let [sentence, title, link] = [&self.sentence, &self.title, &self.link].map(|text| escape(text));
        let quote = self.excerpt.as_ref().map(|excerpt| {
            let style = "margin: 4px 0 0; padding-left: 12px; border-left: 2px solid #cfd0d8";
            format!(r#"<blockquote dir="auto" style="{style}">{}</blockquote>"#, escape(excerpt))
        });
        format!(
            r#"<div style="margin-bottom: 20px"><a href="{link}" style="font-weight: 600">{title}</a><br>{sentence}{}</div>
"#,
            quote.unwrap_or_default()
        )
    }
}

impl Muster {
    /// Each try of a letter must have the same `id`.
    pub(crate) async fn send_summary(&self, id: &str, to: &str, summary: Summary) -> Result<(), Setback> {
        let mailer = self.0.mailer.as_ref().ok_or(Error::from(ErrorCode::Internal))?;
        let Summary { subject, entries, left_out, unsubscribe_token: token } = summary;
        let (settings, stop) = (self.link("/account"), self.link(&format!("/unsubscribe/{token}")));
        let more = if left_out > 0 { format!("And {left_out} more, in your inbox. ") } else { String::new() };
        let footer = format!("{more}You chose to get your Muster inbox by mail.");
        let text = format!(
            "{}{footer}\n\nChange what is mailed:\n{settings}\n\nUnsubscribe:\n{stop}\n",
            String::from_iter(entries.iter().map(SummaryEntry::text))
        );
        let html = format!(
            r#"<!DOCTYPE html>
<html lang="en"><body style="font-family: system-ui, sans-serif; line-height: 1.5; max-width: 560px; margin: 24px auto">
{}<p style="font-size: 13px">{footer} <a href="{settings}">Change what is mailed</a> · <a href="{stop}">Unsubscribe</a></p>
</body></html>
"#,
            String::from_iter(entries.iter().map(SummaryEntry::html))
        );
        let unsubscribe_at = Some(self.link(&format!("/api/v1/auth/unsubscribe/{token}")));
        mailer.send(id, to, Outgoing { subject, text, html, unsubscribe_at }, PATIENCE).await
    }
}
