//! NumPy's arrays, by way of the buffer protocol.

use pointproc::io::{Frame, StandIn, Values};
use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

pub(crate) fn copied<T: Element>(array: &Bound<PyAny>) -> PyResult<Vec<T>> {
    if array.len()? == 0 { Ok(Vec::new()) } else { PyBuffer::get(array)?.to_vec(array.py()) }
}

fn array<'py>(
    py: Python<'py>,
    words: impl ExactSizeIterator<Item = [u8; 8]>,
    kind: &str,
) -> PyResult<Bound<'py, PyAny>> {
    let bytes = PyByteArray::new_with(py, 8 * words.len(), |bytes| {
        bytes.as_chunks_mut().0.iter_mut().zip(words).for_each(|(slot, word)| *slot = word);
        Ok(())
    })?;
    py.import("numpy")?.call_method1("frombuffer", (bytes, kind))
}

pub(crate) fn floats<'py>(py: Python<'py>, values: &[f64]) -> PyResult<Bound<'py, PyAny>> {
    array(py, values.iter().map(|value| value.to_ne_bytes()), "f8")
}

/// A column of a result, as an array.
pub(crate) fn of_values<'py>(py: Python<'py>, values: &Values) -> PyResult<Bound<'py, PyAny>> {
    let integers = |values: &[i64], kind: &str| array(py, values.iter().map(|value| value.to_ne_bytes()), kind);
    match values {
        Values::Numbers(numbers) => floats(py, numbers),
        Values::Integers(numbers) => integers(numbers, "i8"),
        Values::Moments { ticks, tick: 1000, .. } => integers(ticks, "M8[us]"),
        Values::Labels { codes, labels } => {
            py.import("numpy")?.call_method1("array", (labels, "O"))?.get_item(integers(codes, "i8")?)
        }
        _ => Err(PyTypeError::new_err("a result has a column of an unknown kind")),
    }
}

/// `Column` of `_columns.py`.
#[derive(FromPyObject)]
struct Column<'py> {
    name: String,
    kind: String,
    values: Bound<'py, PyAny>,
    tick: i64,
    ahead: Option<Bound<'py, PyAny>>,
    labels: Vec<String>,
}

impl Column<'_> {
    fn copied(&self) -> PyResult<Values> {
        let values = &self.values;
        Ok(match &*self.kind {
            "numbers" => Values::Numbers(copied(values)?),
            "singles" => Values::Singles(copied(values)?),
            "integers" => Values::Integers(copied(values)?),
            "labels" => Values::Labels { codes: copied(values)?, labels: self.labels.clone() },
            _ => {
                let ahead = self.ahead.as_ref().map_or(Ok(Vec::new()), copied)?;
                Values::Moments { ticks: copied(values)?, tick: self.tick, ahead }
            }
        })
    }
}

/// `Table` of `_columns.py`.
#[derive(FromPyObject)]
struct Table<'py> {
    columns: Vec<Column<'py>>,
    stated: Vec<(String, String)>,
    notes: Vec<String>,
    are_trains: bool,
    support: Option<Vec<[f64; 2]>>,
    properties: Vec<Column<'py>>,
}

/// The bytes of a file, or a `Table`.
pub(crate) fn stand_in(source: &Bound<PyAny>) -> PyResult<StandIn> {
    if let Ok(bytes) = source.cast::<PyBytes>() {
        return Ok(StandIn::Bytes(bytes.as_bytes().into()));
    }
    let table: Table = source.extract()?;
    let mut frame = if table.are_trains { Frame::new().of_trains() } else { Frame::new() };
    for column in table.columns {
        frame = frame.column(&column.name, column.copied()?);
    }
    for column in table.properties {
        frame = frame.property(&column.name, column.copied()?);
    }
    if let Some(stretches) = table.support {
        frame = frame.observed_in(stretches);
    }
    frame = table.stated.iter().fold(frame, |frame, (key, value)| frame.stating(key, value));
    Ok(table.notes.iter().fold(frame, |frame, note| frame.note(note)).into())
}
