//! A proxy on loopback between a worker and its server, which can be made to misbehave.

use std::io;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch::Sender;
use tokio::task::JoinSet;
use tokio::time::timeout;

use crate::commands::station::Station;
use crate::support::PATIENCE;

#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    /// Answers each request with a plain 404, as one does whose route is gone for a moment.
    NotFound,
    /// Passes on the next request whose first line has this in it, and hangs up instead of answering.
    LosesAnswerTo(&'static str),
    /// Answers such requests as a server does that is too old to have their route.
    LacksRoute(&'static str),
}

#[derive(Default)]
struct State {
    fault: Option<Fault>,
    /// The first line of each request.
    requests: Vec<String>,
}

pub struct Proxy {
    pub url: String,
    state: Sender<State>,
    _listening: JoinSet<()>,
}

impl Proxy {
    pub async fn before(station: &Station) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.expect("a free port");
        let (url, state) = (format!("http://{}", listener.local_addr().expect("its address")), Sender::default());
        let (server, shared) = (station.url.replace("http://", ""), Sender::clone(&state));
        let listening = async move {
            let mut connections = JoinSet::new();
            while let Ok((near, _)) = listener.accept().await {
                connections.spawn(carry(near, server.clone(), shared.clone()));
            }
        };
        Self { url, state, _listening: JoinSet::from_iter([listening]) }
    }

    pub fn set(&self, fault: Option<Fault>) {
        self.state.send_modify(|state| state.fault = fault);
    }

    pub fn count(&self, part: &str) -> usize {
        self.state.borrow().requests.iter().filter(|line| line.contains(part)).count()
    }

    pub async fn sees(&self, part: &str) {
        let mut state = self.state.subscribe();
        let seen = state.wait_for(|state| state.requests.iter().any(|line| line.contains(part)));
        assert!(timeout(PATIENCE, seen).await.is_ok(), "no request for {part}");
    }
}

async fn carry(mut near: TcpStream, server: String, state: Sender<State>) -> io::Result<()> {
    let (mut far, mut loses_the_answer) = (TcpStream::connect(server).await?, false);
    let (mut request, mut answer) = (vec![0; 65536], vec![0; 65536]);
    loop {
        tokio::select! {
            length = near.read(&mut request) => {
                let request = &request[..length?];
                let line = String::from_utf8_lossy(request).lines().next().unwrap_or_default().to_owned();
                let fault = state.borrow().fault.filter(|_| line.ends_with("HTTP/1.1"));
                state.send_modify(|state| state.requests.push(line.clone()));
                match fault {
                    _ if request.is_empty() => return Ok(()),
                    Some(Fault::NotFound) => {
                        return near.write_all(b"HTTP/1.1 404 Not Found\r\nConnection: close\r\nContent-Length: 4\r\n\r\nGone").await;
                    }
                    Some(Fault::LacksRoute(part)) if line.contains(part) => {
                        let error = serde_json::json!(muster_model::Error::not_found());
                        return near.write_all(format!("HTTP/1.1 404 Not Found\r\nConnection: close\r\n\r\n{error}").as_bytes()).await;
                    }
                    Some(Fault::LosesAnswerTo(part)) if line.contains(part) => {
                        state.send_modify(|state| state.fault = None);
                        loses_the_answer = true;
                    }
                    _ => {}
                }
                far.write_all(request).await?;
            }
            length = far.read(&mut answer) => match length? {
                length if length == 0 || loses_the_answer => return Ok(()),
                length => near.write_all(&answer[..length]).await?,
            }
        }
    }
}
