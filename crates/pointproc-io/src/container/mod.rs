//! Kinds of file, told apart by their first bytes.

mod archive;
mod catalogue;
mod columns;
mod hdf5;
mod json;
mod lines;
mod matlab;
mod npy;
mod nwb;
mod opendocument;
#[cfg(feature = "parquet")]
mod parquet;
mod phy;
mod separator;
mod sheet;
mod source;
mod text;
mod trains;
mod wanted;

use std::cell::Cell;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::rc::Rc;

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use self::archive::Archive;
use self::npy::Array;
use self::source::{Input, peek};
pub(crate) use self::source::{open, whole};
pub(crate) use self::wanted::Wanted;
use crate::cells::dates;
use crate::cells::text::decode;
use crate::error::limit;
use crate::table::Table;
use crate::{Cause, ReadError, ReadOptions, StandIn};

/// A reader that reports how much each read gave, and can refuse to go on.
struct Watched<R, F>(R, F);

impl<R: Read, F: FnMut(u64) -> io::Result<()>> Read for Watched<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        (self.1)(count as u64).map(|()| count)
    }
}

fn gunzip(input: Input<'_>) -> Input<'_> {
    let (packed, mut unpacked) = (Rc::new(Cell::new(0)), 0);
    let seen = packed.clone();
    let counted = Watched(input, move |count| {
        seen.set(seen.get() + count);
        Ok(())
    });
    Box::new(Watched(MultiGzDecoder::new(counted), move |count| {
        unpacked += count;
        let allowed = (limit::EXPANSION * packed.get()).clamp(64 << 20, limit::UNPACKED_BYTES);
        if unpacked <= allowed {
            Ok(())
        } else {
            Err(io::Error::other(
                "it passes the limit on unpacked size (8 GiB, and 200 times the packed size); unpack it first",
            ))
        }
    }))
}

fn is_hdf5(head: &[u8]) -> bool {
    head.starts_with(hdf5::SIGNATURE) || head.starts_with(matlab::SEVEN)
}

fn of_hdf5(
    head: &[u8],
    file: Result<hdf5_pure::File, hdf5_pure::Error>,
    options: &ReadOptions,
    wanted: Wanted,
) -> Result<Table<'static>, Cause> {
    let file = file.map_err(hdf5::broken)?;
    if head.starts_with(matlab::SEVEN) {
        matlab::of_seven(&file, options, wanted)
    } else {
        nwb::table(&file, options, wanted)
    }
}

/// What `read` makes of the table at `path`, which may also be a sorter's folder.
pub(crate) fn with_table<T>(
    path: &Path,
    options: &ReadOptions,
    wanted: Wanted,
    read: impl FnOnce(Table) -> Result<T, Cause>,
) -> Result<T, ReadError> {
    if let Some((name, stand_in)) = options.stand_ins.iter().find(|held| Path::new(&held.0) == path) {
        let table = match stand_in {
            StandIn::Frame(frame) => columns::table(frame),
            StandIn::Bytes(bytes) => find(Box::new(&bytes[..]), options, wanted),
        };
        return table.and_then(read).map_err(|cause| ReadError::new(name, cause));
    }
    if path.is_dir() {
        return phy::table(path, options)
            .and_then(read)
            .map_err(|cause| ReadError::new(&path.display().to_string(), cause));
    }
    let (input, name) = open(path)?;
    let table = || {
        let (head, input) = peek(input, 64)?;
        // An NWB file can hold gigabytes of voltages, which are never read.
        if is_hdf5(&head) && path.is_file() {
            return of_hdf5(&head, hdf5_pure::File::open_streaming(path), options, wanted);
        }
        let mut table = find(input, options, wanted)?;
        if phy::is_part(path) {
            let folder =
                path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")).display();
            table.hints.notes.push(format!(
                "Warning: this is part of a phy or Kilosort folder, and holds the sample numbers of all units mixed together. \
                 Name the folder, {folder}, to read units and seconds."
            ));
        }
        Ok(table)
    };
    table().and_then(read).map_err(|cause| ReadError::new(&name, cause))
}

/// The table in a file of any kind.
pub(crate) fn table<'a>(input: impl Read + 'a, options: &ReadOptions) -> Result<Table<'a>, Cause> {
    find(Box::new(input), options, Wanted::Events)
}

fn find<'a>(input: Input<'a>, options: &ReadOptions, wanted: Wanted) -> Result<Table<'a>, Cause> {
    let (mut head, mut input) = peek(input, 64)?;
    if head.starts_with(b"\x1f\x8b") {
        (head, input) = peek(gunzip(input), 64)?;
    }
    let mut options = options.clone();
    if head.starts_with(b"PK\x03\x04") {
        let bytes = whole(input)?;
        let mut archive = Archive::open(&bytes)?;
        let member = match options.sheet.0.take() {
            sheet if archive.is_workbook() => {
                options.sheet.0 = sheet;
                return workbook(bytes, &options);
            }
            None if archive.has_arrays() => return archive.arrays(),
            sheet => archive.chosen(sheet.as_deref())?,
        };
        (head, input) = peek(Box::new(Cursor::new(member)), 64)?;
    }
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"\xd0\xcf\x11\xe0") {
        return workbook(whole(input)?, &options);
    }
    if is_hdf5(&head) {
        return of_hdf5(&head, hdf5_pure::File::from_bytes(whole(input)?), &options, wanted);
    }
    if head.starts_with(matlab::FIVE) {
        return matlab::of_five(&whole(input)?, &options, wanted);
    }
    if options.sheet.is_some() {
        return Err(Cause::Option("it is not a workbook, so --sheet does not apply".into()));
    }
    if head.starts_with(b"\x93NUMPY") {
        return Array::open(input)?.table();
    }
    if head.starts_with(b"PAR1") {
        #[cfg(feature = "parquet")]
        return parquet::table(whole(input)?);
        #[cfg(not(feature = "parquet"))]
        return Err(Cause::Format("it is a Parquet file; build with the feature `parquet`, or save it as CSV".into()));
    }
    written(&head, input, &options)
}

fn workbook(bytes: Vec<u8>, options: &ReadOptions) -> Result<Table<'static>, Cause> {
    if bytes.starts_with(b"PK") {
        let mut archive = Archive::open(&bytes)?;
        if archive.has("content.xml") {
            opendocument::check_extent(&archive.member("content.xml")?)?;
        }
    }
    sheet::table(bytes, options)
}

/// Whether text that starts with a bracket is a JSON list, and not a name or a log's first date.
fn opens_a_list(rest: &[u8]) -> bool {
    let inside = rest.split(|&byte| byte == b']').next().unwrap_or(rest);
    let is_date = inside.len() < 60 && inside.contains(&b':') && dates::parse(&decode(inside)).is_some();
    !is_date && rest.trim_ascii_start().first().is_none_or(|next| !next.is_ascii_alphabetic() || b"nN".contains(next))
}

/// The table in text or JSON.
fn written<'a>(head: &[u8], input: Input<'a>, options: &ReadOptions) -> Result<Table<'a>, Cause> {
    // UTF-16 without a byte-order mark shows in the zero half of each plain letter.
    let zeros = |first: usize| {
        head.len() >= 4 && head.iter().skip(first).step_by(2).all(|&byte| byte == 0) && head[1 - first] != 0
    };
    let encoding = if zeros(1) { Some(encoding_rs::UTF_16LE) } else { zeros(0).then_some(encoding_rs::UTF_16BE) };
    let decoded = DecodeReaderBytesBuilder::new().encoding(encoding).utf8_passthru(true).strip_bom(true).build(input);
    let (head, input) = peek(Box::new(decoded), 1 << 18)?;
    if head.contains(&0) {
        return Err(Cause::Format(
            "it is not text, a workbook, JSON, Parquet, NumPy, NWB or MATLAB; save it as CSV".into(),
        ));
    }
    // Whoever names another column of times means the file as it stands.
    if let Some(format) = catalogue::recognise(&head)
        .filter(|_| options.time.as_deref().is_none_or(|name| name == "time") && options.layout.is_none())
    {
        return format.table(input);
    }
    match head.trim_ascii_start() {
        [b'{', ..] => json::table(&whole(input)?),
        [b'[', rest @ ..] if opens_a_list(rest) => json::table(&whole(input)?),
        _ => text::table(&head, input, options),
    }
}
