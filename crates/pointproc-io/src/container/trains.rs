//! Spike trains whose container already says which times belong to which unit, as a table.

use std::collections::HashSet;

use crate::error::{limit, within};
use crate::table::{Hints, Row, Table};
use crate::{Cause, ReadOptions};

/// The times of one unit, in one trial if there are trials.
pub(super) struct Train {
    pub(super) unit: usize,
    pub(super) trial: usize,
    pub(super) times: Vec<f64>,
}

#[derive(Default)]
pub(super) struct Trains {
    pub(super) trains: Vec<Train>,
    /// The names of the columns of times and of units.
    pub(super) names: [String; 2],
    pub(super) labels: Vec<String>,
    /// The number of trials, or 0 for one recording.
    pub(super) trials: usize,
    /// What else is known of the units: a name, and a value for each.
    pub(super) properties: Vec<(String, Vec<String>)>,
    pub(super) hints: Hints,
}

/// Labels that sorters give to what is no single neuron.
const POOR: [&str; 4] = ["noise", "mua", "artifact", "bad"];

impl Trains {
    fn poor_units(&self) -> Option<String> {
        self.properties.iter().find_map(|(name, values)| {
            let count = values.iter().filter(|value| POOR.contains(&&*value.to_lowercase())).count();
            let advice = if values.iter().any(|value| value == "good") { "=good" } else { "!=noise" };
            (count > 0).then(|| {
                format!("Warning: {count} unit(s) are labelled as noise or as several neurons. --where {name}{advice} leaves them out.")
            })
        })
    }

    /// Parts each train by the `numbers` of its times' trials, which count from 1.
    pub(super) fn part_by_trial(&mut self, numbers: &[&[f64]]) -> Result<(), Cause> {
        self.trials = numbers.iter().copied().flatten().map(|&number| number as usize).max().unwrap_or(0);
        within(self.trials, limit::TRIALS, "trials")?;
        for (Train { unit, times, .. }, numbers) in std::mem::take(&mut self.trains).into_iter().zip(numbers) {
            let mut rest = &times[..];
            for run in numbers.chunk_by(|a, b| a == b) {
                let times = rest.split_off(..run.len()).unwrap_or_default().to_vec();
                self.trains.push(Train { unit, trial: run[0] as usize - 1, times });
            }
        }
        Ok(())
    }

    pub(super) fn table(mut self, options: &ReadOptions) -> Result<Table<'static>, Cause> {
        let is_filtered = !options.conditions.is_empty() || !options.filters.is_empty();
        self.hints.notes.extend(self.poor_units().filter(|_| !is_filtered));
        let firing: HashSet<usize> =
            self.trains.iter().filter(|train| !train.times.is_empty()).map(|train| train.unit).collect();
        let silent = self.labels.len() - firing.len();
        self.hints.notes.extend((silent > 0).then(|| format!("{silent} unit(s) have no spikes, and are left out.")));
        let roles = if self.trials > 0 { 3 } else { 2 };
        let names = self.names.iter().cloned().chain((self.trials > 0).then(|| "trial".into()));
        self.hints.header = Some(names.chain(self.properties.iter().map(|property| property.0.clone())).collect());
        self.hints.settings.extend((self.trials > 0).then(|| ("trials".into(), self.trials.to_string())));
        let hints = Hints { known_roles: roles, bare: true, ..self.hints };
        // Cells that nothing asks for are not worth writing out for every spike.
        let roles = [&options.channel, &options.trial, &options.mark, &options.by];
        let is_asked = is_filtered || !options.covariates.is_empty() || roles.iter().any(|role| role.is_some());
        let properties = if is_asked { self.properties } else { Vec::new() };
        let spikes = |train: Train| train.times.into_iter().map(move |time| (time, train.unit, train.trial));
        let mut spikes = self.trains.into_iter().flat_map(spikes).zip(1..);
        let rows = move |row: &mut Row| {
            let Some(((time, unit, trial), number)) = spikes.next() else { return Ok(false) };
            row.reset(number);
            row.push_number(time)?;
            row.push(self.labels[unit].as_bytes())?;
            if self.trials > 0 {
                row.push_whole(trial as i128 + 1)?;
            }
            properties.iter().try_for_each(|property| row.push(property.1[unit].as_bytes())).map(|()| true)
        };
        Table::new(Box::new(rows), hints)
    }
}

/// One column of a table.
pub(super) enum Cells {
    Numbers(Vec<f64>),
    Texts(Vec<String>),
}

impl Cells {
    fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Texts(texts) => texts.len(),
        }
    }
}

/// A table of named columns, which may differ in length.
pub(super) fn columns(columns: Vec<(String, Cells)>, hints: Hints) -> Result<Table<'static>, Cause> {
    let header = Some(columns.iter().map(|(name, _)| name.clone()).collect::<Vec<_>>());
    let header = header.filter(|names| names.iter().any(|name| !name.is_empty()));
    let mut places = 0..columns.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0);
    let rows = move |row: &mut Row| {
        let Some(place) = places.next() else { return Ok(false) };
        row.reset(place as u64 + 1);
        for (_, cells) in &columns {
            match cells {
                _ if place >= cells.len() => row.push(b"")?,
                Cells::Numbers(numbers) => row.push_number(numbers[place])?,
                Cells::Texts(texts) => row.push(texts[place].as_bytes())?,
            }
        }
        Ok(true)
    };
    Table::new(Box::new(rows), Hints { header, bare: true, ..hints })
}
