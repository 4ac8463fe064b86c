//! One caller. It ignores `Set-Cookie` and keeps its credential, so tests can show that an ended one stops working.

use std::net::IpAddr;

use axum::http::{HeaderMap, HeaderValue};
use serde_json::Value;

use super::{Request, TestApp};

#[derive(Clone)]
pub struct Client {
    pub app: TestApp,
    pub(super) headers: HeaderMap,
    pub(super) address: IpAddr,
}

impl Client {
    pub(super) fn new(app: TestApp) -> Self {
        Self { app, headers: HeaderMap::new(), address: [192, 0, 2, 1].into() }
    }

    pub fn with_header(&self, name: &'static str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.insert(name, HeaderValue::from_bytes(value.as_bytes()).expect("a header's value"));
        client
    }

    /// The address that the router is told of. No connection is made from or to it.
    pub fn at_address(&self, address: &str) -> Self {
        Self { address: address.parse().expect("an IP address"), ..self.clone() }
    }

    pub fn on_server(&self, app: &TestApp) -> Self {
        Self { app: app.clone(), ..self.clone() }
    }

    /// A path without a leading slash lies under `/api/v1/`.
    pub fn request(&self, method: &str, path: &str) -> Request {
        let path = if path.starts_with('/') { path.to_owned() } else { format!("/api/v1/{path}") };
        Request::new(self.clone(), method, path)
    }

    pub fn get(&self, path: &str) -> Request {
        self.request("GET", path)
    }

    pub fn post(&self, path: &str, body: Value) -> Request {
        self.request("POST", path).json(&body)
    }

    pub fn patch(&self, path: &str, body: Value) -> Request {
        self.request("PATCH", path).json(&body)
    }

    pub fn delete(&self, path: &str) -> Request {
        self.request("DELETE", path)
    }

    /// Posts a page's form, as a browser without JavaScript does.
    pub fn submit(&self, page: &str, fields: &[(&str, &str)]) -> Request {
        let body = serde_urlencoded::to_string(fields).expect("a form");
        self.request("POST", page).body("application/x-www-form-urlencoded", body)
    }

    /// Follows `next_cursor` to the end, and returns each page. `path` must have a query.
    pub async fn pages(&self, path: &str) -> Vec<Value> {
        let mut pages = vec![self.get(path).expect(200).await];
        while let Some(cursor) = pages.last().and_then(|page| page["next_cursor"].as_str()) {
            let page = self.get(&format!("{path}&cursor={cursor}")).expect(200).await;
            assert!(!pages.contains(&page), "{path} goes round in a circle");
            pages.push(page);
        }
        pages
    }
}
