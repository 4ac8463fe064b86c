//! The live socket, over a real connection on loopback.

use futures::{SinkExt, StreamExt};
use serde_json::Value;
use tokio::net::{TcpListener, TcpStream};
use tokio::time::timeout;
use tokio_tungstenite::tungstenite::client::IntoClientRequest;
use tokio_tungstenite::tungstenite::{Error, Message};
use tokio_tungstenite::{Connector, MaybeTlsStream, WebSocketStream, client_async_tls_with_config};

use super::{Client, PATIENCE, Wire};

pub struct Socket(WebSocketStream<MaybeTlsStream<TcpStream>>);

impl Client {
    pub async fn listen(&self, path: &str) -> Socket {
        self.try_listen(path).await.expect("the socket opens")
    }

    /// Opens a socket, or returns the status with which the handshake was refused.
    pub async fn try_listen(&self, path: &str) -> Result<Socket, u16> {
        let listener = TcpListener::bind("127.0.0.1:0").await.expect("a free port");
        let wire = Wire::to(&format!("http://{}", listener.local_addr().expect("an address")));
        tokio::spawn(muster_api::serve(listener, self.app.router.clone(), PATIENCE, std::future::pending()));
        self.try_listen_over(&wire, path).await
    }

    pub async fn try_listen_over(&self, wire: &Wire, path: &str) -> Result<Socket, u16> {
        let url = format!("{}/api/v1/{path}", wire.url.replacen("http", "ws", 1));
        let mut request = url.into_client_request().expect("a socket's address");
        request.headers_mut().extend(self.headers.clone());
        match client_async_tls_with_config(
            request,
            wire.connect().await,
            None,
            Some(Connector::Rustls(wire.tls.clone())),
        )
        .await
        {
            Ok((stream, _)) => Ok(Socket(stream)),
            Err(Error::Http(response)) => Err(response.status().as_u16()),
            Err(error) => panic!("the handshake broke: {error}"),
        }
    }
}

impl Socket {
    pub async fn frame(&mut self) -> Value {
        match self.next().await {
            Message::Text(frame) => serde_json::from_str(&frame).expect("a frame is JSON"),
            other => panic!("expected a frame, and got {other:?}"),
        }
    }

    /// The frames up to and including the first of type `last`. To show that something is withheld, cause a later
    /// event that is not, and read up to it.
    pub async fn frames_until(&mut self, last: &str) -> Vec<Value> {
        let mut frames = vec![self.frame().await];
        while frames.last().is_some_and(|frame| frame["type"] != last) {
            frames.push(self.frame().await);
        }
        frames
    }

    /// Waits for the socket to close, and returns the code. Fails if a frame comes first.
    pub async fn close_code(&mut self) -> u16 {
        match self.next().await {
            Message::Close(Some(farewell)) => farewell.code.into(),
            other => panic!("expected the socket to close, and got {other:?}"),
        }
    }

    /// Like [`Self::close_code`], but passes over the frames that come first.
    pub async fn close_code_after_frames(&mut self) -> u16 {
        loop {
            if let Message::Close(farewell) = self.next().await {
                return farewell.expect("a code").code.into();
            }
        }
    }

    /// Sends the messages, and stops early if the server hangs up.
    pub async fn say(&mut self, messages: impl IntoIterator<Item = Message>) {
        let mut messages = futures::stream::iter(messages).map(Ok);
        let _ = timeout(PATIENCE, self.0.send_all(&mut messages)).await.expect("the server reads or hangs up");
    }

    pub async fn expect_end(&mut self) {
        let message = timeout(PATIENCE, self.0.next()).await.expect("the socket ends");
        assert!(matches!(message, None | Some(Err(_) | Ok(Message::Close(_)))), "{message:?}");
    }

    async fn next(&mut self) -> Message {
        loop {
            let message = timeout(PATIENCE, self.0.next()).await.expect("the socket stays silent");
            match message.expect("the socket is open").expect("the socket is sound") {
                Message::Ping(_) => {}
                message => return message,
            }
        }
    }
}
