//! What NWB and MATLAB 7.3 share: arrays in an HDF5 file.

mod layout_five;

use std::io::{Read, Seek};

use hdf5_pure::{DType, Dataset, Error, File, FormatError, ReadSeekSource};

use self::layout_five::AsLayoutFour;
use crate::Cause;
use crate::cells::numbers::shortest;
use crate::error::{limit, within};

const KIND: &str = "an HDF5 file, as NWB and MATLAB 7.3 are,";

pub(super) fn broken(error: Error) -> Cause {
    match error {
        Error::Format(FormatError::UnexpectedEof { .. }) => Cause::cut_short(KIND),
        Error::Format(FormatError::UnsupportedFilter(id)) => {
            let name = match id {
                4 => "SZIP",
                32001 | 32026 => "Blosc",
                32004 => "LZ4",
                32015 => "Zstandard",
                _ => "a plug-in",
            };
            Cause::Format(format!(
                "it is compressed by the HDF5 filter {id} ({name}), which cannot be read; convert it with h5repack -f GZIP=4"
            ))
        }
        _ => Cause::Format(format!("it is an HDF5 file that cannot be read ({error}); export it again, or as CSV")),
    }
}

/// Opens a file without reading its arrays, which may be gigabytes of voltages.
pub(super) fn open(input: impl Read + Seek + Send + 'static) -> Result<File, Cause> {
    let source = ReadSeekSource::new(input).map_err(|error| broken(error.into()))?;
    let file = File::from_source(AsLayoutFour(source)).map_err(broken)?;
    if file.superblock().eof_address > file.file_size() { Err(Cause::cut_short(KIND)) } else { Ok(file) }
}

/// The number of an array's values. Fails if it is too large to hold, whatever the size of its file.
pub(super) fn size(array: &Dataset) -> Result<usize, Cause> {
    let size = array.shape().map_err(broken)?.into_iter().fold(1u64, u64::saturating_mul) as usize;
    within(size, limit::COUNTED_EVENTS, "values in one array").map(|()| size)
}

/// Whether an array holds numbers. A truth value is an enumeration of 0 and 1.
pub(super) fn is_numeric(array: &Dataset) -> bool {
    use DType::{Enum, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
    matches!(array.dtype(), Ok(F32 | F64 | I8 | I16 | I32 | I64 | U8 | U16 | U32 | U64 | Enum(_)))
}

pub(super) fn numbers(array: &Dataset) -> Result<Vec<f64>, Cause> {
    size(array)?;
    match array.dtype() {
        Ok(DType::F32) => Ok(array.read_f32().map_err(broken)?.into_iter().map(shortest).collect()),
        _ => array.read_f64().map_err(broken),
    }
}

/// An array of text or of numbers, as text; `None` for any other kind.
pub(super) fn texts(array: &Dataset) -> Result<Option<Vec<String>>, Cause> {
    fn spelled(values: Vec<impl ToString>) -> Vec<String> {
        values.iter().map(ToString::to_string).collect()
    }
    size(array)?;
    Ok(Some(match array.dtype().map_err(broken)? {
        DType::String | DType::VariableLengthString => array.read_string().map_err(broken)?,
        // Identifiers may have more digits than a float holds.
        DType::I64 => spelled(array.read_i64().map_err(broken)?),
        DType::U64 => spelled(array.read_u64().map_err(broken)?),
        _ if is_numeric(array) => spelled(numbers(array)?),
        _ => return Ok(None),
    }))
}
