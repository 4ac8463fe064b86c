//! Standard input and output, with an answer to each line that is no message.
//!
//! The library drops such a line, or answers it without its id, and the host would then wait until it gives up.

use muster_api::mcp::refusal_if_malformed;
use tokio::io::{self, AsyncBufReadExt, AsyncWriteExt, BufReader, DuplexStream};
use tokio::sync::mpsc::{self, Receiver};

const BUFFER_BYTES: usize = 64 * 1024;

/// Returns the library's end, and the work of carrying lines to and from it, which ends once that end is dropped.
pub(super) fn open() -> (DuplexStream, impl Future<Output = io::Result<()>>) {
    let (theirs, ours) = io::duplex(BUFFER_BYTES);
    let ((from_library, mut to_library), (refusals, refused)) = (io::split(ours), mpsc::channel(1));
    tokio::spawn(async move {
        let mut lines = BufReader::new(io::stdin()).split(b'\n');
        while let Ok(Some(line)) = lines.next_segment().await {
            let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii();
            match refusal_if_malformed(line) {
                _ if line.is_empty() => {}
                Some(refusal) => drop(refusals.send(refusal.to_string()).await),
                None => to_library.write_all(&[line, b"\n"].concat()).await?,
            }
        }
        to_library.shutdown().await
    });
    (theirs, print(from_library, refused))
}

/// The only writer of standard output, so that no two lines are mixed.
async fn print(from_library: io::ReadHalf<DuplexStream>, mut refusals: Receiver<String>) -> io::Result<()> {
    let (mut answers, mut output) = (BufReader::new(from_library).lines(), io::stdout());
    loop {
        let line = tokio::select! {
            biased;
            Some(refusal) = refusals.recv() => Some(refusal),
            answer = answers.next_line() => answer?,
        };
        let Some(line) = line else { return Ok(()) };
        output.write_all((line + "\n").as_bytes()).await?;
        output.flush().await?;
    }
}
