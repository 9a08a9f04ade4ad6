//! What NWB and MATLAB 7.3 share: arrays in an HDF5 file.

use hdf5_pure::Dataset;

use crate::Cause;
use crate::error::{limit, within};

pub(super) fn broken(error: hdf5_pure::Error) -> Cause {
    Cause::Format(format!("it is an HDF5 file that cannot be read ({error}); export it again, or as CSV"))
}

/// Fails if an array is too large to hold, whatever the size of its file.
pub(super) fn check_size(array: &Dataset) -> Result<(), Cause> {
    let size = array.shape().map_err(broken)?.into_iter().fold(1u64, u64::saturating_mul);
    within(size as usize, limit::COUNTED_EVENTS, "values in one array")
}

pub(super) fn numbers(array: &Dataset) -> Result<Vec<f64>, Cause> {
    check_size(array)?;
    array.read_f64().map_err(broken)
}

/// An array of text or of numbers, as text.
pub(super) fn texts(array: &Dataset) -> Option<Vec<String>> {
    check_size(array).ok()?;
    array.read_string().ok().or_else(|| Some(numbers(array).ok()?.iter().map(f64::to_string).collect()))
}
