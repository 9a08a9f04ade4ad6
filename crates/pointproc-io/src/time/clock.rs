//! A column of times, read as numbers or as dates, and measured from an origin so that no digit is lost.

use crate::cells::dates::{self, DAY_NANOS, Stamp};
use crate::cells::numbers;
use crate::cells::text::decode;
use crate::error::quoted;
use crate::table::Table;
use crate::{Axis, Cause, DateOrder, Decimal, ReadOptions};

const ORDERS: [DateOrder; 2] = [DateOrder::DayFirst, DateOrder::MonthFirst];

/// What the cells of a column mostly are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Numbers,
    Dates,
    TimesOfDay,
    Text,
}

pub(crate) fn content<'a>(cells: impl Iterator<Item = &'a [u8]>) -> Content {
    let mut tally = [0; 4];
    for cell in cells.take(200) {
        let is = [
            numbers::is_number(cell),
            dates::parse(&decode(cell)).is_some(),
            dates::time_of_day(&decode(cell), 99_999).is_some(),
            true,
        ];
        tally[is.iter().position(|&is| is).unwrap_or(3)] += 1;
    }
    let kinds = [Content::Numbers, Content::Dates, Content::TimesOfDay, Content::Text];
    kinds
        .into_iter()
        .zip(tally)
        .rev()
        .max_by_key(|kind| kind.1)
        .filter(|kind| kind.1 > 0)
        .map_or(Content::Text, |kind| kind.0)
}

/// The decimal mark of some cells.
pub(crate) fn decimal<'a>(
    table: &Table,
    cells: impl Iterator<Item = &'a [u8]>,
    options: &ReadOptions,
) -> Result<Decimal, Cause> {
    if table.hints.machine_numbers {
        return Ok(Decimal::Point);
    }
    options.decimal.map_or_else(|| numbers::settle(cells, table.hints.commas_likely), Ok).map_err(|cell| {
        Cause::Ambiguous(format!(
            "in '{}' the mark may be a decimal mark or group thousands; give --decimal point or --decimal comma",
            quoted(&cell)
        ))
    })
}

/// Times as they are read.
pub(crate) struct Clock {
    pub(crate) content: Content,
    decimal: Decimal,
    /// For numbers, a whole number; for dates, nanoseconds since 1970.
    origin: i128,
    numbers: Vec<f64>,
    stamps: Vec<Stamp>,
    /// For each order of day and month, the first row and text that rule it out.
    against: [Option<(u64, String)>; 2],
    /// The first date whose meaning depends on that order.
    doubtful: Option<String>,
    pub(crate) axis: Axis,
}

impl Clock {
    /// A clock for cells like these. `named_date` lets eight digits be a date.
    pub(crate) fn new<'a>(
        table: &Table,
        cells: impl Iterator<Item = &'a [u8]> + Clone,
        named_date: bool,
        options: &ReadOptions,
    ) -> Result<Self, Cause> {
        let packed = named_date
            && cells.clone().all(|cell| {
                cell.len() == 8 && cell.iter().all(u8::is_ascii_digit) && dates::parse(&decode(cell)).is_some()
            });
        let content = if packed { Content::Dates } else { content(cells.clone()) };
        let decimal =
            if content == Content::Numbers { decimal(table, cells.clone(), options)? } else { Decimal::Point };
        let first = cells
            .filter(|_| content == Content::Numbers && !options.gaps)
            .find_map(|cell| numbers::split(&numbers::plain(cell, decimal)?));
        let origin = first.map(|first| first.0).filter(|whole| whole.abs() >= 100_000_000).unwrap_or(0);
        let axis =
            Axis { unit: (content == Content::Dates).then_some(options.unit), unix: None, order: options.date_order };
        Ok(Self {
            content,
            decimal,
            origin,
            numbers: Vec::new(),
            stamps: Vec::new(),
            against: [None, None],
            doubtful: None,
            axis,
        })
    }

    #[inline]
    pub(crate) fn number(&self, cell: &[u8]) -> Option<f64> {
        if self.content == Content::TimesOfDay {
            return dates::time_of_day(&decode(cell), 99_999).map(|time| time.0 as f64 / 1e9);
        }
        if self.origin == 0 { numbers::number(cell, self.decimal) } else { self.far_number(cell) }
    }

    #[inline(never)]
    fn far_number(&self, cell: &[u8]) -> Option<f64> {
        numbers::split(&numbers::plain(cell, self.decimal)?)
            .map(|(whole, fraction)| (whole - self.origin) as f64 + fraction)
            .or_else(|| Some(numbers::number(cell, self.decimal)? - self.origin as f64))
    }

    /// Whether a time is the number in its cell, with a decimal point and as it stands.
    pub(crate) fn is_plain(&self) -> bool {
        self.content == Content::Numbers && self.decimal == Decimal::Point && self.origin == 0
    }

    /// The times so far, to which finite ones that [`number`](Self::number) gave may be added.
    pub(crate) fn numbers(&mut self) -> &mut Vec<f64> {
        &mut self.numbers
    }

    /// Takes in `copies` of the time in `cell`, with the time of day from another cell, or says what is wrong with it.
    #[inline]
    pub(crate) fn push(
        &mut self,
        cell: &[u8],
        of_day: Option<&[u8]>,
        copies: usize,
        row: u64,
    ) -> Result<(), &'static str> {
        if cell.is_empty() {
            return Err("is empty, where a time should be");
        }
        if self.content != Content::Dates {
            let time = self.number(cell).ok_or("is not a number like the others in its column")?;
            self.numbers.extend(std::iter::repeat_n(
                Some(time).filter(|time| time.is_finite()).ok_or("is not a finite number")?,
                copies,
            ));
            return Ok(());
        }
        let text = decode(cell);
        let mut stamp = dates::parse(&text).ok_or("is not a date like the others in its column")?;
        if let Some(cell) = of_day {
            (stamp.nanos, stamp.zoned) =
                dates::time_of_day(&decode(cell), 24).ok_or("has no valid time of day beside it")?;
        }
        let readings = ORDERS.map(|order| stamp.resolve(order));
        if self.axis.order.is_some_and(|order| stamp.resolve(order).is_none()) {
            return Err("is not a date in the order that --date-order gives");
        }
        for (against, _) in self.against.iter_mut().zip(readings).filter(|pair| pair.1.is_none()) {
            against.get_or_insert_with(|| (row, quoted(&text)));
        }
        if readings[0] != readings[1] {
            self.doubtful.get_or_insert_with(|| quoted(&text));
        }
        self.stamps.extend(std::iter::repeat_n(stamp, copies));
        Ok(())
    }

    pub(crate) fn len(&self) -> usize {
        self.numbers.len() + self.stamps.len()
    }

    pub(crate) fn truncate(&mut self, length: usize) {
        self.numbers.truncate(length);
        self.stamps.truncate(length);
    }

    fn settle_order(&mut self, notes: &mut Vec<String>) -> Result<(), Cause> {
        let (None, Some(example)) = (self.axis.order, &self.doubtful) else { return Ok(()) };
        let (order, words, (row, text)) = match &self.against {
            [None, Some(proof)] => (DateOrder::DayFirst, "day first", proof),
            [Some(proof), None] => (DateOrder::MonthFirst, "month first", proof),
            [None, None] => {
                return Err(Cause::Ambiguous(format!(
                    "dates like '{example}' can be read day first or month first; give --date-order dmy or --date-order mdy"
                )));
            }
            [Some(month), Some(day)] => {
                return Err(Cause::Ambiguous(format!(
                    "'{}' in row {} is day first, but '{}' in row {} is month first; correct one, or give --date-order",
                    day.1, day.0, month.1, month.0
                )));
            }
        };
        notes.push(format!("Read dates {words}, as '{text}' in row {row} shows."));
        self.axis.order = Some(order);
        Ok(())
    }

    fn unit_nanos(&self) -> f64 {
        self.axis.unit.map_or(1.0, |unit| unit.seconds() * 1e9)
    }

    /// All times, measured from the origin, and for dates the step on which they lie.
    pub(crate) fn finish(&mut self, notes: &mut Vec<String>) -> Result<(Vec<f64>, Option<f64>), Cause> {
        notes.extend((self.content == Content::TimesOfDay).then(|| "Read times like 1:30:00 as seconds.".into()));
        if self.content != Content::Dates {
            return Ok((std::mem::take(&mut self.numbers), None));
        }
        self.settle_order(notes)?;
        let (stamps, order) = (std::mem::take(&mut self.stamps), self.axis.order.unwrap_or(DateOrder::MonthFirst));
        match stamps.iter().filter(|stamp| stamp.zoned).count() {
            0 => {}
            all if all == stamps.len() => notes.push("Times are shown in UTC.".into()),
            some => notes.push(format!("Only {some} of the times name a zone; the others are taken as UTC.")),
        }
        let nanos = || stamps.iter().filter_map(|stamp| stamp.resolve(order));
        self.origin = nanos().min().unwrap_or(0);
        let step = nanos().fold(0, |step, time| crate::time::resolution::gcd(step, (time - self.origin) as u128));
        // Events that happen to be weeks apart were still recorded by the day, unless they are many.
        let step = if step % DAY_NANOS as u128 == 0 && stamps.len() < 20 { DAY_NANOS as u128 } else { step };
        Ok((
            nanos().map(|time| (time - self.origin) as f64 / self.unit_nanos()).collect(),
            (step > 0).then(|| step as f64 / self.unit_nanos()),
        ))
    }

    /// Where the origin lies on the axis.
    pub(crate) fn origin(&self) -> f64 {
        self.origin as f64 / self.unit_nanos()
    }

    /// The value of `--start` or `--end`, measured from the origin.
    pub(crate) fn limit(&self, option: &str, text: &str) -> Result<f64, Cause> {
        let value = match self.content {
            Content::Dates => dates::parse(text).filter(|_| self.axis.parse_time(text).is_some()).and_then(|stamp| {
                let nanos = self.axis.order.into_iter().chain(ORDERS).find_map(|order| stamp.resolve(order))?;
                Some((nanos - self.origin) as f64 / self.unit_nanos())
            }),
            _ => numbers::split(text.as_bytes())
                .filter(|_| self.origin != 0)
                .map(|(whole, fraction)| (whole - self.origin) as f64 + fraction)
                .or(text.parse::<f64>().ok().map(|value| value - self.origin as f64))
                .or_else(|| self.number(text.as_bytes())),
        };
        let kind = if self.content == Content::Dates { "a date, such as 2020-12-31" } else { "a finite number" };
        value.filter(|value| value.is_finite()).ok_or_else(|| {
            Cause::Option(format!("{option} is '{}', but like the file's times it must be {kind}", quoted(text)))
        })
    }
}
