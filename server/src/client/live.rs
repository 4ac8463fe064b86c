//! Follows the live socket. A frame only prompts its reader to ask the API again, and is never relied on.

use std::time::Duration;

use futures::StreamExt;
use muster_model::Keyed;
use muster_model::audit::Action;
use muster_model::live::Frame;
use reqwest::{Method, header};
use tokio::sync::broadcast::{Receiver, Sender};
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::handshake::client::generate_key;
use tokio_tungstenite::tungstenite::protocol::Role;

use super::{CONNECT_TIMEOUT, Client};

/// The pause before reconnecting. Where a proxy lets no socket through, a worker polls at this interval.
const PAUSE: Duration = Duration::from_secs(2);
/// A socket that is silent for this long counts as dead, since the server pings more often.
const LONGEST_SILENCE: Duration = Duration::from_secs(60);
/// A listener waits this long after news, so that a burst of changes makes it ask only once.
const PAUSE_AFTER_NEWS: Duration = Duration::from_millis(200);

#[derive(Clone)]
pub(crate) enum News {
    Event(Action, Frame),
    /// Events may have been missed, or one came that this version does not know.
    Gap,
}

pub(crate) struct Newsfeed {
    news: Sender<News>,
    following: JoinHandle<()>,
}

pub(crate) struct Listener(Receiver<News>);

impl News {
    pub fn may_change_access(&self) -> bool {
        match self {
            Self::Event(action, _) => action.may_change_access(),
            Self::Gap => true,
        }
    }

    /// Whether it is an event whose action begins with `noun`.
    pub fn is_of(&self, noun: &str) -> bool {
        matches!(self, Self::Event(_, frame) if frame.noun() == noun)
    }

    pub fn names(&self, id: &str) -> bool {
        matches!(self, Self::Event(_, frame) if frame.data.iter().any(|(field, value)| field != "actor_id" && value == id))
    }
}

impl Newsfeed {
    pub fn open(client: &Client, workspace: &str) -> Self {
        let (news, client, workspace) = (Sender::new(256), client.clone(), workspace.to_owned());
        let sender = news.clone();
        let following = tokio::spawn(async move {
            loop {
                follow(&client, &workspace, &sender).await;
                let _ = sender.send(News::Gap);
                sleep(PAUSE).await;
            }
        });
        Self { news, following }
    }

    /// Hears the news from now on. Call this before asking the API, whose answer covers all that came earlier.
    pub fn listen(&self) -> Listener {
        Listener(self.news.subscribe())
    }
}

impl Drop for Newsfeed {
    fn drop(&mut self) {
        self.following.abort();
    }
}

impl Listener {
    /// Waits for news that matters, but no longer than `longest`. Returns whether any came.
    pub async fn wait(mut self, longest: Duration, matters: impl Fn(&News) -> bool) -> bool {
        let news = async { while !matters(&self.0.recv().await.unwrap_or(News::Gap)) {} };
        let has_come = timeout(longest, news).await.is_ok();
        if has_come {
            sleep(PAUSE_AFTER_NEWS).await;
        }
        has_come
    }
}

async fn follow(client: &Client, workspace: &str, news: &Sender<News>) -> Option<()> {
    // The handshake is a request like any other, so that it takes the same proxy and trusts the same certificates.
    let handshake = client
        .api(Method::GET, &["workspaces", workspace, "live"])
        .header(header::CONNECTION, "upgrade")
        .header(header::UPGRADE, "websocket")
        .header(header::SEC_WEBSOCKET_VERSION, "13")
        .header(header::SEC_WEBSOCKET_KEY, generate_key());
    let upgrade = async { handshake.send().await?.upgrade().await };
    let connection = timeout(CONNECT_TIMEOUT, upgrade).await.ok()?.ok()?;
    let mut socket = WebSocketStream::from_raw_socket(connection, Role::Client, None).await;
    let _ = news.send(News::Gap);
    loop {
        match timeout(LONGEST_SILENCE, socket.next()).await.ok()??.ok()? {
            Message::Text(text) => {
                let frame = serde_json::from_str::<Frame>(&text).ok();
                let event = frame.and_then(|frame| Some(News::Event(Action::from_key(&frame.kind)?, frame)));
                let _ = news.send(event.unwrap_or(News::Gap));
            }
            Message::Close(_) => return None,
            _ => {}
        }
    }
}
