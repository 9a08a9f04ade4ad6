//! The MAT format of MATLAB 5 to 7, and of SciPy's `savemat`.

use std::io::Read;

use flate2::read::ZlibDecoder;

use super::value::{DEEPEST, Value};
use crate::Cause;
use crate::cells::numbers::shortest;
use crate::error::{limit, within};

const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// The class of arrays that MATLAB keeps opaque, such as `datetime` and `table`.
const OBJECT: u32 = 17;

fn damaged() -> Cause {
    Cause::cut_short("a MATLAB file")
}

/// Elements one after another, each with its type and size.
#[derive(Clone, Copy)]
struct Elements<'a> {
    rest: &'a [u8],
    is_big_endian: bool,
}

impl<'a> Elements<'a> {
    fn bits(self, bytes: &[u8]) -> u64 {
        let take = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, take) } else { bytes.iter().rev().fold(0, take) }
    }

    fn next(&mut self) -> Result<(u32, &'a [u8]), Cause> {
        let (tag, after) = self.rest.split_at_checked(8).ok_or_else(damaged)?;
        let kind = self.bits(&tag[..4]) as u32;
        // A small element lies inside its tag.
        if kind >> 16 > 0 {
            self.rest = after;
            return Ok((kind & 0xffff, tag[4..].get(..(kind >> 16) as usize).ok_or_else(damaged)?));
        }
        let size = self.bits(&tag[4..]) as usize;
        let data = after.get(..size).ok_or_else(damaged)?;
        self.rest = after.get(if kind == COMPRESSED { size } else { size.next_multiple_of(8) }..).unwrap_or_default();
        Ok((kind, data))
    }

    fn numbers(&mut self) -> Result<Vec<f64>, Cause> {
        let (kind, data) = self.next()?;
        let (size, is_signed) = match kind {
            1 | 2 | 16 => (1, kind == 1),
            3 | 4 | 17 => (2, kind == 3),
            5 | 6 | 7 | 18 => (4, kind == 5),
            9 | 12 | 13 => (8, kind == 12),
            _ => return Err(damaged()),
        };
        within(data.len() / size, limit::COUNTED_EVENTS, "values in one array")?;
        let number = |bytes: &[u8]| match (kind, self.bits(bytes)) {
            (7, bits) => shortest(f32::from_bits(bits as u32)),
            (9, bits) => f64::from_bits(bits),
            (_, bits) if is_signed => ((bits as i64) << (64 - 8 * size) >> (64 - 8 * size)) as f64,
            (_, bits) => bits as f64,
        };
        Ok(data.chunks_exact(size).map(number).collect())
    }

    fn text(&mut self) -> Result<String, Cause> {
        match self.clone().next()? {
            (16, _) => Ok(String::from_utf8_lossy(self.next()?.1).into_owned()),
            _ => Ok(self.numbers()?.into_iter().filter_map(|code| char::from_u32(code as u32)).collect()),
        }
    }

    /// The next `count` arrays.
    fn values(&mut self, count: usize, depth: usize) -> Result<Vec<Value>, Cause> {
        (0..count).map(|_| Ok(Self { rest: self.next()?.1, ..*self }.array(depth + 1)?.1)).collect()
    }

    fn fields(&mut self, shape: Vec<usize>, count: usize, depth: usize) -> Result<Value, Cause> {
        let longest = self.numbers()?.first().map_or(1, |&length| (length as usize).max(1));
        let name = |bytes: &[u8]| {
            String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
        };
        let names: Vec<String> = self.next()?.1.chunks(longest).map(name).collect();
        let values = self.values(count.saturating_mul(names.len()), depth)?;
        if count == 1 {
            return Ok(Value::Fields(names.into_iter().zip(values).collect()));
        }
        let mut columns = vec![Vec::new(); names.len()];
        values.into_iter().enumerate().for_each(|(index, value)| columns[index % names.len()].push(value));
        let cells = columns.into_iter().map(|cells| Value::Cells { shape: shape.clone(), cells });
        Ok(Value::Fields(names.into_iter().zip(cells).collect()))
    }

    /// The name and the value of the array whose content this is.
    fn array(mut self, depth: usize) -> Result<(String, Value), Cause> {
        if self.rest.is_empty() {
            return Ok((String::new(), Value::empty()));
        }
        let flags = *self.numbers()?.first().ok_or_else(damaged)? as u32;
        let class = flags & 0xff;
        if class == OBJECT {
            // It has no shape. Its name is followed by those of its system of classes and of its class.
            let [name, _, class] = [self.text()?, self.text()?, self.text()?];
            return Ok((name, Value::Other(class)));
        }
        let shape: Vec<usize> = self.numbers()?.into_iter().map(|length| length as usize).collect();
        let count = shape.iter().copied().fold(1, usize::saturating_mul);
        let name = String::from_utf8_lossy(self.next()?.1).into_owned();
        let is_real = flags & 0x800 == 0;
        let value = match class {
            _ if depth > DEEPEST => Value::Other("deeply nested value".into()),
            5 => Value::Other("sparse array".into()),
            1 => Value::Cells { cells: self.values(count, depth)?, shape },
            2 => self.fields(shape, count, depth)?,
            4 => Value::Text(self.text()?),
            6..=15 if is_real => Value::Numbers {
                values: Some(self.numbers()?).filter(|all| all.len() == count).ok_or_else(damaged)?,
                shape,
            },
            6..=15 => Value::Other("complex array".into()),
            _ => Value::Other("object".into()),
        };
        Ok((name, value))
    }
}

/// The variables of a whole file.
pub(super) fn variables(bytes: &[u8]) -> Result<Vec<(String, Value)>, Cause> {
    let (header, rest) = bytes.split_at_checked(128).ok_or_else(damaged)?;
    let mut elements = Elements { rest, is_big_endian: header.ends_with(b"MI") };
    let mut variables = Vec::new();
    let mut room = 4 * limit::WHOLE_BYTES;
    while !elements.rest.is_empty() {
        let (mut kind, mut data) = elements.next()?;
        let mut unpacked = Vec::new();
        if kind == COMPRESSED {
            ZlibDecoder::new(data).take(room as u64 + 1).read_to_end(&mut unpacked).map_err(|_| damaged())?;
            within(
                unpacked.len() + 4 * limit::WHOLE_BYTES - room,
                4 * limit::WHOLE_BYTES,
                "bytes for an unpacked MATLAB file",
            )?;
            room -= unpacked.len();
            (kind, data) = Elements { rest: &unpacked, ..elements }.next()?;
        }
        if kind == MATRIX {
            variables.push(Elements { rest: data, ..elements }.array(0)?);
        }
    }
    variables.retain(|variable| !variable.0.is_empty());
    Ok(variables)
}
