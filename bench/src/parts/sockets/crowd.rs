//! Many open sockets, and the time that it takes until all of them have heard something.

use std::time::Duration;

use anyhow::{Context, Result};
use futures::{StreamExt, TryStreamExt, stream};
use tokio::net::TcpStream;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, timeout, timeout_at};
use tokio_tungstenite::tungstenite::client::IntoClientRequest;
use tokio_tungstenite::tungstenite::protocol::WebSocketConfig;
use tokio_tungstenite::tungstenite::{Message, Utf8Bytes};
use tokio_tungstenite::{WebSocketStream, client_async_with_config};

use crate::fill::people;
use crate::parts::milliseconds;
use crate::report::Sample;

const OPENING_AT_ONCE: usize = 32;
const TIME_OUT: Duration = Duration::from_secs(30);
/// The pause between pushes, so that what a server does after its last frame does not count against the next push.
const PAUSE: Duration = Duration::from_millis(100);

struct Arrival {
    person: u64,
    at: Instant,
    frame: Utf8Bytes,
}

pub struct Crowd {
    /// Dropping these tasks closes the sockets.
    listeners: JoinSet<()>,
    arrivals: UnboundedReceiver<Arrival>,
    /// The latest pushed frame, as the last socket got it.
    pub last_frame: Utf8Bytes,
}

impl Crowd {
    /// Each socket belongs to a different member.
    pub async fn open(origin: &str, path: &str, sockets: u64) -> Result<Self> {
        let address = origin.trim_start_matches("http://");
        let (sender, arrivals) = unbounded_channel();
        let mut opening = stream::iter(0..sockets)
            .map(async |person| timeout(TIME_OUT, connect(address, path, person)).await?.map(|socket| (person, socket)))
            .buffer_unordered(OPENING_AT_ONCE);
        let mut listeners = JoinSet::new();
        while let Some((person, socket)) = opening.try_next().await.context("a socket does not open")? {
            listeners.spawn(listen(person, socket, sender.clone()));
        }
        Ok(Self { listeners, arrivals, last_frame: Utf8Bytes::default() })
    }

    /// The milliseconds from sending the change until the last socket has a frame that holds `marker`. Each socket that
    /// gets none is a failure.
    pub async fn push(&mut self, marker: &str, change: impl Future<Output = Result<()>>) -> Result<Sample> {
        sleep(PAUSE).await;
        let mut has_heard = vec![false; self.listeners.len()];
        let (mut waiting, began) = (has_heard.len() as u64, Instant::now());
        let mut last = began;
        change.await?;
        while waiting > 0 {
            let Ok(Some(Arrival { person, at, frame })) = timeout_at(began + TIME_OUT, self.arrivals.recv()).await
            else {
                return Ok(Sample { value: milliseconds(began.elapsed()), failures: waiting });
            };
            if at >= began && frame.contains(marker) && !std::mem::replace(&mut has_heard[person as usize], true) {
                (waiting, last, self.last_frame) = (waiting - 1, last.max(at), frame);
            }
        }
        Ok(milliseconds(last - began).into())
    }
}

async fn connect(address: &str, path: &str, person: u64) -> Result<WebSocketStream<TcpStream>> {
    let mut request = format!("ws://{address}{path}").into_client_request()?;
    request.headers_mut().insert("cookie", people::cookie(person).try_into()?);
    // The default buffer is 128 KiB, and clearing it for each read would make the client the slower side.
    let config = WebSocketConfig::default().read_buffer_size(1024);
    Ok(client_async_with_config(request, TcpStream::connect(address).await?, Some(config)).await?.0)
}

/// Reading also answers the server's pings.
async fn listen(person: u64, mut socket: WebSocketStream<TcpStream>, arrivals: UnboundedSender<Arrival>) {
    while let Some(Ok(message)) = socket.next().await {
        if let Message::Text(frame) = message {
            let _ = arrivals.send(Arrival { person, at: Instant::now(), frame });
        }
    }
}
