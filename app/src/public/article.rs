//! A public text, and the tags that describe it to search engines and chats.

use leptos::prelude::*;
use leptos_meta::Meta;
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct Article {
    pub title: String,
    pub html: String,
    summary: String,
    url: String,
}

#[cfg(feature = "ssr")]
pub(super) async fn article(title: String, markdown: &str, url: String) -> crate::data::Outcome<Article> {
    const SUMMARY_LENGTH: usize = 200;
    /// Only the start of a text is read for its summary, since that happens out of turn.
    const SUMMARY_SOURCE_BYTES: usize = 4096;
    let (muster, caller) = crate::data::requester()?;
    let start = &markdown[..markdown.floor_char_boundary(SUMMARY_SOURCE_BYTES)];
    let words = muster_core::markdown::prose(start).split_whitespace().collect::<Vec<_>>().join(" ");
    let summary =
        if words.is_empty() { format!("{title}, on Muster.") } else { words.chars().take(SUMMARY_LENGTH).collect() };
    Ok(Article { title, html: muster.render_markdown(&caller, markdown).await?, summary, url })
}

pub(super) fn head(article: &Article) -> impl IntoView + use<> {
    let Article { title, summary, url, .. } = article.clone();
    let open_graph = [
        ("og:type", "website".to_owned()),
        ("og:site_name", "Muster".to_owned()),
        ("og:title", title),
        ("og:url", url),
    ];
    let tags = open_graph.into_iter().chain([("og:description", summary.clone())]);
    view! {
        <Meta name="description" content=summary />
        {tags.map(|(property, content)| view! { <Meta property content /> }).collect_view()}
    }
}
