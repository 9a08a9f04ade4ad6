//! NumPy arrays of one or two dimensions, holding floats, integers or dates.

use std::io::Read;

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::{Input, peek, whole};
use crate::Cause;
use crate::table::{Hints, Row, Table};

pub(super) fn table(input: Input<'_>) -> Result<Table<'_>, Cause> {
    let unsuited = || {
        Cause::Format(
            "the array must have one or two dimensions of floats, integers or datetime64; convert it with astype"
                .into(),
        )
    };
    // The header is read whole, so its stated length must be sane.
    let (head, input) = peek(input, 12)?;
    let mut input = std::io::BufReader::new(input);
    let header = (head.len() == 12 && (head[6] == 1 || head[10..] == [0, 0]))
        .then(|| NpyHeader::from_reader(&mut input))
        .ok_or_else(unsuited)??;
    let (DType::Plain(kind), &([length] | [length, _])) = (header.dtype(), header.shape()) else {
        return Err(unsuited());
    };
    let (size, width, by_columns) = (
        kind.size_field() as usize,
        header.shape().get(1).map_or(1, |&width| width as usize),
        header.order() == Order::Fortran,
    );
    let tick = kind
        .time_units()
        .and_then(|unit| ["D", "h", "m", "s", "ms", "us", "ns"].iter().position(|name| *name == unit.to_str()));
    let tick = tick
        .map(|at| [86_400_000_000_000i128, 3_600_000_000_000, 60_000_000_000, 1_000_000_000, 1_000_000, 1000, 1][at]);
    match (kind.type_char(), size) {
        (TypeChar::Float, 4 | 8) | (TypeChar::Int | TypeChar::Uint, 1 | 2 | 4 | 8) if width > 0 => {}
        (TypeChar::DateTime, 8) if tick.is_some() && width > 0 => {}
        _ => return Err(unsuited()),
    }
    let stored = if by_columns && width > 1 { Some(whole(&mut input)?) } else { None };
    let (mut index, mut printer) = (0, zmij::Buffer::new());
    let rows = move |row: &mut Row| {
        row.reset(index + 1);
        for column in (0..width).take_while(|_| index < length) {
            let mut bytes = [0; 8];
            let place =
                (column as u64).saturating_mul(length).saturating_add(index).saturating_mul(size as u64) as usize;
            let read = match &stored {
                Some(all) => all.get(place..).unwrap_or_default().read_exact(&mut bytes[..size]),
                None => input.read_exact(&mut bytes[..size]),
            };
            read.map_err(|_| Cause::Format(format!("the array is cut short in row {}; save it again", index + 1)))?;
            if kind.endianness() == Endianness::Big {
                bytes[..size].reverse();
            }
            let bits = u64::from_le_bytes(bytes);
            let signed = (bits as i64) << (64 - 8 * size) >> (64 - 8 * size);
            match (kind.type_char(), tick) {
                // NaN pads the shorter columns or rows of a two-dimensional array.
                (TypeChar::Float, _)
                    if width > 1
                        && (if size == 4 {
                            f32::from_bits(bits as u32).is_nan()
                        } else {
                            f64::from_bits(bits).is_nan()
                        }) =>
                {
                    row.push(b"")
                }
                (TypeChar::Float, _) if size == 4 => row.push(printer.format(f32::from_bits(bits as u32)).as_bytes()),
                (TypeChar::Float, _) => row.push(printer.format(f64::from_bits(bits)).as_bytes()),
                (TypeChar::Uint, _) => row.push(bits.to_string().as_bytes()),
                (_, Some(tick)) => row.push(
                    jiff::Timestamp::from_nanosecond(i128::from(signed) * tick)
                        .ok()
                        .filter(|_| signed != i64::MIN)
                        .map_or("NaT".into(), |at| at.to_string())
                        .as_bytes(),
                ),
                _ => row.push(signed.to_string().as_bytes()),
            }?;
        }
        index += 1;
        Ok(index <= length)
    };
    Table::new(Box::new(rows), Hints { machine_numbers: true, bare: true, ..Hints::default() })
}
