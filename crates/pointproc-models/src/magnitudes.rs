//! The law of Gutenberg and Richter, for magnitudes that are rounded, incomplete or stand-ins.

use std::f64::consts::{LN_10, LOG10_E};

use pointproc_core::Events;
use pointproc_special::internal::{extent, gamma_quantile, mean_variance, normal_sf};

/// Magnitudes closer than this are equal.
pub const MAGNITUDE_TOLERANCE: f64 = 1e-6;

/// The width of the bins in which completeness is judged.
const WIDE: f64 = 0.1;

/// What the fullest bin falls short of completeness by (Woessner and Wiemer 2005).
const CORRECTION: f64 = 0.2;

/// `value` without the noise of binary fractions.
fn tidy(value: f64) -> f64 {
    (value * 1e9).round() / 1e9
}

/// The magnitudes of a catalogue in order of time, history included.
#[derive(Debug, Clone)]
pub struct Magnitudes {
    /// The magnitudes.
    pub values: Vec<f64>,
    /// The step to which they are rounded, or 0.
    pub bin: f64,
}

/// An estimate of b.
#[derive(Debug, Clone, Copy)]
pub struct Slope {
    /// The estimate.
    pub b: f64,
    /// Its standard error if the law holds.
    pub error: f64,
    /// The same from the magnitudes' own spread (Shi and Bolt 1982).
    pub observed_error: f64,
    /// The magnitudes that it rests on.
    pub count: usize,
}

impl Slope {
    /// Maximum likelihood from magnitudes less the lowest possible (Aki 1965; Tinti and Mulargia 1987).
    fn new(excesses: &[f64], bin: f64) -> Option<Self> {
        let (mean, variance) = mean_variance(excesses);
        let count = excesses.len();
        if count < 2 || !(mean > MAGNITUDE_TOLERANCE) {
            return None;
        }
        let b = if bin > 0.0 { (bin / mean).ln_1p() / bin } else { 1.0 / mean } * LOG10_E;
        let error = LOG10_E / (count as f64 * mean * (mean + bin)).sqrt();
        Some(Self { b, error, observed_error: LN_10 * b * b * (variance / count as f64).sqrt(), count })
    }

    /// The value below which b lies with that `chance`. Without rounding it is exact.
    pub fn quantile(&self, chance: f64) -> f64 {
        let shape = (self.b / self.error).powi(2);
        self.b * gamma_quantile(shape, chance) / shape
    }
}

fn common_step(values: &[f64]) -> f64 {
    let lowest = extent(values.iter().copied()).0;
    let mut step = 0u64;
    for value in values {
        let thousandths = (value - lowest) * 1000.0;
        if (thousandths - thousandths.round()).abs() > 2e-3 {
            return 0.0;
        }
        let mut rest = thousandths.round() as u64;
        while rest > 0 {
            (step, rest) = (rest, step % rest);
        }
    }
    step as f64 / 1000.0
}

impl Magnitudes {
    /// Those of `events`.
    pub fn of(events: &Events) -> Self {
        let values: Vec<f64> =
            events.trials().iter().flat_map(|trial| trial.iter()).filter_map(|event| event.mark).collect();
        Self { bin: common_step(&values), values }
    }

    /// The lowest of all.
    pub fn lowest(&self) -> f64 {
        extent(self.values.iter().copied()).0
    }

    /// The lowest magnitude that can occur at or above `least`.
    pub fn threshold(&self, least: f64) -> f64 {
        let lowest = self.lowest();
        if self.bin > 0.0 {
            tidy(lowest + ((least - lowest - MAGNITUDE_TOLERANCE) / self.bin).ceil() * self.bin)
        } else {
            least
        }
    }

    /// Those from `least` up.
    pub fn from(&self, least: f64) -> impl Iterator<Item = f64> + Clone + '_ {
        self.values.iter().copied().filter(move |&value| value >= least - MAGNITUDE_TOLERANCE)
    }

    /// The b-value of those from `least` up, unless they are all alike.
    pub fn slope(&self, least: f64) -> Option<Slope> {
        let threshold = self.threshold(least);
        Slope::new(&self.from(least).map(|value| value - threshold).collect::<Vec<_>>(), self.bin)
    }

    /// The same from the rises between successive ones, which missed events hardly move (van der Elst 2021).
    pub fn positive_slope(&self, least: f64) -> Option<Slope> {
        let smallest = if self.bin > 0.0 { (WIDE / self.bin - MAGNITUDE_TOLERANCE).ceil() * self.bin } else { WIDE };
        let rises = self.from(least).zip(self.from(least).skip(1)).map(|(before, after)| after - before - smallest);
        Slope::new(&rises.filter(|&rise| rise >= -MAGNITUDE_TOLERANCE).collect::<Vec<_>>(), self.bin)
    }

    /// The middle and the count of each bin that holds any. The bins are 0.1 wide, or as wide as the rounding.
    pub fn histogram(&self) -> Vec<(f64, usize)> {
        let mut middles: Vec<f64> = match self.bin > WIDE + MAGNITUDE_TOLERANCE {
            true => self.values.iter().copied().map(tidy).collect(),
            false => self
                .values
                .iter()
                .map(|value| tidy((value / WIDE + 0.5 + MAGNITUDE_TOLERANCE).floor() * WIDE))
                .collect(),
        };
        middles.sort_unstable_by(f64::total_cmp);
        middles.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())).collect()
    }

    /// The magnitude of completeness by maximum curvature: the fullest bin, plus 0.2.
    pub fn completeness(&self) -> f64 {
        let fullest = self.histogram().into_iter().rev().max_by_key(|bin| bin.1);
        fullest.map_or(f64::NAN, |bin| tidy(bin.0 + CORRECTION))
    }

    /// The share of the events from `least` up that is missing, if the law above the completeness shows that clearly.
    pub fn missing_share(&self, least: f64) -> Option<f64> {
        let completeness = self.threshold(self.completeness());
        let reach = completeness - self.threshold(least);
        let above = self.slope(completeness).filter(|slope| slope.count >= 20 && reach > MAGNITUDE_TOLERANCE)?;
        let seen = self.from(least).count() as f64;
        let shortfall = LN_10 * above.b * reach - (seen / above.count as f64).ln();
        let error = ((LN_10 * reach * above.error).powi(2) + 1.0 / above.count as f64 - 1.0 / seen).sqrt();
        (normal_sf(shortfall / error) < 0.001 && shortfall > 0.2).then(|| -(-shortfall).exp_m1())
    }

    /// The values that stand for "unknown": those that no earthquake has, and zeros that stand out from their neighbours.
    pub fn placeholders(&self) -> Vec<f64> {
        let count = |test: &dyn Fn(f64) -> bool| self.values.iter().filter(|&&value| test(value)).count();
        let near = |reach: f64| count(&|value| value != 0.0 && value.abs() < reach);
        let zeros = count(&|value| value == 0.0);
        let is_block = zeros >= 3 && zeros > 4 * near(0.15f64.max(1.5 * self.bin));
        let is_alone = zeros > 0 && self.values.len() - zeros >= 20 && near(1f64.max(1.5 * self.bin)) == 0;
        let typical =
            pointproc_special::internal::quantile(&pointproc_special::internal::sorted(self.values.clone()), 0.75);
        let is_absurd = |value: f64| (value <= -5.0 || value >= 9.9) && (value - typical).abs() > 4.0;
        let is_stand_in = |&value: &f64| is_absurd(value) || (value == 0.0 && (is_block || is_alone));
        let mut found: Vec<f64> = self.values.iter().copied().filter(is_stand_in).collect();
        found.sort_unstable_by(f64::total_cmp);
        found.dedup();
        found
    }
}
