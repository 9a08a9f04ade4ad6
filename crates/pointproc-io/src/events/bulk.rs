//! The quick way through a long file: many plain lines at a time, on all threads.
//!
//! It only ever agrees with the reading of single rows. At a line that needs more thought, such as a quote, a comment
//! or a bad value, it stops and leaves that line to them.

use pointproc_core::internal::{beside, map_each};

use crate::cells::numbers;
use crate::events::records::Records;
use crate::roles::Roles;
use crate::table::{Table, is_total};
use crate::time::clock::Clock;
use crate::time::spelling::Spelling;
use crate::{Cause, Decimal};

/// The bytes that one thread takes at a time.
const PIECE: usize = 1 << 16;

/// What a plain line looks like.
struct Shape<'a> {
    roles: &'a Roles,
    clock: &'a Clock,
    marks: Decimal,
    separator: u8,
    width: usize,
    trial: Option<usize>,
}

/// The plain lines at the start of a piece.
#[derive(Default)]
struct Run<'a> {
    bytes: usize,
    times: Vec<f64>,
    marks: Vec<f64>,
    /// The channel and the trial of each line, if there are any.
    labels: Vec<[&'a [u8]; 2]>,
}

impl Shape<'_> {
    /// Takes in one line, or nothing if it is not plain.
    #[inline]
    fn take<'a>(&self, line: &'a [u8], cells: &mut Vec<&'a [u8]>, run: &mut Run<'a>) -> Option<()> {
        line.first().filter(|first| first.is_ascii_alphanumeric() || b"-+.".contains(first))?;
        let roles = self.roles;
        let trial = self.trial;
        cells.clear();
        cells.extend(line.split(|&byte| byte == self.separator).take(self.width + 1).map(<[u8]>::trim_ascii));
        (cells.len() == self.width && !is_total(cells[0])).then_some(())?;
        let time = self.clock.number(cells.get(roles.time.main)?).filter(|time| time.is_finite())?;
        let label = |column: Option<usize>| {
            let bare = |cell: &&[u8]| !cell.is_empty() && cell.is_ascii();
            column.map_or(Some(&[][..]), |column| cells.get(column).copied().filter(bare))
        };
        let labels = [label(roles.channel)?, label(trial)?];
        if let Some(column) = roles.mark {
            run.marks.push(numbers::number(cells.get(column)?, self.marks).filter(|mark| mark.is_finite())?);
        }
        if roles.channel.or(trial).is_some() {
            run.labels.push(labels);
        }
        run.times.push(time);
        Some(())
    }

    /// `times` is an empty list to fill.
    fn run<'a>(&self, piece: &'a [u8], times: Vec<f64>) -> Run<'a> {
        let (mut run, mut cells) = (Run { times, ..Run::default() }, Vec::new());
        if self.width == 1 && self.clock.is_plain() && self.roles.channel.or(self.trial).or(self.roles.mark).is_none() {
            // A lone number ends where its line does, so the line need not be searched for first.
            let line = |text: &[u8], (time, length): (f64, usize)| match text[length..] {
                [b'\n', ..] if time.is_finite() => Some((time, length + 1)),
                [b'\r', b'\n', ..] if time.is_finite() => Some((time, length + 2)),
                _ => None,
            };
            let mut rest = piece;
            while let Some((time, length)) = fast_float2::parse_partial(rest).ok().and_then(|found| line(rest, found)) {
                run.times.push(time);
                rest = &rest[length..];
            }
            run.bytes = piece.len() - rest.len();
            return run;
        }
        let unquoted = &piece[..memchr::memchr(b'"', piece).unwrap_or(piece.len())];
        let returns = memchr::memchr(b'\r', unquoted).is_some();
        for end in memchr::memchr_iter(b'\n', unquoted) {
            let line = &piece[run.bytes..end];
            let line = line.strip_suffix(b"\r").unwrap_or(line);
            if (returns && line.contains(&b'\r')) || self.take(line, &mut cells, &mut run).is_none() {
                break;
            }
            run.bytes = end + 1;
        }
        run
    }
}

/// Reads rows of the long layout, each of `width` cells, for as long as they are plain.
pub(crate) fn read(
    table: &mut Table,
    records: &mut Records,
    roles: &Roles,
    marks: Decimal,
    width: usize,
) -> Result<(), Cause> {
    let is_special = roles.time.is_joined()
        || !roles.is_plain()
        || !roles.filters.is_empty()
        || roles.trial.len() > 1
        || roles.place.is_some();
    let Some(source) = table.source().filter(|_| !is_special && records.clock.spelling == Spelling::Numbers) else {
        return Ok(());
    };
    let trial = roles.trial.first().copied();
    if width == 1 && records.clock.is_plain() && roles.channel.or(trial).or(roles.mark).is_none() {
        source.numbers_ahead(records.clock.numbers())?;
    }
    // The times of one stretch of text wait to be copied until the threads are busy with the next.
    let (mut times, mut waiting) = (std::mem::take(records.clock.numbers()), Vec::new());
    let copy =
        |times: &mut Vec<f64>, waiting: &mut Vec<Vec<f64>>| waiting.iter_mut().for_each(|part| times.append(part));
    // Lists are used again, since fresh memory costs as much as the parsing.
    let mut spare: Vec<Vec<f64>> = Vec::new();
    while let Some((mut text, separator)) = source.lines_ahead()? {
        let mut pieces = Vec::new();
        while !text.is_empty() {
            let past = text.get(PIECE..).and_then(|rest| memchr::memchr(b'\n', rest));
            pieces.extend(text.split_off(..past.map_or(text.len(), |past| PIECE + past + 1)));
        }
        let shape = Shape { roles, clock: &records.clock, marks, separator, width, trial };
        let (mut bytes, mut lines, mut whole) = (0, 0, true);
        let pieces = pieces.into_iter().map(|piece| (piece, spare.pop().unwrap_or_default())).collect();
        let parse = || map_each(pieces, |(piece, list): (&[u8], _)| (piece.len(), shape.run(piece, list)));
        let runs = beside(|| copy(&mut times, &mut waiting), parse);
        spare.append(&mut waiting);
        for (length, run) in runs {
            for (total, [channel, label]) in (times.len() + lines + 1..).zip(run.labels) {
                roles.channel.map_or(Ok(()), |_| records.channels.assign(channel, total))?;
                trial.map_or(Ok(()), |_| records.trials.assign(label, total))?;
            }
            records.marks.extend(run.marks);
            (bytes, lines, whole) = (bytes + run.bytes, lines + run.times.len(), run.bytes == length);
            waiting.push(run.times);
            if !whole {
                break;
            }
        }
        source.pass(bytes, lines);
        if !whole {
            break;
        }
    }
    copy(&mut times, &mut waiting);
    *records.clock.numbers() = times;
    Ok(())
}
