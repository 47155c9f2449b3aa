//! A stream of bytes as numbered lines of text, whatever its encoding and line endings.

use std::io::Read;

use encoding_rs::{Decoder, UTF_16BE, UTF_16LE, WINDOWS_1252};
use memchr::{memchr, memchr_iter, memrchr, memrchr2};

use super::member::{damaged, too_large};
use super::search::first_of;
use crate::format::count;
use crate::trace::{ImportError, limits};

/// Bytes read at a time.
const CHUNK: u64 = 1 << 17;
/// The most lines that one quoted cell may span. Past that, the quote was a stray one.
const LONGEST_CELL: usize = 20;
const ESCAPE: u8 = 0x1b;

/// Where a line ends, counted from `start`, and the length of its line ending.
type End = (usize, usize);

pub struct Lines<'a> {
    file: &'a str,
    reader: Box<dyn Read + 'a>,
    utf16: Option<Decoder>,
    /// Bytes of a line whose end has not arrived.
    pending: Vec<u8>,
    /// Whole lines, of which those from `start` on are still to be given out.
    text: String,
    start: usize,
    /// Whether `text` has a quote at all. Most files have none, and their lines need no search.
    has_quotes: bool,
    number: usize,
    total: u64,
    exhausted: bool,
}

pub struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    pub text: &'a str,
    /// False for a last line with no line ending, which may have been cut off.
    pub is_whole: bool,
}

impl<'a> Lines<'a> {
    pub(super) fn new(file: &'a str, reader: Box<dyn Read + 'a>) -> Self {
        let (pending, text) = (Vec::new(), String::new());
        Self {
            file,
            reader,
            utf16: None,
            pending,
            text,
            start: 0,
            has_quotes: false,
            number: 0,
            total: 0,
            exhausted: false,
        }
    }

    /// The next line, together with those that a quoted cell runs on into.
    #[inline]
    pub fn next_line(&mut self) -> Result<Option<Line<'_>>, ImportError> {
        let Some((mut length, mut ending)) = self.line_at(0)? else { return Ok(None) };
        self.number += 1;
        let number = self.number;
        if number > limits::LINES {
            return Err(
                self.refuse(format!("a file may have {} lines. Split it.", count(limits::LINES)))
            );
        }
        if self.has_quotes
            && opens_quote(&self.text[self.start..self.start + length])
            && let Some((lines, end)) = self.closing_line(length + ending)?
        {
            self.number += lines;
            (length, ending) = end;
        }
        if length > limits::LINE_BYTES {
            return Err(self.too_long(number));
        }
        let text = &self.text[self.start..self.start + length];
        self.start += length + ending;
        Ok(Some(Line { number, text, is_whole: ending > 0 }))
    }

    /// The end of the line that begins `offset` after `start`.
    #[inline]
    fn line_at(&mut self, offset: usize) -> Result<Option<End>, ImportError> {
        while self.start + offset == self.text.len() {
            if self.exhausted {
                return Ok(None);
            }
            self.refill()?;
        }
        let end = first_of(&self.text, self.start + offset, [b'\n', b'\r']);
        let ending = match self.text.as_bytes()[end..] {
            [] => 0,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        Ok(Some((end - self.start, ending)))
    }

    /// How many further lines an open quote takes to close, and where the last of them ends.
    fn closing_line(&mut self, mut offset: usize) -> Result<Option<(usize, End)>, ImportError> {
        for lines in 1..LONGEST_CELL {
            let Some((end, ending)) = self.line_at(offset)? else { break };
            let line = self.text[self.start + offset..self.start + end].replace("\"\"", "");
            if let Some((_, after)) = line.split_once('"') {
                if !(after.is_empty() || after.starts_with([',', ';', '\t'])) {
                    break;
                }
                if !opens_quote(after) {
                    return Ok(Some((lines, (end, ending))));
                }
            }
            offset = end + ending;
        }
        Ok(None)
    }

    #[cold]
    fn refill(&mut self) -> Result<(), ImportError> {
        self.text.drain(..self.start);
        self.start = 0;
        let old = self.pending.len();
        let read = self.reader.by_ref().take(CHUNK).read_to_end(&mut self.pending);
        let read = read.map_err(|error| damaged(self.file, error))?;
        self.exhausted = (read as u64) < CHUNK;
        if self.total == 0 {
            self.utf16 = utf16_decoder(&self.pending);
        }
        self.total += read as u64;
        if self.total > limits::BYTES {
            return Err(too_large(self.file, limits::BYTES));
        }
        if let Some(decoder) = &mut self.utf16 {
            let mut text = String::with_capacity(2 * read + 16);
            let _ = decoder.decode_to_string(&self.pending[old..], &mut text, self.exhausted);
            self.pending.truncate(old);
            self.pending.extend(text.as_bytes());
        }
        let whole = if self.exhausted { self.pending.len() } else { whole_lines(&self.pending) };
        if self.pending.len() - whole > limits::LINE_BYTES {
            return Err(self.too_long(self.number + 1));
        }
        decode(&self.pending[..whole], &mut self.text);
        self.has_quotes = memchr(b'"', self.text.as_bytes()).is_some();
        self.pending.drain(..whole);
        Ok(())
    }

    fn too_long(&self, number: usize) -> ImportError {
        let message = "the line is longer than the limit of 1 MiB. A log has a line for each row.";
        ImportError::at_line(self.file, number, message).hopeless()
    }

    fn refuse(&self, message: String) -> ImportError {
        ImportError::in_file(self.file, message).hopeless()
    }
}

/// UTF-16 shows itself by its byte-order mark, or by the zero half of every Latin character.
fn utf16_decoder(head: &[u8]) -> Option<Decoder> {
    let head = &head[..head.len().min(512)];
    let mostly_zero = |half: usize| {
        head.iter().skip(half).step_by(2).filter(|&&byte| byte == 0).count() * 4 > head.len()
    };
    let encoding = match (head, mostly_zero(0), mostly_zero(1)) {
        ([0xff, 0xfe, ..], ..) => UTF_16LE,
        ([0xfe, 0xff, ..], ..) | (_, true, false) => UTF_16BE,
        (_, false, true) => UTF_16LE,
        _ => return None,
    };
    Some(encoding.new_decoder_with_bom_removal())
}

/// The length of the complete lines. A final CR is held back, as an LF may follow it.
fn whole_lines(bytes: &[u8]) -> usize {
    memrchr2(b'\n', b'\r', bytes.strip_suffix(b"\r").unwrap_or(bytes)).map_or(0, |end| end + 1)
}

/// Appends whole lines to `text`. A byte that is not UTF-8 is Windows-1252, so the first of them
/// may come anywhere in a file. Byte-order marks, NULs and terminal colours are dropped.
fn decode(bytes: &[u8], text: &mut String) {
    let start = text.len();
    match std::str::from_utf8(bytes) {
        Ok(valid) => text.push_str(valid),
        Err(_) => {
            for chunk in bytes.utf8_chunks() {
                text.push_str(chunk.valid());
                text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            }
        }
    }
    // 0xEF begins a byte-order mark.
    if memchr::memchr3(0, ESCAPE, 0xef, &text.as_bytes()[start..]).is_some() {
        let noisy = text.split_off(start).replace(['\0', '\u{feff}'], "");
        let mut pieces = noisy.split("\x1b[");
        text.extend(pieces.next());
        text.extend(pieces.map(|piece| {
            let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
            rest.strip_prefix(|c: char| c.is_ascii_alphabetic()).unwrap_or(rest)
        }));
    }
}

/// Whether the line ends inside a cell that began with a quote.
fn opens_quote(line: &str) -> bool {
    let bytes = line.as_bytes();
    if memchr(b'"', bytes).is_none() || memchr_iter(b'"', bytes).count().is_multiple_of(2) {
        return false;
    }
    let single = line.replace("\"\"", "");
    memrchr(b'"', single.as_bytes())
        .is_some_and(|at| at == 0 || single[..at].ends_with([',', ';', '\t']))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(bytes: &[u8]) -> Vec<(usize, String)> {
        let (mut lines, mut all) = (Lines::new("log", Box::new(bytes)), Vec::new());
        while let Some(line) = lines.next_line().unwrap() {
            all.push((line.number, line.text.to_owned()));
        }
        all
    }

    #[test]
    fn a_quoted_cell_may_span_lines_but_a_stray_quote_does_not() {
        let read = lines(b"a,\"b\nc\",d\r1,\"2\n3,\"x\"\n\x1b[31m5\xb0\x1b[0m");
        let expected = [(1, "a,\"b\nc\",d"), (3, "1,\"2"), (4, "3,\"x\""), (5, "5°")];
        assert_eq!(read, expected.map(|(number, text)| (number, text.to_owned())));
    }

    #[test]
    fn a_line_ending_may_straddle_two_chunks() {
        let text = "x".repeat(CHUNK as usize - 1) + "\r\né\r\n";
        assert_eq!(lines(text.as_bytes())[1], (2, "é".into()));
        let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        assert_eq!(lines(&wide), lines(text.as_bytes()));
    }
}
