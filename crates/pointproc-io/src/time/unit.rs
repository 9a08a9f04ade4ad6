//! Units of time.

/// A unit of time for dated files.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Unit {
    Second,
    Minute,
    Hour,
    Day,
    /// 365.25 days.
    Year,
}

pub(super) const UNITS: [(Unit, &str, &str, f64); 5] = [
    (Unit::Second, "s", "second", 1.0),
    (Unit::Minute, "min", "minute", 60.0),
    (Unit::Hour, "h", "hour", 3600.0),
    (Unit::Day, "d", "day", 86_400.0),
    (Unit::Year, "y", "year", 31_557_600.0),
];

impl Unit {
    /// The unit with that symbol or name: `s`, `min`, `h`, `d` or `y`.
    pub fn named(name: &str) -> Option<Self> {
        UNITS.iter().find(|unit| unit.1 == name || unit.2 == name.trim_end_matches('s')).map(|unit| unit.0)
    }

    /// Its symbol.
    pub fn symbol(self) -> &'static str {
        UNITS[self as usize].1
    }

    /// Its name, in the singular.
    pub fn name(self) -> &'static str {
        UNITS[self as usize].2
    }

    /// Its length in seconds.
    pub fn seconds(self) -> f64 {
        UNITS[self as usize].3
    }
}
