//! NumPy arrays: of one or two dimensions, or of records.

use std::io::{BufRead, BufReader, Cursor, Read};

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::source::{Input, whole};
use super::variables::some_of;
use crate::Cause;
use crate::cells::{dates, numbers};
use crate::error::{limit, quoted, within};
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

/// Ten times what NumPy itself reads unasked.
const LONGEST_HEADER: usize = 100_000;
/// A record within a record needs five.
const DEEPEST_HEADER: usize = 7;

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
    tick: Tick,
    /// Where it starts among the bytes of its row.
    offset: usize,
}

/// One unit of a date or a duration.
#[derive(Clone, Copy)]
enum Tick {
    Nanoseconds(i128),
    /// These have no fixed length, so only a date can count them.
    Months(i64),
}

impl Field {
    /// `None` for a kind of value that cannot be read.
    fn new(dtype: &DType, offset: usize) -> Option<Self> {
        let DType::Plain(plain) = dtype else { return None };
        let tick = match plain.time_units().map(|unit| unit.to_str()) {
            Some("Y") if plain.type_char() == TypeChar::DateTime => Tick::Months(12),
            Some("M") if plain.type_char() == TypeChar::DateTime => Tick::Months(1),
            Some(unit) => Tick::Nanoseconds(TICKS.iter().find(|(name, _)| *name == unit)?.1),
            None => Tick::Nanoseconds(1),
        };
        let size = match (plain.type_char(), plain.size_field() as usize) {
            (TypeChar::Float, size @ (2 | 4 | 8))
            | (TypeChar::Int | TypeChar::Uint | TypeChar::Bool, size @ (1 | 2 | 4 | 8))
            | (TypeChar::DateTime | TypeChar::TimeDelta, size @ 8)
            | (TypeChar::ByteStr, size @ 1..=4096) => size,
            (TypeChar::UnicodeStr, letters @ 1..=4096) => 4 * letters,
            _ => return None,
        };
        Some(Self { kind: plain.type_char(), size, is_big_endian: plain.endianness() == Endianness::Big, tick, offset })
    }

    fn bits(&self, bytes: &[u8]) -> u64 {
        let take = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, take) } else { bytes.iter().rev().fold(0, take) }
    }

    fn push(&self, bytes: &[u8], row: &mut Row) -> Result<(), Cause> {
        let signed = || (self.bits(bytes) as i64) << (64 - 8 * self.size) >> (64 - 8 * self.size);
        match self.kind {
            TypeChar::Float if self.size == 2 => row.push_number(numbers::of_half(self.bits(bytes) as u16)),
            TypeChar::Float if self.size == 4 => row.push_single(f32::from_bits(self.bits(bytes) as u32)),
            TypeChar::Float => row.push_number(f64::from_bits(self.bits(bytes))),
            TypeChar::Int => row.push_whole(signed().into()),
            TypeChar::DateTime | TypeChar::TimeDelta if signed() == i64::MIN => row.push(b"NaT"),
            TypeChar::DateTime | TypeChar::TimeDelta => match self.tick {
                Tick::Months(months) => match dates::months_after_1970(signed().saturating_mul(months)) {
                    Some(nanos) => row.push_moment(nanos, None),
                    None => row.push(b"NaT"),
                },
                Tick::Nanoseconds(tick) if self.kind == TypeChar::DateTime => {
                    row.push_moment(i128::from(signed()) * tick, None)
                }
                Tick::Nanoseconds(tick) => row.push_number((i128::from(signed()) * tick) as f64 / 1e9),
            },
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
    unread: Vec<String>,
    pub(super) length: u64,
    given: u64,
    bytes: Vec<u8>,
}

/// Reads the header, and leaves the `input` at the values.
fn header(input: &mut impl Read) -> Result<NpyHeader, Cause> {
    let mut take = |count: usize| {
        let mut bytes = vec![0; count];
        input.read_exact(&mut bytes).map(|()| bytes).map_err(|_| Cause::cut_short("a NumPy file"))
    };
    let version = match take(8)?[..] {
        [0x93, b'N', b'U', b'M', b'P', b'Y', version, _] => version,
        _ => return Err(Cause::Format("it is no NumPy file; write it with numpy.save".into())),
    };
    let length =
        take(if version == 1 { 2 } else { 4 })?.iter().rev().fold(0, |length, &byte| length << 8 | usize::from(byte));
    within(length, LONGEST_HEADER, "bytes in the header of a NumPy file")?;
    let stored = take(length)?;
    // The parser of the header takes exponentially long on brackets that lie deep within each other.
    let step = |byte: &u8| i32::from(b"([{".contains(byte)) - i32::from(b")]}".contains(byte));
    let depths = stored.iter().scan(0, |depth, byte| Some(*depth + step(byte)).inspect(|next| *depth = (*next).max(0)));
    within(
        depths.max().unwrap_or(0).max(0) as usize,
        DEEPEST_HEADER,
        "levels of brackets in the header of a NumPy file",
    )?;
    // Before version 3 the text is Latin-1, and the parser knows only UTF-8.
    let text = if version < 3 { stored.into_iter().map(char::from).collect::<String>().into_bytes() } else { stored };
    let as_version_three = [b"\x93NUMPY\x03\x00", &(text.len() as u32).to_le_bytes()[..], &text].concat();
    NpyHeader::from_reader(&as_version_three[..]).map_err(|error| {
        Cause::Format(format!(
            "the array's header cannot be read ({}); convert it with astype",
            quoted(&error.to_string())
        ))
    })
}

/// How a row is stored.
#[derive(Default)]
struct RowLayout {
    fields: Vec<Field>,
    names: Option<Vec<String>>,
    /// The fields of a record that cannot be read.
    unread: Vec<String>,
    bytes: usize,
}

impl RowLayout {
    fn of_record(record: &[npyz::Field]) -> Result<Self, Cause> {
        let mut layout = Self::default();
        let mut names = Vec::new();
        for field in record {
            match Field::new(&field.dtype, layout.bytes) {
                Some(readable) => {
                    layout.fields.push(readable);
                    names.push(field.name.clone());
                }
                // An aligned record is padded by fields with no name.
                None if field.name.is_empty() => {}
                None => layout.unread.push(field.name.clone()),
            }
            layout.bytes = layout.bytes.saturating_add(field.dtype.num_bytes().ok_or_else(unsuited)?);
        }
        Ok(Self { names: Some(names), ..layout })
    }

    fn of_plain(dtype: &DType, width: usize) -> Result<Self, Cause> {
        within(width, limit::COLUMNS, "columns")?;
        let first = Field::new(dtype, 0).ok_or_else(unsuited)?;
        let fields = (0..width).map(|column| Field { offset: column * first.size, ..first }).collect();
        Ok(Self { fields, bytes: width * first.size, ..Self::default() })
    }
}

impl<'a> Array<'a> {
    pub(super) fn open(mut input: Input<'a>) -> Result<Self, Cause> {
        let header = header(&mut input)?;
        if header.dtype().uses_pickled_array() {
            let fault = "the array holds Python objects, which are pickled and never run; convert it with astype, or load it \
                         and give it to the Python package";
            return Err(Cause::Format(fault.into()));
        }
        let (length, layout) = match (header.dtype(), header.shape()) {
            (DType::Record(record), &[length]) => (length, RowLayout::of_record(&record)?),
            (dtype, &[]) => (1, RowLayout::of_plain(&dtype, 1)?),
            (dtype, &[length]) => (length, RowLayout::of_plain(&dtype, 1)?),
            (dtype, &[length, width]) => (length, RowLayout::of_plain(&dtype, width as usize)?),
            _ => return Err(unsuited()),
        };
        let RowLayout { fields, names, unread, bytes: row_bytes } = layout;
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
        Ok(Self { input, fields, names, unread, length, given: 0, bytes: vec![0; row_bytes] })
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
        self.fields.iter().try_for_each(|field| field.push(&self.bytes[field.offset..][..field.size], row))
    }

    pub(super) fn table(self) -> Result<Table<'a>, Cause> {
        let has_durations = self.fields.iter().any(|field| field.kind == TypeChar::TimeDelta);
        let mut notes = Vec::from_iter(has_durations.then(|| "Read durations as seconds.".to_owned()));
        if !self.unread.is_empty() {
            notes.push(format!(
                "Passed over the field(s) {}, which hold no one number, date or text.",
                some_of(&self.unread)
            ));
        }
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
        if self.bytes.len() > 8 {
            return Ok(());
        }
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
