//! From bytes to text, a piece at a time, whatever the encoding and line end.

use std::io::{self, Read};
use std::mem::take;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

const PIECE: usize = 64 * 1024;

#[derive(Clone, Copy)]
pub(crate) enum Charset {
    Certain(&'static Encoding),
    /// Old code pages cannot always be told apart.
    Guessed(&'static Encoding),
    Utf32(fn([u8; 4]) -> u32),
}

impl Charset {
    pub fn detect(mut file: impl Read) -> io::Result<Self> {
        let mut bytes = Vec::new();
        let mut is_last = append_piece(&mut file, &mut bytes)?;
        if bytes.starts_with(b"\xff\xfe\0\0") {
            return Ok(Self::Utf32(u32::from_le_bytes));
        } else if bytes.starts_with(b"\0\0\xfe\xff") {
            return Ok(Self::Utf32(u32::from_be_bytes));
        }
        // In UTF-16 without a mark, every other byte of Latin text is zero.
        let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
        let unmarked =
            [(UTF_16LE, 1), (UTF_16BE, 0)].into_iter().find(|(_, at)| zeros(*at) > bytes.len() / 8 + zeros(1 - at));
        if let Some((encoding, _)) = Encoding::for_bom(&bytes).or(unmarked) {
            return Ok(Self::Certain(encoding));
        }
        loop {
            let valid = match str::from_utf8(&bytes) {
                Ok(_) if is_last => return Ok(Self::Certain(UTF_8)),
                Ok(_) => bytes.len(),
                // The piece ends within a character.
                Err(error) if error.error_len().is_none() && !is_last => error.valid_up_to(),
                Err(_) => break,
            };
            bytes.drain(..valid);
            is_last = append_piece(&mut file, &mut bytes)?;
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&bytes, is_last);
        Ok(Self::Guessed(detector.guess(None, Utf8Detection::Deny)))
    }
}

/// Returns whether the file has ended.
fn append_piece(file: &mut impl Read, bytes: &mut Vec<u8>) -> io::Result<bool> {
    Ok(file.take(PIECE as u64).read_to_end(bytes)? < PIECE)
}

/// The text of a file in pieces, without a byte order mark, and with `\n` for each line end.
pub(crate) struct Pieces<R> {
    file: R,
    charset: Charset,
    decoder: Decoder,
    /// The carriage returns that ended the last piece, whose line feed may begin the next.
    held: String,
    is_first: bool,
    has_ended: bool,
}

impl<R: Read> Pieces<R> {
    pub fn new(file: R, charset: Charset) -> Self {
        let decoder = match charset {
            Charset::Certain(encoding) | Charset::Guessed(encoding) => encoding.new_decoder(),
            Charset::Utf32(_) => UTF_8.new_decoder(),
        };
        Self { file, charset, decoder, held: String::new(), is_first: true, has_ended: false }
    }

    fn decode(&mut self) -> io::Result<String> {
        let (mut bytes, mut text) = (Vec::new(), take(&mut self.held));
        self.has_ended = append_piece(&mut self.file, &mut bytes)?;
        if let Charset::Utf32(number) = self.charset {
            let units = bytes.as_chunks::<4>().0.iter().skip(usize::from(take(&mut self.is_first)));
            text.extend(units.map(|unit| char::from_u32(number(*unit)).unwrap_or('\u{fffd}')));
        } else {
            text.reserve(self.decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(4 * PIECE));
            let _ = self.decoder.decode_to_string(&bytes, &mut text, self.has_ended);
        }
        if !self.has_ended {
            let returns = text.bytes().rev().take(2).take_while(|byte| *byte == b'\r').count();
            self.held = text.split_off(text.len() - returns);
        }
        Ok(if text.contains('\r') {
            text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
        } else {
            text
        })
    }
}

impl<R: Read> Iterator for Pieces<R> {
    type Item = io::Result<String>;

    fn next(&mut self) -> Option<Self::Item> {
        (!self.has_ended).then(|| self.decode())
    }
}

/// Pieces of text, for a parser that reads bytes.
pub(crate) struct Joined<I> {
    pieces: I,
    piece: io::Cursor<String>,
}

impl<I> Joined<I> {
    pub fn new(pieces: I) -> Self {
        Self { pieces, piece: io::Cursor::default() }
    }
}

impl<I: Iterator<Item = io::Result<String>>> Read for Joined<I> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let size = self.piece.read(buffer)?;
            if size > 0 || buffer.is_empty() {
                return Ok(size);
            }
            let Some(piece) = self.pieces.next() else { return Ok(0) };
            self.piece = io::Cursor::new(piece?);
        }
    }
}
