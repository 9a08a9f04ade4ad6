//! The MAT format of `save -v7.3`, which is HDF5.

use hdf5_pure::{DType, Dataset, File, Group, Object};

use super::value::{DEEPEST, Value};
use crate::Cause;
use crate::container::hdf5::{broken, check_size, numbers};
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
        check_size(array)?;
        self.count(shape.iter().product())?;
        if attributes.contains_key("MATLAB_empty") {
            return Ok(Value::Numbers { shape: vec![0, 0], values: Vec::new() });
        }
        if depth > DEEPEST || attributes.contains_key("MATLAB_object_decode") {
            return Ok(Value::Other);
        }
        if matches!(array.dtype(), Ok(DType::ObjectReference)) {
            let cell = |object: &Object| match object {
                Object::Dataset(array) => self.array(array, depth + 1),
                Object::Group(group) => self.fields(group, depth + 1).map(Value::Fields),
                _ => Ok(Value::Other),
            };
            return Ok(Value::Cells {
                cells: array.dereference().map_err(broken)?.iter().map(cell).collect::<Result<_, _>>()?,
                shape,
            });
        }
        let is_text = attributes.get("MATLAB_class").and_then(|class| class.as_str()) == Some("char");
        Ok(match numbers(array) {
            Ok(codes) if is_text => {
                Value::Text(codes.into_iter().filter_map(|code| char::from_u32(code as u32)).collect())
            }
            Ok(values) => Value::Numbers { shape, values },
            Err(_) => Value::Other,
        })
    }

    fn fields(&mut self, group: &Group, depth: usize) -> Result<Vec<(String, Value)>, Cause> {
        let mut fields = Vec::new();
        self.count(0)?;
        if depth > DEEPEST || group.attrs().map_err(broken)?.contains_key("MATLAB_sparse") {
            return Ok(fields);
        }
        for name in group.datasets().map_err(broken)? {
            fields.push((name.clone(), self.array(&group.dataset(&name).map_err(broken)?, depth)?));
        }
        for name in group.groups().map_err(broken)?.into_iter().filter(|name| !name.starts_with('#')) {
            fields.push((name.clone(), Value::Fields(self.fields(&group.group(&name).map_err(broken)?, depth + 1)?)));
        }
        Ok(fields)
    }
}

pub(super) fn variables(file: &File) -> Result<Vec<(String, Value)>, Cause> {
    Reader::default().fields(&file.root(), 0)
}
