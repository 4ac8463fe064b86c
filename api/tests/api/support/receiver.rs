//! A webhook's other end, on loopback. The app must allow it: see [`Options::with_loopback`].

use std::convert::Infallible;
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use futures::stream;
use serde_json::Value;
use tokio::net::TcpListener;
use tokio::sync::watch;
use tokio::task::JoinHandle;
use tokio::time::timeout;

use super::{Options, PATIENCE, TestApp};

/// How a [`Receiver`] answers.
#[derive(Clone, Copy, PartialEq)]
pub enum Manner {
    Accept,
    /// With this status, and [`Receiver::ANSWER`] as the body.
    Refuse(u16),
    /// With 429, and this `Retry-After`.
    Busy(&'static str),
    /// To another path of the same receiver.
    Redirect,
    /// Not at all, until it is given another manner.
    Hang,
    /// With 200, and a body that never ends.
    Endless,
}

#[derive(Clone, Debug)]
pub struct Received {
    pub path: String,
    pub headers: HeaderMap,
    pub body: String,
}

pub struct Receiver {
    /// Its path is [`Receiver::PATH`].
    pub url: String,
    manner: watch::Sender<Manner>,
    received: Arc<Mutex<Vec<Received>>>,
    count: watch::Sender<usize>,
    server: JoinHandle<()>,
}

impl Options {
    pub fn with_loopback() -> Self {
        Self { outbound_allow: "127.0.0.1", ..Self::default() }
    }
}

impl TestApp {
    /// Tries every delivery that is due, and returns once each has its answer.
    pub async fn send_webhooks(&self) {
        self.muster.send_webhooks().await.expect("the round ends");
    }
}

impl Received {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap_or_default()
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
    }
}

impl Receiver {
    /// Stands for the secret that the address of a chat tool holds.
    pub const PATH: &'static str = "/services/only-the-sender-knows";
    pub const ANSWER: &'static str = "the receiver's own business";

    pub async fn start(manner: Manner) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.expect("a free port");
        let url = format!("http://{}{}", listener.local_addr().expect("its address"), Self::PATH);
        let (manner, count) = (watch::Sender::new(manner), watch::Sender::new(0_usize));
        let received = Arc::<Mutex<Vec<Received>>>::default();
        let shared = (manner.clone(), count.clone(), received.clone());
        let router = Router::new().fallback(move |uri: Uri, headers: HeaderMap, body: String| {
            let (manner, count, received) = shared.clone();
            async move {
                received.lock().expect("the list").push(Received { path: uri.to_string(), headers, body });
                count.send_modify(|count| *count += 1);
                let mut changes = manner.subscribe();
                let manner = *changes.wait_for(|manner| *manner != Manner::Hang).await.expect("a manner");
                answer(manner)
            }
        });
        let server = tokio::spawn(async move { axum::serve(listener, router).await.expect("the receiver serves") });
        Self { url, manner, received, count, server }
    }

    /// The requests that hang are answered in this manner too.
    pub fn turn(&self, manner: Manner) {
        self.manner.send_replace(manner);
    }

    /// What has arrived since the last call, oldest first.
    pub fn take(&self) -> Vec<Received> {
        std::mem::take(&mut *self.received.lock().expect("the list"))
    }

    /// Waits until so many requests have arrived since the start.
    pub async fn wait_for(&self, total: usize) {
        let mut count = self.count.subscribe();
        let has_arrived = timeout(PATIENCE, count.wait_for(|count| *count >= total)).await.is_ok();
        assert!(has_arrived, "{} requests arrived, not {total}", *self.count.borrow());
    }
}

impl Drop for Receiver {
    fn drop(&mut self) {
        self.server.abort();
    }
}

fn answer(manner: Manner) -> Response {
    match manner {
        Manner::Accept | Manner::Hang => StatusCode::NO_CONTENT.into_response(),
        Manner::Refuse(status) => (StatusCode::from_u16(status).expect("a status"), Receiver::ANSWER).into_response(),
        Manner::Busy(wait) => (StatusCode::TOO_MANY_REQUESTS, [("retry-after", wait)]).into_response(),
        Manner::Redirect => (StatusCode::TEMPORARY_REDIRECT, [("location", "/elsewhere")]).into_response(),
        Manner::Endless => {
            let piece = Ok::<_, Infallible>(Bytes::from_static(&[b'x'; 4096]));
            Body::from_stream(stream::repeat(piece)).into_response()
        }
    }
}
