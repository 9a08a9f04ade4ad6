//! Kinds of file, told apart by their first bytes.

#[cfg(feature = "zip")]
mod archive;
mod catalogue;
mod columns;
#[cfg(feature = "hdf5")]
mod hdf5;
mod json;
mod lines;
mod matlab;
#[cfg(feature = "numpy")]
mod npy;
#[cfg(feature = "hdf5")]
mod nwb;
#[cfg(feature = "workbooks")]
mod opendocument;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "numpy")]
mod phy;
mod separator;
#[cfg(feature = "workbooks")]
mod sheet;
mod signatures;
mod source;
mod text;
mod trains;
mod variables;

use std::cell::Cell;
use std::io::{self, Read};
use std::path::Path;
use std::rc::Rc;

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

#[cfg(feature = "zip")]
use self::archive::Archive;
use self::signatures::{is_hdf5, refusal};
use self::source::{Input, peek};
pub(crate) use self::source::{open, whole};
use crate::cells::dates;
use crate::cells::text::decode;
use crate::error::limit;
use crate::options::Wanted;
use crate::table::Table;
use crate::{Cause, ReadError, ReadOptions, StandIn};

const ZIP: &[u8] = b"PK\x03\x04";
const PARQUET: &[u8] = b"PAR1";

/// The bytes by which a stream's kind is told. They reach past the usual user blocks of HDF5.
const HEAD: u64 = 1 << 14;

/// A reader that reports how much each read gave, and can refuse to go on.
struct Watched<R, F>(R, F);

impl<R: Read, F: FnMut(u64) -> io::Result<()>> Read for Watched<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        (self.1)(count as u64).map(|()| count)
    }
}

/// A reader of gzip that says what an early end means.
struct Unpacked<R>(R);

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other(Cause::cut_short("a gzip file").to_string()),
            _ => error,
        })
    }
}

fn gunzip(input: Input<'_>) -> Input<'_> {
    let (packed, mut unpacked) = (Rc::new(Cell::new(0)), 0);
    let seen = packed.clone();
    let counted = Watched(input, move |count| {
        seen.set(seen.get() + count);
        Ok(())
    });
    Box::new(Watched(Unpacked(MultiGzDecoder::new(counted)), move |count| {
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

#[cfg(feature = "hdf5")]
fn of_hdf5(
    head: &[u8],
    input: impl Read + io::Seek + Send + 'static,
    options: &ReadOptions,
    wanted: Wanted,
) -> Result<Table<'static>, Cause> {
    let file = hdf5::open(input)?;
    // Writers differ in the version that the text before the HDF5 gives.
    if head.starts_with(matlab::ANY) {
        matlab::of_seven(&file, options, wanted)
    } else {
        nwb::table(&file, options, wanted)
    }
}

/// The table in a sorter's folder, or in a folder of Parquet files.
#[allow(unused_variables, reason = "with neither feature on, no folder is read")]
fn of_folder(path: &Path, options: &ReadOptions) -> Result<Table<'static>, Cause> {
    #[cfg(feature = "numpy")]
    if phy::is_folder(path) {
        return phy::table(path, options);
    }
    if [".zgroup", "zarr.json"].iter().any(|name| path.join(name).is_file()) {
        return Err(Cause::Format("it is a Zarr store; export it to HDF5 with pynwb, or the spikes as CSV".into()));
    }
    #[cfg(feature = "parquet")]
    if let Some(table) = parquet::of_folder(path, options)? {
        return Ok(table);
    }
    if !cfg!(all(feature = "numpy", feature = "parquet")) && !path.join("spike_times.npy").is_file() {
        return Err(Cause::lacks_feature("a folder, and not one of phy with spike_clusters.npy", "numpy` or `parquet"));
    }
    let fault = "it is a folder that holds no Parquet files, and not one of phy or Kilosort with spike_times.npy and \
                 spike_clusters.npy; name a file in it";
    Err(Cause::Format(fault.into()))
}

/// The table in a file on disk. HDF5 and Parquet are read only where they are needed, so they may be of any size.
#[allow(unused_variables, reason = "with those features off, the path is not needed")]
fn of_file(path: &Path, input: Input<'static>, options: &ReadOptions, wanted: Wanted) -> Result<Table<'static>, Cause> {
    #[cfg(any(feature = "hdf5", feature = "parquet"))]
    let (head, input) = peek(input, 64)?;
    #[cfg(feature = "parquet")]
    if head.starts_with(PARQUET) && options.sheet.is_none() && path.is_file() {
        return parquet::of_file(path, options);
    }
    // An archive may hold an HDF5 file just where a user's block would end.
    #[cfg(feature = "hdf5")]
    if path.is_file() && !head.starts_with(ZIP) && is_hdf5(std::fs::File::open(path)?) {
        return of_hdf5(&head, std::fs::File::open(path)?, options, wanted);
    }
    let table = find(input, options, wanted)?;
    #[cfg(feature = "numpy")]
    let table = phy::warn_of_part(table, path);
    Ok(table)
}

/// What `read` makes of the table at `path`, which may also be a folder.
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
        return of_folder(path, options)
            .and_then(read)
            .map_err(|cause| ReadError::new(&path.display().to_string(), cause));
    }
    let (input, name) = open(path)?;
    of_file(path, input, options, wanted).and_then(read).map_err(|cause| ReadError::new(&name, cause))
}

/// The table in a file of any kind.
pub(crate) fn table<'a>(input: impl Read + 'a, options: &ReadOptions) -> Result<Table<'a>, Cause> {
    find(Box::new(input), options, Wanted::Events)
}

fn find<'a>(input: Input<'a>, options: &ReadOptions, wanted: Wanted) -> Result<Table<'a>, Cause> {
    let (mut head, mut input) = peek(input, HEAD)?;
    if head.starts_with(b"\x1f\x8b") {
        (head, input) = peek(gunzip(input), HEAD)?;
    }
    if head.starts_with(ZIP) { zipped(input, options, wanted) } else { unpacked(&head, input, options, wanted) }
}

#[cfg(feature = "zip")]
fn zipped<'a>(input: Input<'a>, options: &ReadOptions, wanted: Wanted) -> Result<Table<'a>, Cause> {
    let bytes = whole(input)?;
    let mut archive = Archive::open(&bytes)?;
    if archive.is_workbook() {
        return workbook(bytes, options);
    }
    // Here --sheet names a member, and so is used up.
    let mut options = options.clone();
    let member = match options.sheet.0.take() {
        #[cfg(feature = "numpy")]
        None if archive.has_arrays() => return archive.arrays(),
        sheet => archive.chosen(sheet.as_deref())?,
    };
    let (head, input) = peek(Box::new(io::Cursor::new(member)), HEAD)?;
    unpacked(&head, input, &options, wanted)
}

#[cfg(not(feature = "zip"))]
fn zipped<'a>(_: Input<'a>, _: &ReadOptions, _: Wanted) -> Result<Table<'a>, Cause> {
    Err(Cause::lacks_feature("a zip file or a workbook", "zip` or `workbooks"))
}

/// The table in a file that starts with `head`, and that needs no more unpacking.
fn unpacked<'a>(head: &[u8], input: Input<'a>, options: &ReadOptions, wanted: Wanted) -> Result<Table<'a>, Cause> {
    if head.starts_with(ZIP) || head.starts_with(b"\xd0\xcf\x11\xe0") {
        return workbook(whole(input)?, options);
    }
    if is_hdf5(io::Cursor::new(head)) || head.starts_with(matlab::SEVEN) {
        #[cfg(feature = "hdf5")]
        return of_hdf5(head, io::Cursor::new(whole(input)?), options, wanted);
        #[cfg(not(feature = "hdf5"))]
        return Err(Cause::lacks_feature("an NWB or MATLAB 7.3 file", "hdf5"));
    }
    if head.starts_with(matlab::FIVE) {
        return matlab::of_five(&whole(input)?, options, wanted);
    }
    if options.sheet.is_some() {
        return Err(Cause::Option("it is not a workbook, so --sheet does not apply".into()));
    }
    if head.starts_with(b"\x93NUMPY") {
        #[cfg(feature = "numpy")]
        return npy::Array::open(input)?.table();
        #[cfg(not(feature = "numpy"))]
        return Err(Cause::lacks_feature("a NumPy file", "numpy"));
    }
    if head.starts_with(PARQUET) {
        #[cfg(feature = "parquet")]
        return parquet::of_bytes(whole(input)?, options);
        #[cfg(not(feature = "parquet"))]
        return Err(Cause::lacks_feature("a Parquet file", "parquet"));
    }
    written(head, input, options)
}

#[cfg(not(feature = "workbooks"))]
fn workbook(_: Vec<u8>, _: &ReadOptions) -> Result<Table<'static>, Cause> {
    Err(Cause::lacks_feature("a workbook", "workbooks"))
}

#[cfg(feature = "workbooks")]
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
    let head = &head[..head.len().min(64)];
    let zeros = |first: usize| {
        head.len() >= 4 && head.iter().skip(first).step_by(2).all(|&byte| byte == 0) && head[1 - first] != 0
    };
    let encoding = if zeros(1) { Some(encoding_rs::UTF_16LE) } else { zeros(0).then_some(encoding_rs::UTF_16BE) };
    let decoded = DecodeReaderBytesBuilder::new().encoding(encoding).utf8_passthru(true).strip_bom(true).build(input);
    let (head, input) = peek(Box::new(decoded), 1 << 18)?;
    if head.contains(&0) {
        return Err(refusal(&head));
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
