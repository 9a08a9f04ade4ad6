//! The curve behind `intensity --cross-validation`: how well each bandwidth predicts events that it has not seen.

use pointproc_core::Events;
use pointproc_estimate::FitError;
use pointproc_estimate::intensity::{Bandwidth, KernelOptions, choose_bandwidth, cross_validation};
use pointproc_estimate::internal::searched_bandwidths;
use pointproc_io::Dataset;
use pointproc_models::Units;
use pointproc_models::internal::significant;
use pointproc_plot::Figure;
use pointproc_special::internal::geometric_grid;
use serde_json::{Value, json};

use crate::report::document::Document;
use crate::report::table;

/// The bandwidths at which the score is given, besides the chosen one.
const POINTS: usize = 61;
/// A terminal shows one in so many.
const STRIDE: usize = 5;

#[derive(Debug, Clone)]
pub(super) struct CrossValidation {
    bandwidths: Vec<f64>,
    scores: Vec<f64>,
    /// The place of the bandwidth that cross-validation chooses.
    chosen: usize,
}

impl CrossValidation {
    /// Over the range in which the bandwidth is searched.
    pub(super) fn new(events: &Events, options: &KernelOptions) -> Result<Self, FitError> {
        let best = choose_bandwidth(events, &options.clone().bandwidth(Bandwidth::CrossValidated))?;
        let [narrowest, widest] = searched_bandwidths(events, options);
        let mut bandwidths = geometric_grid(narrowest, widest, POINTS);
        bandwidths.retain(|width| (width / best - 1.0).abs() > 1e-9);
        let chosen = bandwidths.partition_point(|&width| width < best);
        bandwidths.insert(chosen, best);
        Ok(Self { scores: cross_validation(events, options, &bandwidths), bandwidths, chosen })
    }

    /// The score holds an unknown constant, so only its differences mean anything.
    fn excess(&self, index: usize) -> f64 {
        self.scores[index] - self.scores[self.chosen]
    }

    pub(super) fn describe(&self, document: &mut Document, data: &Dataset) {
        let best = data.axis.duration(self.bandwidths[self.chosen]);
        document.heading(format!("Cross-validation chooses a bandwidth of {best} (--json gives the whole curve)"));
        let row = |index: usize| {
            let width = data.axis.duration(self.bandwidths[index]);
            [width, significant(self.scores[index], 6), significant(self.excess(index), 3)]
        };
        let shown = (self.chosen % STRIDE..self.scores.len()).step_by(STRIDE);
        document.table(table(["bandwidth", "score", "above the chosen"], shown.map(row)));
        let lowest = (0..self.scores.len()).min_by(|&a, &b| self.scores[a].total_cmp(&self.scores[b]));
        // Not the next point, which lies within the precision of the search.
        if let Some(lowest) = lowest.filter(|lowest| lowest.abs_diff(self.chosen) > 1) {
            document.line(format!(
                "The curve has several dips. Its lowest is at {}, by {}, which the search did not find.",
                data.axis.duration(self.bandwidths[lowest]),
                significant(-self.excess(lowest), 2)
            ));
        }
        if self.chosen == 0 {
            document.line(
                "That is the narrowest that was tried. Events may come in clusters, or share their times. For a \
                 narrower one, give --bandwidth, or a shorter window with --start and --end.",
            );
        } else if self.chosen + 1 == self.scores.len() {
            document.line("That is the widest that was tried, as it is when the rate hardly changes.");
        }
    }

    pub(super) fn json(&self) -> Value {
        json!({ "bandwidth": self.bandwidths, "score": self.scores, "chosen": self.bandwidths[self.chosen] })
    }

    pub(super) fn figure(&self, data: &Dataset) -> Figure {
        // The score soars as the bandwidth shrinks, and would flatten the valley that the figure is for.
        let best = self.bandwidths[self.chosen];
        let shown = (0..self.scores.len()).filter(|&index| self.bandwidths[index] >= best / 10.0);
        let points: Vec<_> = shown.map(|index| (self.bandwidths[index].log10(), self.excess(index))).collect();
        let ticks =
            points.iter().step_by(points.len().div_ceil(4)).map(|&(x, _)| (x, data.axis.duration(10f64.powf(x))));
        Figure::new("Cross-validation", "bandwidth, on a log scale", "score above the chosen")
            .x_ticks(ticks.collect())
            .line("score", points)
            .points("chosen", [(best.log10(), 0.0)])
    }
}
