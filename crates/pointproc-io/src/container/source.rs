//! Bytes, from a file or a pipe.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use crate::error::{limit, within};
use crate::{Cause, ReadError};

pub(crate) type Input<'a> = Box<dyn Read + 'a>;

/// The file or standard input, and its name.
pub(crate) fn open(path: &Path) -> Result<(Input<'static>, String), ReadError> {
    if path == Path::new("-") {
        return Ok((Box::new(io::stdin()), "standard input".into()));
    }
    let name = path.display().to_string();
    File::open(path)
        .map(|file| (Box::new(file) as Input, name.clone()))
        .map_err(|error| ReadError::new(&name, error.into()))
}

/// Up to `count` leading bytes, and the input as it was.
pub(super) fn peek<'a>(mut input: Input<'a>, count: u64) -> io::Result<(Vec<u8>, Input<'a>)> {
    let mut head = Vec::new();
    input.by_ref().take(count).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(input))))
}

/// All of an input that must be held in memory.
pub(crate) fn whole(input: impl Read) -> Result<Vec<u8>, Cause> {
    let mut bytes = Vec::new();
    input.take(limit::WHOLE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    within(
        bytes.len(),
        limit::WHOLE_BYTES,
        "bytes for a file that is held whole, such as JSON, a zip file or a workbook",
    )
    .map(|()| bytes)
}
