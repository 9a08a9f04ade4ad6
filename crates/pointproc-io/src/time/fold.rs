//! Times in the hour that a clock shows twice, when it is put back.

use super::zone::Zone;

/// What the order of the rows says of such times.
#[derive(Debug, Default)]
pub(super) struct Folds {
    /// The rows that lie in the second showing, each with its offset in seconds.
    pub(super) seconds: Vec<(usize, i32)>,
    /// How many could lie in either, and are taken to lie in the first.
    pub(super) doubtful: usize,
}

/// `shown` gives each row's time on the clock of the `zone`, in nanoseconds, unless it has an offset of its own.
///
/// In a file that is otherwise in order, the second showing starts where the times step back. If no other time is repeated, as in a
/// table of hourly counts, a repeat is such a step too.
pub(super) fn folds(shown: impl Iterator<Item = Option<i128>>, zone: &Zone) -> Folds {
    const SECOND: i128 = 1_000_000_000;
    let (mut is_in_order, mut has_repeats) = (true, false);
    let mut twice = Vec::new();
    let mut previous = None;
    for (row, time) in shown.enumerate().filter_map(|(row, time)| Some((row, time?))) {
        match zone.repeat_of(time.div_euclid(SECOND) as i64) {
            Some(change) => twice.push((row, time, change)),
            None => {
                is_in_order &= previous <= Some(time);
                has_repeats |= previous == Some(time);
                previous = Some(time);
            }
        }
    }
    let mut folds = Folds::default();
    for hour in twice.chunk_by(|(.., a), (.., b)| a == b) {
        let steps_back = |&place: &usize| {
            let ((_, earlier, _), (_, later, _)) = (hour[place - 1], hour[place]);
            later < earlier || (later == earlier && !has_repeats)
        };
        match (1..hour.len()).filter(steps_back).collect::<Vec<_>>()[..] {
            [step] if is_in_order => {
                folds.seconds.extend(hour[step..].iter().map(|&(row, _, (_, ahead))| (row, ahead)))
            }
            _ => folds.doubtful += hour.len(),
        }
    }
    folds
}
