//! Every request here goes to the test's own server on loopback.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

use super::*;

/// Returns the server's port, and how many connections it has had.
async fn serve() -> (u16, Arc<AtomicUsize>) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let (port, connections) = (listener.local_addr().unwrap().port(), Arc::new(AtomicUsize::new(0)));
    let counter = connections.clone();
    tokio::spawn(async move {
        while let Ok((stream, _)) = listener.accept().await {
            counter.fetch_add(1, Ordering::SeqCst);
            tokio::spawn(answer(stream));
        }
    });
    (port, connections)
}

async fn answer(stream: TcpStream) -> std::io::Result<()> {
    let (mut stream, mut head) = (BufReader::new(stream), String::new());
    while !head.ends_with("\r\n\r\n") && stream.read_line(&mut head).await? > 0 {}
    let path = head.split(' ').nth(1).unwrap_or_default();
    let text = match path {
        "/moved" => "HTTP/1.1 302 Found\r\nlocation: /\r\n\r\n".to_owned(),
        "/large" => format!("HTTP/1.1 200 OK\r\n\r\n{}", "x".repeat(Reach::Guarded.most_bytes() + 1)),
        _ => "HTTP/1.1 200 OK\r\n\r\n{}".to_owned(),
    };
    stream.write_all(text.as_bytes()).await?;
    if path == "/endless" {
        std::future::pending::<()>().await;
    }
    Ok(())
}

async fn body_of(outbound: &Outbound, url: String, reach: Reach) -> Result<Vec<u8>, OutboundError> {
    outbound.fetch_json(&url, reach).await.map(HttpResponse::into_body)
}

#[tokio::test]
async fn a_guarded_request_reaches_loopback_only_if_the_host_lists_it() {
    let (port, connections) = serve().await;
    let (closed, open) = (Outbound::new(OutboundAllow::default()), Outbound::new("127.0.0.1".parse().unwrap()));
    let urls = ["127.0.0.1", "localhost", "2130706433", "0x7f.1"].map(|host| format!("http://{host}:{port}/"));
    for url in &urls {
        assert_eq!(body_of(&closed, url.clone(), Reach::Guarded).await, Err(OutboundError::Forbidden), "{url}");
    }
    for url in [format!("ftp://127.0.0.1:{port}/"), format!("http://me@127.0.0.1:{port}/"), "/relative".to_owned()] {
        assert_eq!(body_of(&open, url, Reach::Guarded).await, Err(OutboundError::BadUrl));
    }
    assert_eq!(connections.load(Ordering::SeqCst), 0);

    for url in &urls {
        assert_eq!(body_of(&open, url.clone(), Reach::Guarded).await.unwrap(), b"{}", "{url}");
    }
    assert_eq!(body_of(&closed, urls[0].clone(), Reach::Trusted).await.unwrap(), b"{}");
}

#[tokio::test]
async fn no_redirect_is_followed_and_an_answer_is_limited_in_size_and_time() {
    let (port, connections) = serve().await;
    let mut outbound = Outbound::new("127.0.0.1".parse().unwrap());
    let at = |path: &str| format!("http://127.0.0.1:{port}{path}");
    for reach in [Reach::Guarded, Reach::Trusted] {
        assert_eq!(body_of(&outbound, at("/moved"), reach).await, Err(OutboundError::Redirected));
    }
    assert_eq!(connections.load(Ordering::SeqCst), 2);
    assert_eq!(body_of(&outbound, at("/large"), Reach::Guarded).await, Err(OutboundError::TooLarge(65_536)));

    outbound.patience = Duration::from_millis(50);
    assert_eq!(body_of(&outbound, at("/endless"), Reach::Guarded).await, Err(OutboundError::TimedOut));
}
