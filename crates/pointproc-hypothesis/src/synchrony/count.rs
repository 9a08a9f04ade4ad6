//! The delayed coincidence count (Chevallier 2013, Definition II.6).

use crate::TestError;
use crate::error::{needs, positive};

/// When one spike from each channel makes a coincidence.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Coincidence {
    /// The latest is at most δ after the earliest (equation 1).
    #[default]
    Range,
    /// Each is within δ of their mean (equation 2).
    Mean,
}

/// Counts coincidences, forgiving the rounding of decimal times.
#[derive(Debug, Clone, Copy)]
pub(super) struct Counter {
    rule: Coincidence,
    delta: f64,
    pub(super) tolerance: f64,
}

impl Counter {
    /// `largest` is the size of the largest time, which sets the size of rounding errors.
    pub(super) fn new(rule: Coincidence, delta: f64, largest: f64) -> Self {
        let tolerance = 1e-12 * delta + 4.0 * f64::EPSILON * largest;
        Self { rule, delta: delta + tolerance, tolerance }
    }

    /// How far apart two spikes of a coincidence can be.
    pub(super) fn reach(&self) -> f64 {
        if self.rule == Coincidence::Mean { 2.0 * self.delta } else { self.delta }
    }

    /// The count, which saturates.
    pub(super) fn count(&self, trains: &[&[f64]]) -> u128 {
        if let [first, second] = trains {
            let (mut low, mut high, mut total, reach) = (0, 0, 0, self.reach());
            for time in *first {
                low += second[low..].iter().take_while(|&&other| time - other > reach).count();
                high += second[high..].iter().take_while(|&&other| other - time <= reach).count();
                total += (high - low) as u128;
            }
            return total;
        }
        // Each spike in turn is the earliest of its tuples; among equal times, that of the first channel.
        let (mut total, mut near) = (0u128, Vec::with_capacity(trains.len()));
        for (anchor, train) in trains.iter().enumerate() {
            let mut ranges = vec![(0, 0); trains.len()];
            for &time in *train {
                near.clear();
                for (channel, (other, (low, high))) in
                    trains.iter().zip(&mut ranges).enumerate().filter(|(channel, _)| *channel != anchor)
                {
                    *low +=
                        other[*low..].iter().take_while(|&&at| at < time || (at == time && channel < anchor)).count();
                    *high += other[*high..].iter().take_while(|&&at| at - time <= self.reach()).count();
                    near.push(&other[*low..*high]);
                }
                if near.iter().all(|spikes| !spikes.is_empty()) {
                    total = total.saturating_add(self.completions(&near, time, trains.len() as f64, 0.0, 0.0));
                }
            }
        }
        total
    }

    /// The ways to finish a tuple of `size` that starts at `first`, given the sum and the largest of its lags so far.
    fn completions(&self, near: &[&[f64]], first: f64, size: f64, sum: f64, latest: f64) -> u128 {
        let [lowest, highest] =
            [0, 1].map(|end| near.iter().map(move |spikes| spikes[end * (spikes.len() - 1)] - first));
        let (least, most, furthest) =
            (sum + lowest.sum::<f64>(), sum + highest.clone().sum::<f64>(), highest.fold(latest, f64::max));
        // The mean must be at most δ after the first spike, and at most δ before the latest.
        if self.rule == Coincidence::Range || (most <= size * self.delta && furthest - least / size <= self.delta) {
            return near.iter().fold(1u128, |product, spikes| product.saturating_mul(spikes.len() as u128));
        }
        match near.split_first() {
            Some((spikes, rest)) if least <= size * self.delta && latest - most / size <= self.delta => {
                spikes.iter().fold(0, |total: u128, at| {
                    total.saturating_add(self.completions(
                        rest,
                        first,
                        size,
                        sum + (at - first),
                        latest.max(at - first),
                    ))
                })
            }
            _ => 0,
        }
    }

    /// The count as a float; infinite if it saturated.
    pub(super) fn count_f64(&self, trains: &[&[f64]]) -> f64 {
        let count = self.count(trains);
        u64::try_from(count)
            .map_or_else(|_| if count == u128::MAX { f64::INFINITY } else { count as f64 }, |count| count as f64)
    }
}

/// The number of tuples, of one spike from each sorted train, that are coincidences. A gap of exactly `delta` counts,
/// whatever the unit of time.
///
/// One sweep counts them without listing them. For [`Coincidence::Mean`] on three or more trains, only the tuples near
/// the edge of the rule are looked at one by one.
///
/// ```
/// use pointproc_hypothesis::synchrony::{Coincidence, count_coincidences};
///
/// assert_eq!(count_coincidences(&[&[0.100, 0.2], &[0.105, 0.3]], 0.005, Coincidence::Range), Ok(1));
/// ```
///
/// # Errors
/// Unless there are two or more trains of finite, sorted times and `delta` is positive and finite, and if the count
/// [overflows](TestError::Overflow).
pub fn count_coincidences(trains: &[&[f64]], delta: f64, rule: Coincidence) -> Result<u128, TestError> {
    needs(
        trains.len() >= 2 && trains.iter().all(|train| train.is_sorted() && train.iter().all(|time| time.is_finite())),
        "two or more trains of finite, sorted times",
    )?;
    let largest = trains.iter().flat_map(|train| train.iter()).fold(0f64, |largest, time| largest.max(time.abs()));
    Some(Counter::new(rule, positive("delta", delta)?, largest).count(trains))
        .filter(|&count| count < u128::MAX)
        .ok_or(TestError::Overflow)
}
