//! The columns that label channels, and trials or units.

use super::evidence::{Evidence, Groups};
use super::joined::TimeColumns;
use super::names::{Free, Hint};
use super::status;
use crate::Cause;
use crate::cells::text::decode;
use crate::error::quoted;
use crate::table::Table;

/// The events for each unit, on average, from which a list of units and times is no record of failures.
const TRAIN: usize = 50;

/// Whether the table is only a column of `units` beside long trains of finely timed events.
fn holds_trains(table: &Table, free: &Free, units: usize) -> bool {
    let others: Vec<usize> = (0..table.width()).filter(|&column| column != units && !table.is_index(column)).collect();
    let [time] = others[..] else { return false };
    let times = table.numbers(time);
    let is_fine = |time: &&f64| (*time * 100.0 - (*time * 100.0).round()).abs() > 1e-4;
    let is_of_failures =
        free.iter().any(|column| table.stem(column).contains("fail") || table.stem(column).contains("hour"));
    !is_of_failures
        && table.len() >= TRAIN * Groups::by(table, &[units]).count
        && 2 * times.iter().filter(is_fine).count() > table.len()
}

/// The column of channels. Spike sorters call a neuron a unit.
pub(super) fn channel(table: &Table, free: &Free, has_given_trial: bool) -> Result<Option<usize>, Cause> {
    let suspects = free.suspects(table, &[Hint::Channel]);
    let exact = suspects.iter().copied().find(|&column| table.stem(column) == "channel");
    if let (None, [first, second, ..]) = (exact, &suspects[..]) {
        let fine = Groups::by(table, &[*first, *second]).count;
        let finest = [*first, *second].into_iter().find(|&column| Groups::by(table, &[column]).count == fine);
        let fault =
            format!("the channels could be in column {}; choose one with --channel", table.labels(suspects.clone()));
        return finest.map(Some).ok_or(Cause::Ambiguous(fault));
    }
    let has_spikes = (0..table.width()).any(|column| table.stem(column).contains("spike"));
    let has_trials = has_given_trial || !free.suspects(table, &[Hint::Trial]).is_empty();
    let unit = free.suspects(table, &[Hint::Unit]).into_iter().find(|&column| table.stem(column).starts_with("unit"));
    let is_neuron = |&column: &usize| has_spikes || has_trials || holds_trains(table, free, column);
    // In a long file that is sorted by unit, the first rows show only one.
    let unit =
        unit.filter(|column| is_neuron(column) && (!table.is_whole() || Groups::by(table, &[*column]).count > 1));
    // Simulators and sorters save spikes as two arrays, the times and whose they are.
    let owners = free.iter().find(|&column| {
        ["ids", "senders", "clusters", "neurons", "units", "gids", "clu"].contains(&&*table.stem(column))
    });
    let owners = owners.filter(|&column| 5 * Groups::by(table, &[column]).count < table.len());
    Ok(exact.or(suspects.first().copied()).or(unit).or(owners))
}

/// The column of trials or units. `has_endings` says that rows may end observation, so that one row can be a unit.
pub(super) fn trial(
    table: &Table,
    free: &Free,
    channel: Option<usize>,
    has_endings: bool,
) -> Result<Option<usize>, Cause> {
    let mut chosen: Option<usize> = None;
    for column in free.suspects(table, &[Hint::Trial, Hint::Unit, Hint::Identifier]) {
        let is_doubtful = !table.suggests(column, Hint::Trial) && !table.suggests(column, Hint::Unit);
        if chosen.is_none() && !is_doubtful {
            chosen = Some(column);
            continue;
        }
        let own = Groups::by(table, &[column]);
        let repeats = table.len() - own.count;
        let follows_channel = channel.is_some_and(|channel| !Groups::by(table, &[channel]).are_split_by(table, column));
        if own.count == 1 || follows_channel || (repeats == 0 && (chosen.is_some() || !has_endings)) {
            continue;
        }
        let name = table.typed(column);
        match chosen {
            None if has_endings || 10 * repeats >= table.len() => chosen = Some(column),
            None => {
                return Err(Cause::Ambiguous(format!(
                    "{repeats} row(s) repeat a label in column {}; if it names units, give --trial {name}, and if it \
                     names events, remove the doubled rows or give --ignore {name}",
                    table.label(column)
                )));
            }
            Some(first) if Groups::by(table, &[first]).are_split_by(table, column) => {
                let other = table.typed(first);
                return Err(Cause::Ambiguous(format!(
                    "both {} look like units; give --trial {other},{name} for each pair of them, --trial with one of \
                     them, or --channel {name}",
                    table.labels([first, column])
                )));
            }
            Some(_) => {}
        }
    }
    Ok(chosen)
}

/// The most columns that are tried as units, and as their status.
const MOST_TRIED: usize = 30;

/// With so many endings, a few units that lack one are no evidence against them.
const MANY_ENDINGS: usize = 20;

/// A column whose values each end on one value of another.
pub(super) struct Ended {
    pub(super) units: usize,
    status: usize,
    ending: String,
    /// Whether that value says so itself, as `End` does.
    pub(super) is_plain: bool,
}

impl Ended {
    /// What to say if it is not taken for units.
    pub(super) fn warning(&self, table: &Table) -> String {
        let [units, status] = [self.units, self.status].map(|column| table.typed(column));
        format!(
            "Warning: each value of column {} ends on a row where {} is '{}'. All rows are read as one series of events. If \
             those rows end the observation of units, give --trial {units}, and if not, --ignore {status}.",
            table.label(self.units),
            table.label(self.status),
            self.ending
        )
    }
}

/// Whether the first rows could be those of a fleet in order of time, before most units have ended: one column marks most rows as
/// events, and another holds labels that repeat, though never after a row that is no event.
pub(super) fn may_end_later(table: &Table, free: &Free) -> bool {
    let others = || free.iter().take(MOST_TRIED);
    let marks_events = |one: &status::Tally| 2 * one.rows > table.len() && status::is_event_word(one.cell);
    others().flat_map(|column| status::tally(table, column)).filter(marks_events).any(|events| {
        others().filter(|&column| column != events.column).any(|column| {
            let units = Groups::by(table, &[column]);
            let mut has_ended = vec![false; units.count];
            let mut rows = units.of_row.iter().zip(table.cells(events.column));
            (2..=table.len() / 2).contains(&units.count)
                && rows.all(|(&unit, cell)| !std::mem::replace(&mut has_ended[unit], cell != events.cell))
        })
    })
}

/// The column of units whose name says nothing, if one value of another column ends each of them. `named_status` is a column
/// that is known to be a status, which is evidence enough on two units.
pub(super) fn by_their_endings(
    table: &Table,
    free: &Free,
    time: &TimeColumns,
    named_status: Option<usize>,
) -> Option<Ended> {
    let others = || free.iter().take(MOST_TRIED);
    let statuses = named_status.map_or_else(|| others().collect(), |column| vec![column]);
    let endings: Vec<_> =
        statuses.into_iter().flat_map(|column| status::tally(table, column)).filter(|one| one.rows > 1).collect();
    for column in others().filter(|_| !endings.is_empty()) {
        let units = Groups::by(table, &[column]);
        // This is the cheap test: an ending has about one row for each unit.
        let has_enough_rows =
            |one: &&status::Tally| one.column != column && (one.rows..=2 * one.rows).contains(&units.count);
        let fitting: Vec<_> = endings.iter().filter(has_enough_rows).collect();
        if fitting.is_empty() || units.count == table.len() {
            continue;
        }
        let evidence = Evidence::new(units, time.rough(table), false);
        let ends = |ending: &&status::Tally| {
            let holds = |row: usize| table.cell(row, ending.column) == ending.cell;
            let [is_exact, is_beyond_chance] = [evidence.closes_each_unit(holds), evidence.ends_units(holds)];
            match named_status {
                Some(_) => is_exact || is_beyond_chance,
                None => is_beyond_chance && (is_exact || ending.rows >= MANY_ENDINGS),
            }
        };
        if let Some(ending) = fitting.into_iter().find(ends) {
            let is_plain = status::is_plain_ending(table, ending.column, ending.cell);
            return Some(Ended {
                units: column,
                status: ending.column,
                ending: quoted(&decode(ending.cell)),
                is_plain,
            });
        }
    }
    None
}

/// Whether a column holds a few whole numbers, each many times.
pub(super) fn are_labels(table: &Table, column: usize) -> bool {
    let count = Groups::by(table, &[column]).count;
    count > 1 && 10 * count <= table.len() && table.numbers(column).iter().all(|value| value.fract() == 0.0)
}
