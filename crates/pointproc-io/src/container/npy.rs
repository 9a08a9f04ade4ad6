//! NumPy arrays: of one or two dimensions, or of records.

use std::io::{BufRead, BufReader, Cursor, Read};

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::source::{Input, peek, whole};
use crate::Cause;
use crate::error::{limit, within};
use crate::table::{Hints, Row, Rows, Table};

const TICKS: [(&str, i128); 8] = [
    ("W", 604_800_000_000_000),
    ("D", 86_400_000_000_000),
    ("h", 3_600_000_000_000),
    ("m", 60_000_000_000),
    ("s", 1_000_000_000),
    ("ms", 1_000_000),
    ("us", 1000),
    ("ns", 1),
];

fn unsuited() -> Cause {
    let message = "the array must have one or two dimensions of numbers, dates, durations or text, or be records of \
                   them; convert it with astype";
    Cause::Format(message.into())
}

/// How one value is stored.
#[derive(Clone, Copy)]
struct Field {
    kind: TypeChar,
    size: usize,
    is_big_endian: bool,
    /// The nanoseconds in one unit of a date or a duration.
    tick: i128,
}

impl Field {
    fn new(dtype: &DType) -> Result<Self, Cause> {
        let DType::Plain(plain) = dtype else { return Err(unsuited()) };
        let tick = plain.time_units().and_then(|unit| TICKS.iter().find(|tick| tick.0 == unit.to_str()));
        let size = match (plain.type_char(), plain.size_field() as usize) {
            (TypeChar::Float, size @ (4 | 8))
            | (TypeChar::Int | TypeChar::Uint | TypeChar::Bool, size @ (1 | 2 | 4 | 8)) => size,
            (TypeChar::DateTime | TypeChar::TimeDelta, 8) if tick.is_some() => 8,
            (TypeChar::ByteStr, size @ 1..=4096) => size,
            (TypeChar::UnicodeStr, letters @ 1..=4096) => 4 * letters,
            _ => return Err(unsuited()),
        };
        Ok(Self {
            kind: plain.type_char(),
            size,
            is_big_endian: plain.endianness() == Endianness::Big,
            tick: tick.map_or(1, |tick| tick.1),
        })
    }

    fn bits(&self, bytes: &[u8]) -> u64 {
        let take = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, take) } else { bytes.iter().rev().fold(0, take) }
    }

    fn push(&self, bytes: &[u8], row: &mut Row) -> Result<(), Cause> {
        let signed = || (self.bits(bytes) as i64) << (64 - 8 * self.size) >> (64 - 8 * self.size);
        match self.kind {
            TypeChar::Float if self.size == 4 => row.push_single(f32::from_bits(self.bits(bytes) as u32)),
            TypeChar::Float => row.push_number(f64::from_bits(self.bits(bytes))),
            TypeChar::Int => row.push_whole(signed().into()),
            TypeChar::DateTime | TypeChar::TimeDelta if signed() == i64::MIN => row.push(b"NaT"),
            TypeChar::DateTime => row.push_moment(i128::from(signed()) * self.tick, None),
            TypeChar::TimeDelta => row.push_number((i128::from(signed()) * self.tick) as f64 / 1e9),
            TypeChar::ByteStr => row.push(bytes.split(|&byte| byte == 0).next().unwrap_or_default()),
            TypeChar::UnicodeStr => {
                let letters = bytes.chunks(4).filter_map(|letter| char::from_u32(self.bits(letter) as u32));
                row.push(letters.take_while(|&letter| letter != '\0').collect::<String>().as_bytes())
            }
            _ => row.push_whole(self.bits(bytes).into()),
        }
    }
}

/// An array, read row by row.
pub(super) struct Array<'a> {
    input: BufReader<Input<'a>>,
    fields: Vec<Field>,
    pub(super) names: Option<Vec<String>>,
    pub(super) length: u64,
    given: u64,
    bytes: Vec<u8>,
}

impl<'a> Array<'a> {
    pub(super) fn open(input: Input<'a>) -> Result<Self, Cause> {
        // The header is read whole, so its stated length must be sane.
        let (head, mut input) = peek(input, 12)?;
        let is_sane = head.len() == 12 && (head[6] == 1 || head[10..] == [0, 0]);
        let header = is_sane.then(|| NpyHeader::from_reader(&mut input)).ok_or_else(unsuited)??;
        let mut names = None;
        let (length, fields) = match (header.dtype(), header.shape()) {
            (DType::Record(record), &[length]) => {
                names = Some(record.iter().map(|field| field.name.clone()).collect());
                (length, record.iter().map(|field| Field::new(&field.dtype)).collect::<Result<_, _>>()?)
            }
            (dtype, &[]) => (1, vec![Field::new(&dtype)?]),
            (dtype, &[length]) => (length, vec![Field::new(&dtype)?]),
            (dtype, &[length, width]) => {
                within(width as usize, limit::COLUMNS, "columns")?;
                (length, vec![Field::new(&dtype)?; width as usize])
            }
            _ => return Err(unsuited()),
        };
        let row_bytes: usize = fields.iter().map(|field| field.size).sum();
        within(row_bytes, limit::LINE_BYTES, "bytes in one row")?;
        let size = fields.first().ok_or_else(unsuited)?.size;
        if header.order() == Order::Fortran && header.shape().len() == 2 && fields.len() > 1 {
            let stored = whole(&mut input)?;
            if (stored.len() as u64) < length.saturating_mul(row_bytes as u64) {
                return Err(cut_short(1));
            }
            let cell = |row: usize, column: usize| &stored[(column * length as usize + row) * size..][..size];
            let by_rows =
                (0..length as usize).flat_map(|row| (0..fields.len()).flat_map(move |column| cell(row, column)));
            input = Box::new(Cursor::new(by_rows.copied().collect::<Vec<u8>>()));
        }
        let input = BufReader::with_capacity(1 << 16, input);
        Ok(Self { input, fields, names, length, given: 0, bytes: vec![0; row_bytes] })
    }

    #[cfg(feature = "zip")]
    pub(super) fn width(&self) -> usize {
        self.fields.len()
    }

    /// Adds the cells of its next row to `row`; empty ones once it has ended.
    pub(super) fn extend(&mut self, row: &mut Row) -> Result<(), Cause> {
        if self.given == self.length {
            return self.fields.iter().try_for_each(|_| row.push(b""));
        }
        self.given += 1;
        self.input.read_exact(&mut self.bytes).map_err(|_| cut_short(self.given))?;
        let mut rest = &self.bytes[..];
        self.fields.iter().try_for_each(|field| field.push(rest.split_off(..field.size).unwrap_or_default(), row))
    }

    pub(super) fn table(self) -> Result<Table<'a>, Cause> {
        let has_durations = self.fields.iter().any(|field| field.kind == TypeChar::TimeDelta);
        let notes = Vec::from_iter(has_durations.then(|| "Read durations as seconds.".to_owned()));
        let hints = Hints { header: self.names.clone(), bare: true, notes, ..Hints::default() };
        Table::new(Box::new(self), hints)
    }
}

fn cut_short(row: u64) -> Cause {
    Cause::Format(format!("the array is cut short in row {row}; save it again"))
}

impl Rows for Array<'_> {
    fn next(&mut self, row: &mut Row) -> Result<bool, Cause> {
        row.reset(self.given + 1);
        if self.given == self.length { Ok(false) } else { self.extend(row).map(|()| true) }
    }

    fn numbers_ahead(&mut self, numbers: &mut Vec<f64>) -> Result<(), Cause> {
        let [Field { kind: TypeChar::Float, size: 8, is_big_endian: false, .. }] = self.fields[..] else {
            return Ok(());
        };
        loop {
            let left = (self.length - self.given).min(1 << 20) as usize;
            let stored = self.input.fill_buf()?.as_chunks().0;
            let before = numbers.len();
            numbers.try_reserve(stored.len()).map_err(|_| Cause::Memory)?;
            numbers.extend(stored.iter().take(left).map(|&bytes| f64::from_le_bytes(bytes)));
            let taken = numbers[before..].iter().take_while(|value| value.is_finite()).count();
            numbers.truncate(before + taken);
            self.input.consume(8 * taken);
            self.given += taken as u64;
            if taken == 0 {
                return Ok(());
            }
        }
    }
}
