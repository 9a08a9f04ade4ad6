//! How far a clock is ahead of UTC, as a cell or an option spells it.

use jiff::tz::TimeZone;

use super::text::digits;

/// Abbreviations, each with the minutes ahead of UTC that it can mean. The first is assumed until the column is settled.
const ABBREVIATIONS: [(&str, &[i16]); 44] = [
    // North America and China. Cuba's is known by its --zone.
    ("CST", &[-360, 480]),
    // North America and the Philippines.
    ("PST", &[-480, 480]),
    // India, Ireland and Israel.
    ("IST", &[330, 60, 120]),
    // Britain and Bangladesh.
    ("BST", &[60, 360]),
    // The Atlantic and Arabia.
    ("AST", &[-240, 180]),
    ("ADT", &[-180]),
    ("EST", &[-300]),
    ("EDT", &[-240]),
    ("CDT", &[-300]),
    ("MST", &[-420]),
    ("MDT", &[-360]),
    ("PDT", &[-420]),
    ("AKST", &[-540]),
    ("AKDT", &[-480]),
    ("HST", &[-600]),
    ("NST", &[-210]),
    ("NDT", &[-150]),
    ("BRT", &[-180]),
    ("WET", &[0]),
    ("WEST", &[60]),
    ("CET", &[60]),
    ("CEST", &[120]),
    ("MEZ", &[60]),
    ("MESZ", &[120]),
    ("EET", &[120]),
    ("EEST", &[180]),
    ("MSK", &[180]),
    ("IDT", &[180]),
    ("WAT", &[60]),
    ("SAST", &[120]),
    ("EAT", &[180]),
    ("PKT", &[300]),
    ("WIB", &[420]),
    ("HKT", &[480]),
    ("SGT", &[480]),
    ("JST", &[540]),
    ("KST", &[540]),
    ("AWST", &[480]),
    ("ACST", &[570]),
    ("ACDT", &[630]),
    ("AEST", &[600]),
    ("AEDT", &[660]),
    ("NZST", &[720]),
    ("NZDT", &[780]),
];

/// The furthest that a clock is from UTC, in minutes.
const FURTHEST: i64 = 18 * 60;

/// A zone's abbreviation, such as CST.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Abbreviation(u8);

impl Abbreviation {
    fn named(word: &str) -> Option<Self> {
        ABBREVIATIONS.iter().position(|(name, _)| name.eq_ignore_ascii_case(word)).map(|place| Self(place as u8))
    }

    pub(crate) fn name(self) -> &'static str {
        let (name, _) = ABBREVIATIONS[usize::from(self.0)];
        name
    }

    /// The minutes ahead of UTC that it can mean.
    pub(crate) fn meanings(self) -> &'static [i16] {
        let (_, meanings) = ABBREVIATIONS[usize::from(self.0)];
        meanings
    }
}

/// What follows a time of day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Offset {
    /// The minutes ahead of UTC.
    pub(crate) ahead: i16,
    pub(crate) abbreviation: Option<Abbreviation>,
}

/// The minutes in `Z`, `UTC`, `+05:30`, `-0400` or `GMT+2`. A plus sign is east of Greenwich.
pub(crate) fn numeric(text: &str) -> Option<i16> {
    let is_prefix = |name: &&&str| text.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name));
    let rest = ["utc", "gmt", "ut", "z"].iter().find(is_prefix).map_or(text, |name| &text[name.len()..]);
    if rest.is_empty() {
        return (!text.is_empty()).then_some(0);
    }
    let (sign, size) = rest.split_at_checked(1)?;
    let size = size.replace(':', "");
    let value = digits(&size, 4)?;
    let (hours, minutes) = if size.len() <= 2 { (value, 0) } else { (value / 100, value % 100) };
    let ahead = Some(60 * hours + minutes).filter(|&ahead| minutes < 60 && ahead <= FURTHEST)? as i16;
    match sign {
        "+" => Some(ahead),
        "-" => Some(-ahead),
        _ => None,
    }
}

/// A numeric offset, an abbreviation, or the first followed by the second, as Go prints them.
pub(super) fn parse(text: &str) -> Option<Offset> {
    let without_name = || text.rfind(|letter: char| letter.is_ascii_digit()).and_then(|last| numeric(&text[..=last]));
    if let Some(ahead) = numeric(text).or_else(without_name) {
        return Some(Offset { ahead, abbreviation: None });
    }
    let abbreviation = Abbreviation::named(text)?;
    Some(Offset { ahead: abbreviation.meanings()[0], abbreviation: Some(abbreviation) })
}

/// An offset as it follows a time: `+05:30`.
pub(crate) fn spell(ahead: i16) -> String {
    format!("{}{:02}:{:02}", if ahead < 0 { '-' } else { '+' }, ahead.abs() / 60, ahead.abs() % 60)
}

/// The zone that a column's title gives in brackets, as `time (UTC+2)` does: a place, an offset or an abbreviation.
pub(crate) fn in_title(title: &str) -> Option<&str> {
    let (_, inside) = title.trim_end().strip_suffix([')', ']'])?.rsplit_once(['(', '['])?;
    let is_abbreviation = Abbreviation::named(inside).is_some_and(|known| known.name() == inside);
    let is_place = inside.contains('/') && TimeZone::get(inside).is_ok();
    (is_abbreviation || is_place || numeric(&inside.replace(' ', "")).is_some_and(|ahead| ahead != 0)).then_some(inside)
}

/// The zone with a name of the tz database, a numeric offset, or an abbreviation that has one meaning.
pub(crate) fn time_zone(name: &str) -> Option<TimeZone> {
    // jiff would take UTC+2 for a POSIX rule, whose sign is the reverse of what people mean.
    if let Some(ahead) = numeric(&name.replace(' ', "")) {
        return Some(TimeZone::fixed(jiff::tz::Offset::from_seconds(60 * i32::from(ahead)).ok()?));
    }
    let named = TimeZone::get(name).or_else(|_| jiff::fmt::temporal::DateTimeParser::new().parse_time_zone(name));
    named.ok().or_else(|| match Abbreviation::named(name)?.meanings() {
        &[ahead] => time_zone(&spell(ahead)),
        _ => None,
    })
}

/// The minutes by which a zone's clock is ahead at the moment so many nanoseconds after the start of 1970.
pub(crate) fn ahead_at(zone: &TimeZone, nanos: i128) -> Option<i16> {
    Some((zone.to_offset(jiff::Timestamp::from_nanosecond(nanos).ok()?).seconds() / 60) as i16)
}
