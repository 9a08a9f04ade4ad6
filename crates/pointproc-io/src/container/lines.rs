//! Lines and fields of delimited text.
//!
//! The csv crate is not used: it has no limit on a line's length, does not split on runs of spaces, and takes an
//! unclosed quote to swallow the rest of the file in silence.

use std::io::Read;
use std::ops::Range;

use crate::Cause;
use crate::error::{limit, within};
use crate::table::Row;

/// Lines ended by LF, CR LF or CR.
pub(super) struct Lines<R> {
    input: R,
    buffer: Vec<u8>,
    unread: Range<usize>,
    after_return: bool,
    /// The number of the line last given.
    pub(super) number: u64,
}

impl<R: Read> Lines<R> {
    pub(super) fn new(input: R) -> Self {
        Self { input, buffer: vec![0; 1 << 16], unread: 0..0, after_return: false, number: 0 }
    }

    #[inline]
    pub(super) fn next(&mut self) -> Result<Option<&[u8]>, Cause> {
        let mut searched = 0;
        loop {
            if !self.unread.is_empty()
                && std::mem::take(&mut self.after_return)
                && self.buffer[self.unread.start] == b'\n'
            {
                self.unread.start += 1;
            }
            let Range { start, end } = self.unread;
            let stop = match memchr::memchr2(b'\n', b'\r', &self.buffer[start + searched..end]) {
                Some(at) => start + searched + at,
                None => {
                    searched = end - start;
                    if self.refill()? {
                        continue;
                    }
                    self.number += 1;
                    return Ok((searched > 0).then(|| &self.buffer[std::mem::take(&mut self.unread)]));
                }
            };
            (self.unread.start, self.after_return, self.number) =
                (stop + 1, self.buffer[stop] == b'\r', self.number + 1);
            return Ok(Some(&self.buffer[start..stop]));
        }
    }

    /// The whole lines, ended by LF, among the next few megabytes. Threads need that much to repay their waking.
    pub(super) fn ahead(&mut self) -> Result<&[u8], Cause> {
        let wanted = (16 * self.number.min(1 << 19) as usize).max(self.buffer.len());
        self.buffer.resize(wanted, 0);
        while self.unread.len() < wanted / 2 && self.refill()? {}
        if !self.unread.is_empty() && std::mem::take(&mut self.after_return) && self.buffer[self.unread.start] == b'\n'
        {
            self.unread.start += 1;
        }
        let text = &self.buffer[self.unread.clone()];
        Ok(&text[..memchr::memrchr(b'\n', text).map_or(0, |end| end + 1)])
    }

    pub(super) fn pass(&mut self, bytes: usize, lines: usize) {
        self.unread.start += bytes;
        self.number += lines as u64;
    }

    fn refill(&mut self) -> Result<bool, Cause> {
        let kept = self.unread.len();
        within(kept, limit::LINE_BYTES, "bytes in one line")?;
        if self.unread.start > 0 {
            self.buffer.copy_within(self.unread.clone(), 0);
        }
        self.buffer.resize(self.buffer.len().max(2 * kept), 0);
        self.unread = 0..kept + self.input.read(&mut self.buffer[kept..])?;
        Ok(self.unread.len() > kept)
    }
}

/// The separator of a file with one column.
pub(super) const NONE: u8 = b'\n';

/// Appends the fields of `line` to `row`. A space as separator stands for any run of spaces and tabs.
/// Returns false if a quote is still open at the end.
#[inline]
pub(super) fn split(mut line: &[u8], separator: u8, row: &mut Row) -> Result<bool, Cause> {
    loop {
        let blank = |byte: &&u8| **byte == b' ' || (**byte == b'\t' && separator != b'\t');
        line = &line[line.iter().take_while(blank).count()..];
        let mut unquoted = Vec::new();
        while let Some(inside) = line.strip_prefix(b"\"") {
            let Some(close) = memchr::memchr(b'"', inside) else { return Ok(false) };
            // A doubled quote stands for one.
            line = &inside[close + 1..];
            unquoted.extend_from_slice(&inside[..close + usize::from(line.starts_with(b"\""))]);
        }
        let end = match separator {
            NONE => None,
            b' ' => {
                // Web servers put the time, with its space, in brackets.
                let bracket = line.starts_with(b"[").then(|| memchr::memchr(b']', line)).flatten().unwrap_or(0);
                memchr::memchr2(b' ', b'\t', &line[bracket..]).map(|at| bracket + at)
            }
            _ => memchr::memchr(separator, line),
        };
        let field = &line[..end.unwrap_or(line.len())];
        if unquoted.is_empty() { row.push(field) } else { row.push(&[&unquoted, field].concat()) }?;
        match end {
            Some(end) => line = &line[end + 1..],
            None => return Ok(true),
        }
    }
}

/// The fields of a line, as far as they can be told.
pub(super) fn fields(line: &[u8], separator: u8) -> Row {
    let mut row = Row::default();
    // A line that cannot be split is reported when it is read in earnest.
    let _ = split(line, separator, &mut row);
    row
}
