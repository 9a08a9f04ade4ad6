//! The MAT format of `save -v7.3`, which is HDF5.

use hdf5_pure::{DType, Dataset, File, Group, Object};

use super::value::{DEEPEST, Value};
use crate::Cause;
use crate::container::hdf5::{broken, is_numeric, numbers, size};
use crate::error::{limit, within};

/// Counts what has been read, since references can lead to the same array again and again.
#[derive(Default)]
struct Reader {
    values: usize,
}

impl Reader {
    fn count(&mut self, values: usize) -> Result<(), Cause> {
        self.values += values + 100;
        within(self.values, 2 * limit::COUNTED_EVENTS, "values in a MATLAB file")
    }

    fn array(&mut self, array: &Dataset, depth: usize) -> Result<Value, Cause> {
        let attributes = array.attrs().map_err(broken)?;
        let shape: Vec<usize> = array.shape().map_err(broken)?.iter().rev().map(|&length| length as usize).collect();
        self.count(size(array)?)?;
        if attributes.contains_key("MATLAB_empty") {
            return Ok(Value::empty());
        }
        let class = attributes.get("MATLAB_class").and_then(|class| class.as_str());
        if depth > DEEPEST || attributes.contains_key("MATLAB_object_decode") {
            return Ok(Value::Other(class.unwrap_or("object").into()));
        }
        if matches!(array.dtype(), Ok(DType::ObjectReference)) {
            let cell = |object: &Object| match object {
                Object::Dataset(array) => self.array(array, depth + 1),
                Object::Group(group) => self.group(group, depth + 1),
                _ => Ok(Value::Other("object".into())),
            };
            return Ok(Value::Cells {
                cells: array.dereference().map_err(broken)?.iter().map(cell).collect::<Result<_, _>>()?,
                shape,
            });
        }
        if !is_numeric(array) {
            return Ok(Value::Other("complex array".into()));
        }
        let values = numbers(array)?;
        Ok(match class {
            Some("char") => Value::Text(values.into_iter().filter_map(|code| char::from_u32(code as u32)).collect()),
            _ => Value::Numbers { shape, values },
        })
    }

    fn group(&mut self, group: &Group, depth: usize) -> Result<Value, Cause> {
        if depth > DEEPEST {
            return Ok(Value::Other("deeply nested value".into()));
        }
        if group.attrs().map_err(broken)?.contains_key("MATLAB_sparse") {
            return Ok(Value::Other("sparse array".into()));
        }
        self.fields(group, depth).map(Value::Fields)
    }

    fn fields(&mut self, group: &Group, depth: usize) -> Result<Vec<(String, Value)>, Cause> {
        let mut fields = Vec::new();
        self.count(0)?;
        for name in group.datasets().map_err(broken)? {
            fields.push((name.clone(), self.array(&group.dataset(&name).map_err(broken)?, depth)?));
        }
        for name in group.groups().map_err(broken)?.into_iter().filter(|name| !name.starts_with('#')) {
            fields.push((name.clone(), self.group(&group.group(&name).map_err(broken)?, depth + 1)?));
        }
        Ok(fields)
    }
}

pub(super) fn variables(file: &File) -> Result<Vec<(String, Value)>, Cause> {
    Reader::default().fields(&file.root(), 0)
}
