//! pandas' periods, which count months, weeks or the like from 1970.

use crate::cells::dates::{DAY_NANOS, month_named, months_after_1970};

const WEEK_ENDS: [&str; 7] = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"];

/// How the periods of one frequency are counted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Period {
    /// The length of one, and the start of the period 0, in nanoseconds.
    Fixed { length: i128, first: i128 },
    /// The same in months.
    Months { length: i64, first: i64 },
}

impl Period {
    /// That of a frequency such as `M`, `2h`, `W-SUN` or `Q-MAR`. A multiple does not change how they are counted.
    pub(super) fn named(frequency: &str) -> Option<Self> {
        let frequency = frequency.trim_start_matches(|letter: char| letter.is_ascii_digit());
        let (unit, ending) = frequency.split_once('-').unwrap_or((frequency, ""));
        let fixed = |length: i128| Some(Self::Fixed { length, first: 0 });
        // A fiscal year has the number of the year in which it ends.
        let of_year = |length: i64| Some(Self::Months { length, first: month_named(ending).unwrap_or(12) - 12 });
        match unit {
            "Y" | "A" => of_year(12),
            "Q" => of_year(3),
            "M" => of_year(1),
            "W" => {
                // The week 1 that ends on a Sunday began on 29 December 1969.
                let shift = WEEK_ENDS.iter().position(|day| *day == ending)? as i128;
                Some(Self::Fixed { length: 7 * DAY_NANOS, first: (shift - 10) * DAY_NANOS })
            }
            "D" => fixed(DAY_NANOS),
            "h" | "H" => fixed(DAY_NANOS / 24),
            "min" | "T" => fixed(60_000_000_000),
            "s" | "S" => fixed(1_000_000_000),
            "ms" | "L" => fixed(1_000_000),
            "us" | "U" => fixed(1000),
            "ns" | "N" => fixed(1),
            _ => None,
        }
    }

    /// When the period with that number starts, in nanoseconds since 1970.
    pub(super) fn start(self, number: i64) -> Option<i128> {
        match self {
            Self::Fixed { length, first } => Some(first + length * i128::from(number)),
            Self::Months { length, first } => months_after_1970(number.checked_mul(length)?.checked_add(first)?),
        }
    }
}
