//! Masking Muster's own secrets in a file that an agent sends, as in everything else that it sends. A log may hold one.

use bytes::Bytes;
use futures::{StreamExt, stream};

use crate::store::files::FileStream;
use crate::text::secrets::mask_secrets;

/// No secret is longer than this.
const MARGIN: usize = 128;

/// The bytes around the point up to which the file has been passed on, as they came.
#[derive(Default)]
struct Surroundings {
    bytes: Vec<u8>,
    passed_on: usize,
}

impl Surroundings {
    /// Passes on all but the last `held_back` bytes, in which a secret may have begun.
    fn masked_up_to(&mut self, held_back: usize) -> Bytes {
        let end = self.bytes.len().saturating_sub(held_back).max(self.passed_on);
        let masked = mask_secrets(&self.bytes);
        let piece = Bytes::copy_from_slice(&masked.as_ref().unwrap_or(&self.bytes)[self.passed_on..end]);
        let forgotten = end.saturating_sub(MARGIN);
        self.bytes.drain(..forgotten);
        self.passed_on = end - forgotten;
        piece
    }
}

/// The file keeps its length.
pub(super) fn without_secrets(FileStream { size, bytes }: FileStream) -> FileStream {
    let mut around = Surroundings::default();
    let masked = bytes.map(Some).chain(stream::iter([None])).map(move |chunk| match chunk {
        Some(Ok(chunk)) => {
            around.bytes.extend_from_slice(&chunk);
            Ok(around.masked_up_to(MARGIN))
        }
        Some(Err(error)) => Err(error),
        None => Ok(around.masked_up_to(0)),
    });
    FileStream { size, bytes: masked.boxed() }
}

#[cfg(test)]
mod tests {
    use futures::TryStreamExt;

    use super::*;

    #[tokio::test]
    async fn a_secret_is_masked_wherever_the_chunks_end() {
        let text = format!("{0}mst_ref_{1} {0} mst_run_{2}", "line\n".repeat(40), "a".repeat(104), "b".repeat(43));
        for length in 1..=text.len() {
            let chunks: Vec<_> =
                text.as_bytes().chunks(length).map(|chunk| Ok(Bytes::copy_from_slice(chunk))).collect();
            let file = without_secrets(FileStream { size: None, bytes: stream::iter(chunks).boxed() });
            let pieces: Vec<Bytes> = file.bytes.try_collect().await.unwrap();
            assert_eq!(Some(pieces.concat()), mask_secrets(text.as_bytes()), "in chunks of {length}");
        }
    }
}
