//! A zip that is handed on while it is written.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytes::Bytes;
use muster_model::{Error, ErrorCode, Result, Timestamp};
use zip::write::{SimpleFileOptions, StreamWriter};
use zip::{CompressionMethod, DateTime, ZIP64_BYTES_THR, ZipWriter};

/// Clones share everything, so that one can go to the thread that compresses.
#[derive(Clone)]
pub(super) struct Archive {
    /// `None` once it is finished.
    writer: Arc<Mutex<Option<ZipWriter<StreamWriter<Unsent>>>>>,
    unsent: Unsent,
    made_at: DateTime,
}

#[derive(Clone, Default)]
struct Unsent(Arc<Mutex<Vec<u8>>>);

impl Write for Unsent {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        locked(&self.0).extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Archive {
    pub fn new(now: Timestamp) -> Self {
        let unsent = Unsent::default();
        let writer = Arc::new(Mutex::new(Some(ZipWriter::new_stream(unsent.clone()))));
        Self { writer, unsent, made_at: as_a_zip_has_it(now).unwrap_or_default() }
    }

    /// Its length is not known yet, so it gets room for any.
    pub fn begin_text(&self, name: &str) -> Result<()> {
        self.begin(name, CompressionMethod::Deflated, true)
    }

    /// Most of what people attach is compressed already.
    pub fn begin_attachment(&self, name: &str, size: u64) -> Result<()> {
        self.begin(name, CompressionMethod::Stored, size >= ZIP64_BYTES_THR)
    }

    fn begin(&self, name: &str, method: CompressionMethod, is_large: bool) -> Result<()> {
        let options = SimpleFileOptions::default()
            .compression_method(method)
            .large_file(is_large)
            .last_modified_time(self.made_at);
        locked(&self.writer).as_mut().ok_or(ErrorCode::Internal)?.start_file(name, options).map_err(failure)
    }

    pub fn append(&self, bytes: &[u8]) -> Result<()> {
        locked(&self.writer).as_mut().ok_or(ErrorCode::Internal)?.write_all(bytes).map_err(failure)
    }

    /// Writes the directory, without which no program opens a zip.
    pub fn end(&self) -> Result<()> {
        locked(&self.writer).take().ok_or(ErrorCode::Internal)?.finish().map(drop).map_err(failure)
    }

    /// What was written since the last time, if that is at least `least_bytes`.
    pub fn take_unsent(&self, least_bytes: usize) -> Option<Bytes> {
        let mut unsent = locked(&self.unsent.0);
        (unsent.len() >= least_bytes).then(|| std::mem::take(&mut *unsent).into())
    }
}

fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

fn failure(error: impl std::fmt::Display) -> Error {
    tracing::error!(%error, "a zip could not be written");
    ErrorCode::Internal.into()
}

fn as_a_zip_has_it(time: Timestamp) -> Option<DateTime> {
    let time = jiff::Timestamp::from_microsecond(time.micros()).ok()?.to_zoned_datetime(jiff::tz::TimeZone::UTC);
    let [month, day, hour, minute, second] =
        [time.month(), time.day(), time.hour(), time.minute(), time.second()].map(i8::unsigned_abs);
    DateTime::from_date_and_time(time.year().unsigned_abs(), month, day, hour, minute, second).ok()
}
