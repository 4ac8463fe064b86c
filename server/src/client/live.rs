//! Follows the live socket for a worker. A frame only prompts the worker to ask the API again, and is never relied on.

use std::time::Duration;

use futures::StreamExt;
use muster_model::live::Frame;
use tokio::sync::broadcast::{self, Receiver, Sender};
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::client::IntoClientRequest;

use super::{CONNECT_TIMEOUT, Client};

/// The pause before reconnecting. Where a proxy lets no socket through, a worker polls at this interval.
const PAUSE: Duration = Duration::from_secs(2);
/// A socket that is silent for this long counts as dead, since the server pings more often.
const LONGEST_SILENCE: Duration = Duration::from_secs(60);

#[derive(Clone)]
pub(crate) enum News {
    OfTask(String),
    /// An event about something other than a task, or a gap in which events may have been missed.
    Other,
}

pub(crate) struct Newsfeed {
    news: Receiver<News>,
    following: JoinHandle<()>,
}

impl Newsfeed {
    pub fn open(client: &Client, workspace: &str) -> Self {
        let ((sender, news), client, workspace) = (broadcast::channel(256), client.clone(), workspace.to_owned());
        let following = tokio::spawn(async move {
            loop {
                listen(&client, &workspace, &sender).await;
                let _ = sender.send(News::Other);
                sleep(PAUSE).await;
            }
        });
        Self { news, following }
    }

    pub async fn next(&mut self) -> News {
        self.news.recv().await.unwrap_or(News::Other)
    }

    /// Discards the news so far. Call this before asking the API, whose answer covers all that came earlier.
    pub fn skip_to_now(&mut self) {
        self.news = self.news.resubscribe();
    }
}

impl Drop for Newsfeed {
    fn drop(&mut self) {
        self.following.abort();
    }
}

async fn listen(client: &Client, workspace: &str, news: &Sender<News>) -> Option<()> {
    let url = client.url(&["api", "v1", "workspaces", workspace, "live"]);
    let mut request = url.as_str().replacen("http", "ws", 1).into_client_request().ok()?;
    request.headers_mut().insert("authorization", format!("Bearer {}", client.token.expose()).parse().ok()?);
    let (mut socket, _) = timeout(CONNECT_TIMEOUT, tokio_tungstenite::connect_async(request)).await.ok()?.ok()?;
    news.send(News::Other).ok()?;
    loop {
        match timeout(LONGEST_SILENCE, socket.next()).await.ok()??.ok()? {
            Message::Text(text) => {
                let task = serde_json::from_str::<Frame>(&text).ok().and_then(|mut frame| frame.data.remove("task_id"));
                news.send(task.map_or(News::Other, News::OfTask)).ok()?;
            }
            Message::Close(_) => return None,
            _ => {}
        }
    }
}
