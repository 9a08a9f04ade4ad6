use pointproc_core::{Events, Process, State, Window};

use crate::model::same_channels;
use crate::properties::Properties;
use crate::superposition::side_by_side;
use crate::{Model, ModelError, Spec, Units};

/// Channels that ignore each other, each with a one-channel model of the same family.
#[derive(Debug)]
pub struct Independent {
    pub(crate) parts: Vec<Box<dyn Model>>,
}

impl Independent {
    fn with_data(&self, events: &Events) -> impl Iterator<Item = (&dyn Model, Events)> {
        self.parts.iter().map(AsRef::as_ref).zip(events.split_channels())
    }
}

impl Process for Independent {
    fn channels(&self) -> usize {
        self.parts.len()
    }

    fn begin(&self, start: f64) -> Box<dyn State + '_> {
        side_by_side(self.parts.iter().map(|part| &**part as &dyn Process), start)
    }
}

impl Model for Independent {
    fn spec(&self) -> Spec {
        let (first, values): (_, Vec<_>) =
            (self.parts[0].spec(), self.parts.iter().map(|part| part.spec().values()).collect());
        let column = |index: usize| values.iter().map(|row| row[index]).collect::<Vec<_>>();
        first
            .labels()
            .iter()
            .enumerate()
            .fold(Spec::new(first.name()), |spec, (index, name)| spec.with_list(name, &column(index)))
    }

    fn describe(&self, window: Window, units: &dyn Units) -> String {
        format!(
            "It treats each of the {} channels on its own. In {}: {}",
            self.parts.len(),
            units.channel(0),
            self.parts[0].describe(window, units)
        )
    }

    fn accepts(&self, events: &Events) -> Result<(), ModelError> {
        same_channels(self.parts.len(), events)?;
        self.with_data(events).try_for_each(|(part, events)| part.accepts(&events))
    }

    fn log_likelihood(&self, events: &Events) -> f64 {
        self.with_data(events).map(|(part, events)| part.log_likelihood(&events)).sum()
    }

    fn residuals(&self, events: &Events) -> Vec<Vec<f64>> {
        self.with_data(events).flat_map(|(part, events)| part.residuals(&events)).collect()
    }

    fn expected_count(&self, window: Window) -> Option<f64> {
        self.parts.iter().map(|part| part.expected_count(window)).sum()
    }

    fn diluted(&self, factor: f64) -> Option<Box<dyn Model>> {
        Some(Box::new(Self { parts: self.parts.iter().map(|part| part.diluted(factor)).collect::<Option<_>>()? }))
    }

    fn derived(&self, window: Window) -> Vec<(String, f64)> {
        let mut all = Vec::new();
        for (channel, part) in self.parts.iter().enumerate() {
            all.extend(part.derived(window).into_iter().map(|(name, value)| (format!("{name}[{channel}]"), value)));
        }
        all
    }

    fn properties(&self) -> Properties {
        Properties { depends_on_past: self.parts[0].properties().depends_on_past, ..Properties::GENERAL }
    }

    fn as_independent(&self) -> Option<&[Box<dyn Model>]> {
        Some(&self.parts)
    }
}
