//! What a column's stored values stand for, by Parquet's logical types and the Arrow schema.

use jiff::tz::TimeZone;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::schema::types::ColumnDescriptor;

use super::arrow::Extra;
use super::periods::Period;
use crate::Cause;
use crate::cells::dates::DAY_NANOS;
use crate::cells::{numbers, offsets};
use crate::table::Row;

/// One value as Parquet stores it.
pub(super) enum Stored<'a> {
    Truth(bool),
    /// With the bits that it takes, so that it can be read as unsigned.
    Whole(i64, u32),
    /// The nanoseconds since 1970 of an INT96.
    Instant(i128),
    Single(f32),
    Double(f64),
    Bytes(&'a [u8]),
}

/// A `tick` is the nanoseconds in one stored unit.
#[derive(Debug, Clone)]
pub(super) enum Meaning {
    /// A number, a truth value or text, as it is stored.
    Plain,
    Unsigned,
    Half,
    Uuid,
    Decimal {
        scale: i32,
    },
    /// With no zone, it is what some clock showed.
    Moment {
        tick: i128,
        zone: Option<TimeZone>,
    },
    TimeOfDay {
        tick: i128,
    },
    Duration {
        tick: i128,
    },
    /// Months, days and milliseconds.
    Interval,
    Period(Period),
}

fn tick(unit: &TimeUnit) -> i128 {
    match unit {
        TimeUnit::MILLIS => 1_000_000,
        TimeUnit::MICROS => 1000,
        TimeUnit::NANOS => 1,
    }
}

impl Meaning {
    /// Fails with what the column holds, if that cannot be read.
    pub(super) fn of(column: &ColumnDescriptor, extra: Option<&Extra>) -> Result<Self, String> {
        let named_zone = match extra {
            Some(Extra::Period(frequency)) => {
                return Period::named(frequency)
                    .map(Self::Period)
                    .ok_or(format!("periods of the frequency {frequency}"));
            }
            Some(&Extra::Duration(tick)) if column.physical_type() == Type::INT64 => {
                return Ok(Self::Duration { tick });
            }
            Some(Extra::Zone(name)) => {
                Some(offsets::time_zone(name).ok_or(format!("times in the unknown zone {name}"))?)
            }
            _ => None,
        };
        let moment =
            |tick: i128, is_utc: bool| Self::Moment { tick, zone: named_zone.or(is_utc.then_some(TimeZone::UTC)) };
        // Older writers give only the converted type.
        Ok(match (column.logical_type_ref(), column.converted_type()) {
            _ if column.physical_type() == Type::INT96 => moment(1, false),
            (Some(LogicalType::Timestamp(kind)), _) => moment(tick(&kind.unit), kind.is_adjusted_to_u_t_c),
            (Some(LogicalType::Time(kind)), _) => Self::TimeOfDay { tick: tick(&kind.unit) },
            (Some(LogicalType::Float16), _) => Self::Half,
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (Some(LogicalType::Geometry(_) | LogicalType::Geography(_)), _) => return Err("geometries".into()),
            (_, ConvertedType::BSON) => return Err("BSON".into()),
            (_, ConvertedType::TIMESTAMP_MILLIS) => moment(1_000_000, true),
            (_, ConvertedType::TIMESTAMP_MICROS) => moment(1000, true),
            (_, ConvertedType::TIME_MILLIS) => Self::TimeOfDay { tick: 1_000_000 },
            (_, ConvertedType::TIME_MICROS) => Self::TimeOfDay { tick: 1000 },
            (_, ConvertedType::DATE) => Self::Moment { tick: DAY_NANOS, zone: None },
            (_, ConvertedType::DECIMAL) => Self::Decimal { scale: column.type_scale() },
            (_, ConvertedType::INTERVAL) => Self::Interval,
            (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Self::Unsigned,
            _ => Self::Plain,
        })
    }

    pub(super) fn is_dated(&self) -> bool {
        matches!(self, Self::Moment { .. } | Self::Period(_))
    }

    pub(super) fn is_duration(&self) -> bool {
        matches!(self, Self::Duration { .. } | Self::Interval)
    }

    /// Adds a value to a `row`. One that stands for nothing that can be read becomes text, which no role takes for a time.
    #[inline]
    pub(super) fn push(&self, value: Stored, row: &mut Row) -> Result<(), Cause> {
        match (self, value) {
            (Self::Moment { tick, zone }, Stored::Whole(ticks, _)) => {
                push_moment(i128::from(ticks) * tick, zone.as_ref(), row)
            }
            (Self::Moment { zone, .. }, Stored::Instant(nanos)) => push_moment(nanos, zone.as_ref(), row),
            (Self::Period(period), Stored::Whole(number, _)) => match period.start(number) {
                Some(nanos) => row.push_moment(nanos, None),
                None => row.push(b"NaT"),
            },
            (Self::Duration { tick }, Stored::Whole(ticks, _)) => {
                row.push_number((i128::from(ticks) * tick) as f64 / 1e9)
            }
            (Self::TimeOfDay { tick }, Stored::Whole(ticks, _)) => {
                let nanos = i128::from(ticks) * tick;
                let (seconds, fraction) = (nanos / 1_000_000_000, nanos % 1_000_000_000);
                row.push(
                    format!("{}:{:02}:{:02}.{fraction:09}", seconds / 3600, seconds / 60 % 60, seconds % 60).as_bytes(),
                )
            }
            (Self::Unsigned, Stored::Whole(value, bits)) => row.push_whole(i128::from(value).rem_euclid(1 << bits)),
            (Self::Decimal { scale }, Stored::Whole(value, _)) => row.push(decimal(value.into(), *scale).as_bytes()),
            (Self::Decimal { scale }, Stored::Bytes(bytes)) => match big_endian(bytes) {
                Some(value) => row.push(decimal(value, *scale).as_bytes()),
                None => row.push(b"a decimal of over 38 digits"),
            },
            (Self::Half, Stored::Bytes(&[low, high])) => {
                row.push_number(numbers::of_half(u16::from_le_bytes([low, high])))
            }
            (Self::Uuid, Stored::Bytes(bytes)) => row.push(uuid(bytes).as_bytes()),
            (Self::Interval, Stored::Bytes(bytes)) if let [months, days, millis] = bytes.as_chunks().0 => {
                match [months, days, millis].map(|part| u32::from_le_bytes(*part)) {
                    [0, days, millis] => row.push_number(86_400.0 * f64::from(days) + f64::from(millis) / 1000.0),
                    [months, ..] => row.push(format!("{months} months, which have no fixed length").as_bytes()),
                }
            }
            (_, Stored::Truth(value)) => row.push(if value { b"true" } else { b"false" }),
            (_, Stored::Whole(value, _)) => row.push_whole(value.into()),
            (_, Stored::Instant(nanos)) => row.push_moment(nanos, None),
            (_, Stored::Single(value)) => row.push_single(value),
            (_, Stored::Double(value)) => row.push_number(value),
            (_, Stored::Bytes(text)) => row.push(text),
        }
    }
}

fn push_moment(nanos: i128, zone: Option<&TimeZone>, row: &mut Row) -> Result<(), Cause> {
    row.push_moment(nanos, zone.and_then(|zone| offsets::ahead_at(zone, nanos)))
}

/// The number in two's complement, unless it is too large.
fn big_endian(bytes: &[u8]) -> Option<i128> {
    let (first, rest) = bytes.split_first()?;
    rest.iter().try_fold(i128::from(*first as i8), |value, &byte| value.checked_mul(256)?.checked_add(byte.into()))
}

/// `value`·10^(−`scale`) in full, so that a time since 1970 keeps its digits.
fn decimal(value: i128, scale: i32) -> String {
    let Ok(places @ 1..=80) = usize::try_from(scale) else {
        return if scale == 0 { value.to_string() } else { format!("{value}e{}", -i64::from(scale)) };
    };
    let digits = format!("{:0width$}", value.unsigned_abs(), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!("{}{whole}.{fraction}", if value < 0 { "-" } else { "" })
}

fn uuid(bytes: &[u8]) -> String {
    let dash = |place: usize| if matches!(place, 4 | 6 | 8 | 10) { "-" } else { "" };
    bytes.iter().enumerate().map(|(place, byte)| format!("{}{byte:02x}", dash(place))).collect()
}
