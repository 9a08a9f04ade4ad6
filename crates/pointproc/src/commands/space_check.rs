//! The check of a model in space, in words and as JSON.

use pointproc_estimate::thresholds::SIGNIFICANCE;
use pointproc_hypothesis::Check;
use pointproc_hypothesis::internal::{SpaceCheck, jointly};
use pointproc_models::internal::SpaceScores;
use serde_json::{Value, json};

use crate::report::document::Document;
use crate::report::table;
use crate::wording::p_value;

/// What a model in space adds to a check.
#[derive(Debug, Clone)]
pub(super) struct Space {
    pub(super) scores: SpaceScores,
    pub(super) check: SpaceCheck,
}

impl Space {
    /// The p-values of the times, the places and the magnitudes.
    fn p_values(&self, in_time: Option<&Check>) -> [Option<f64>; 3] {
        [in_time.map(|check| check.p_value), jointly([self.check.counts, self.check.distances]), self.check.magnitudes]
    }

    pub(super) fn describe(&self, in_time: Option<&Check>, document: &mut Document) {
        let SpaceScores { in_time: of_times, in_space, rates, .. } = &self.scores;
        let count = rates.len() as f64;
        document.line(format!(
            "For each of the {count} events in the region, that is {:.4} for its time and {:.4} for its place.",
            of_times / count,
            in_space / count
        ));
        if let Some(p) = jointly(self.p_values(in_time)) {
            let outcome = if p > SIGNIFICANCE && in_space.is_finite() { "passes" } else { "fails" };
            document.line(format!(
                "The model {outcome} its check: p {} (limit laws, which are lenient to a fitted model).",
                p_value(p, "= ")
            ));
        }
        let parts = [
            ("time: the rescaled gaps", in_time.map(|check| check.p_value)),
            ("space: the counts in parts of the region", self.check.counts),
            ("space: the distances from parents", self.check.distances),
            ("magnitude: the Gutenberg-Richter law", self.check.magnitudes),
        ];
        let row = |(name, p): (&str, Option<f64>)| [name.into(), p.map_or("too few events".into(), |p| p_value(p, ""))];
        document.table(table(["check", "p"], parts.map(row)));
    }

    pub(super) fn json(&self, in_time: Option<&Check>) -> Value {
        let [time, space, magnitude] = self.p_values(in_time);
        json!({
            "events": self.scores.rates.len(),
            "log_likelihood_time": self.scores.in_time,
            "log_likelihood_space": self.scores.in_space,
            "p_value": jointly([time, space, magnitude]),
            "p_value_time": time,
            "p_value_space": space,
            "p_value_magnitude": magnitude,
        })
    }
}
