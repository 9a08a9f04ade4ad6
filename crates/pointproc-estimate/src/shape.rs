//! What an effect's curve looks like, as far as its band can tell.

use pointproc_models::internal::EffectKind;

use crate::Effect;
use crate::level::Level;
use crate::thresholds::{LOW_HAZARD, NEARLY_AS_SURE};

/// An effect with its band at 95%, so that its shape does not depend on the level at which intervals are quoted.
#[derive(Debug)]
pub struct Shape<'a> {
    effect: &'a Effect,
    /// The lower edge of that band.
    pub lower: Vec<f64>,
    /// Its upper edge.
    pub upper: Vec<f64>,
}

impl<'a> Shape<'a> {
    /// The shape of `effect`.
    pub fn of(effect: &'a Effect) -> Self {
        // The band is symmetric in the logarithm.
        let stretch = Level::USUAL.z() / Level::new(Some(effect.level)).unwrap_or_default().z();
        let at_usual_level = |edges: &[f64]| {
            if stretch == 1.0 {
                return edges.to_vec();
            }
            edges.iter().zip(&effect.factor).map(|(edge, factor)| factor * (edge / factor).powf(stretch)).collect()
        };
        Self { effect, lower: at_usual_level(&effect.lower), upper: at_usual_level(&effect.upper) }
    }

    /// The index of the last point.
    pub fn last(&self) -> usize {
        self.effect.x.len() - 1
    }

    /// Whether the band leaves 1 anywhere. An effect that the smoothing has flattened has no size to report.
    pub fn is_visible(&self) -> bool {
        self.lower.iter().any(|&edge| edge > 1.0) || self.upper.iter().any(|&edge| edge < 1.0)
    }

    /// The point at which the factor is most surely high.
    pub fn highest(&self) -> usize {
        (0..=self.last()).max_by(|&a, &b| self.lower[a].total_cmp(&self.lower[b])).unwrap_or(0)
    }

    /// The point at which it is most surely low.
    pub fn lowest(&self) -> usize {
        self.lowest_before(self.last() + 1).unwrap_or(0)
    }

    /// The same among the points before `end`.
    pub fn lowest_before(&self, end: usize) -> Option<usize> {
        (0..end).min_by(|&a, &b| self.upper[a].total_cmp(&self.upper[b]))
    }

    /// Whether the curve has a clear slope, and never clearly turns against it.
    pub fn is_monotone(&self) -> bool {
        let [slope, error] = self.effect.slope;
        let turns = |early: usize, late: usize| {
            if slope > 0.0 { self.lower[early] > self.upper[late] } else { self.upper[early] < self.lower[late] }
        };
        slope.abs() > Level::USUAL.z() * error
            && !(0..self.last()).any(|early| (early..=self.last()).any(|late| turns(early, late)))
    }

    /// The lag at which one event's effect is surest.
    pub fn surest_lag(&self) -> usize {
        let band_width = |at: usize| (self.upper[at] / self.lower[at]).ln().max(f64::MIN_POSITIVE);
        let clarity = |at: usize| self.effect.factor[at].ln().abs() / band_width(at);
        let top = (0..=self.last()).map(clarity).fold(0.0, f64::max);
        (0..=self.last()).find(|&at| clarity(at) >= NEARLY_AS_SURE * top).unwrap_or(0)
    }

    /// Whether an effect of earlier events makes busy times busier.
    pub fn is_exciting(&self) -> bool {
        let factor = &self.effect.factor;
        match self.effect.kind() {
            // Its x is the length of the earlier gaps, so the busy times come first.
            EffectKind::Memory => factor[0] > factor[self.last()],
            _ => factor[self.surest_lag()] > 1.0,
        }
    }

    /// For a hazard: whether it is low before its peak. Under a high peak, low means below the average.
    pub fn dips_before_peak(&self) -> bool {
        let peak = self.highest();
        self.upper[..peak].iter().any(|&edge| edge < (LOW_HAZARD * self.lower[peak]).min(1.0))
    }

    /// For a hazard: whether it is low after its peak.
    pub fn fades_after_peak(&self) -> bool {
        let peak = self.highest();
        self.upper[peak..].iter().any(|&edge| edge < LOW_HAZARD * self.lower[peak])
    }

    /// For a hazard: whether its first half lies below the average.
    pub fn starts_low(&self) -> bool {
        self.effect.factor[..self.last() / 2].iter().map(|factor| factor.ln()).sum::<f64>() < 0.0
    }
}
