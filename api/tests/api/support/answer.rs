//! What came back, and ways to pick it apart.

use axum::http::HeaderMap;
use futures::future::join_all;
use serde_json::Value;

use super::Request;

#[derive(Debug)]
pub struct Answer {
    pub request: String,
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
}

impl Answer {
    /// Parses the body, or returns null if it is not JSON.
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap_or_default()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).and_then(|value| value.to_str().ok())
    }

    /// The sign-in cookie's new value, which is empty if it was cleared.
    pub fn cookie(&self) -> Option<&str> {
        let mut lines = self.headers.get_all("set-cookie").into_iter();
        lines.find_map(|line| line.to_str().ok()?.strip_prefix("muster_session="))?.split(';').next()
    }

    /// The status and, of an error, its name: `200`, or `404 not_found`.
    pub fn outcome(&self) -> String {
        format!("{} {}", self.status, self.json()["error"].as_str().unwrap_or_default()).trim_end().to_owned()
    }

    #[track_caller]
    pub fn expect(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}\nanswered {:.2000}", self.request, self.body);
        self
    }

    #[track_caller]
    pub fn expect_redirect(self, location: &str) -> Self {
        assert_eq!((self.status, self.header("location")), (303, Some(location)), "{}", self.request);
        self
    }

    /// A page without its scripts, which repeat its data: what a reader without JavaScript gets.
    pub fn markup(&self) -> String {
        self.body.split("<script").map(|part| part.split_once("</script>").map_or(part, |(_, rest)| rest)).collect()
    }

    #[track_caller]
    pub fn expect_error(self, status: u16, error: &str) -> Self {
        assert_eq!(self.outcome(), format!("{status} {error}"), "{}\nanswered {:.2000}", self.request, self.body);
        let json = self.json();
        assert!(!text(&json["message"]).is_empty() && json["details"].is_object(), "{self:?}");
        self
    }

    #[track_caller]
    pub fn expect_security_headers(self) {
        let names = ["x-content-type-options", "x-frame-options", "referrer-policy", "cache-control"];
        assert_eq!(names.map(|name| self.header(name)), ["nosniff", "DENY", "same-origin", "no-store"].map(Some));
        let policy = self.header("content-security-policy").expect("a policy");
        assert!(policy.contains("frame-ancestors 'none'"), "{self:?}");
    }

    #[track_caller]
    pub fn expect_invalid(self, fields: &[&str]) {
        let answer = self.expect_error(422, "invalid");
        let error = answer.json();
        let named: Vec<_> = error["details"]["fields"].as_object().expect("fields").keys().collect();
        assert_eq!(named, fields, "{}", answer.request);
    }
}

/// Sends all at once, and counts the outcomes: `["1 × 201", "4 × 404 not_found"]`.
pub async fn tally(requests: impl IntoIterator<Item = Request>) -> Vec<String> {
    let mut outcomes: Vec<_> =
        join_all(requests.into_iter().map(Request::send)).await.iter().map(Answer::outcome).collect();
    outcomes.sort();
    outcomes.chunk_by(String::eq).map(|same| format!("{} × {}", same.len(), same[0])).collect()
}

#[track_caller]
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not text"))
}

/// One field of every item of a list.
#[track_caller]
pub fn column<'a>(list: &'a Value, field: &str) -> Vec<&'a Value> {
    list["items"].as_array().expect("a list").iter().map(|item| &item[field]).collect()
}

pub fn token_in(link: &str) -> String {
    link.rsplit('/').next().unwrap_or_default().to_owned()
}
