//! The embedded style sheet, WASM and public files. Their address changes with their content, so they are cached for ever.

use axum::http::{HeaderMap, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use muster_api::header_text;

struct Asset {
    path: &'static str,
    plain: &'static [u8],
    /// Compressed copies by the name of their encoding, with the preferred one first.
    encodings: &'static [(&'static str, &'static [u8])],
}

include!(concat!(env!("OUT_DIR"), "/assets.rs"));

pub(super) async fn serve(uri: Uri, headers: HeaderMap) -> Response {
    let path = uri.path().strip_prefix(ROOT).and_then(|path| path.strip_prefix('/'));
    let Some(asset) = ASSETS.iter().find(|asset| Some(asset.path) == path) else {
        return StatusCode::NOT_FOUND.into_response();
    };
    let accepted = header_text(&headers, header::ACCEPT_ENCODING).unwrap_or_default();
    let encoded = asset.encodings.iter().find(|(encoding, _)| accepts(accepted, encoding));
    let fixed = [
        (header::CONTENT_TYPE, content_type(asset.path)),
        (header::CACHE_CONTROL, "public, max-age=31536000, immutable"),
        (header::VARY, "accept-encoding"),
    ];
    let encoding = encoded.map(|(encoding, _)| [(header::CONTENT_ENCODING, *encoding)]);
    (fixed, encoding, encoded.map_or(asset.plain, |(_, bytes)| bytes)).into_response()
}

fn accepts(accepted: &str, encoding: &str) -> bool {
    accepted.split(',').any(|item| {
        let (name, weight) = item.split_once(';').unwrap_or((item, ""));
        name.trim() == encoding && weight.trim().trim_start_matches("q=").parse() != Ok(0.0)
    })
}

fn content_type(path: &str) -> &'static str {
    match path.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("wasm") => "application/wasm",
        _ => "application/octet-stream",
    }
}
