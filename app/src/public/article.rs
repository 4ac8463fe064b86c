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
pub(super) fn article(title: String, markdown: &str, url: String) -> Article {
    const SUMMARY_LENGTH: usize = 200;
    let words = muster_core::markdown::prose(markdown).split_whitespace().collect::<Vec<_>>().join(" ");
    let summary =
        if words.is_empty() { format!("{title}, on Muster.") } else { words.chars().take(SUMMARY_LENGTH).collect() };
    Article { title, html: muster_core::markdown::render(markdown), summary, url }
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
