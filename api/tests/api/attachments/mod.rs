//! Files on tasks. The coverage table has who may do what, and the server's tests have buckets, kills and backups.

mod agents;
mod lifetime;
mod limits;
mod serving;

use axum::body::Body;
use futures::SinkExt;
use futures::channel::mpsc::{Sender, channel};
use tokio::task::JoinHandle;

use crate::support::{Answer, Request, TestApp};

const MEBIBYTE: usize = 1024 * 1024;

/// An upload of unknown length that is under way.
struct Upload {
    sender: Sender<std::io::Result<Vec<u8>>>,
    answer: JoinHandle<Answer>,
}

impl Upload {
    fn begin(request: Request) -> Self {
        let (sender, chunks) = channel(0);
        Self { sender, answer: tokio::spawn(request.send_with(Body::from_stream(chunks))) }
    }

    /// Returns once the server has taken the bytes.
    async fn send(&mut self, length: usize) {
        self.sender.send(Ok(vec![b'x'; length])).await.expect("the server reads on");
    }

    async fn end(self) -> Answer {
        drop(self.sender);
        self.answer.await.expect("an answer")
    }
}

/// How many blobs have a row, and how many files the folder holds.
async fn stored(app: &TestApp) -> (usize, usize) {
    (app.database.run("SELECT id FROM blobs").await.len(), app.database.stored_files().len())
}
