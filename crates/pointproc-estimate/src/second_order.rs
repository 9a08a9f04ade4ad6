//! The Bartlett spectrum and the covariance density, estimated from events that are taken as stationary.

use std::f64::consts::TAU;

use pointproc_core::Events;
use pointproc_special::internal::gamma_quantile;

use crate::level::Level;

/// An estimate at one frequency or lag.
#[derive(Debug, Clone, Copy)]
pub struct Point {
    /// The angular frequency, or the lag.
    pub at: f64,
    /// The estimate.
    pub value: f64,
    /// Its interval.
    pub interval: [f64; 2],
}

/// Each observed stretch as its ends and its events' offsets.
fn stretches(events: &Events) -> impl Iterator<Item = ([f64; 2], &[f64])> {
    events.trials().iter().flat_map(|trial| trial.observed().map(|ends| (ends, between(trial.offsets(), ends))))
}

fn between(offsets: &[f64], ends: [f64; 2]) -> &[f64] {
    let [first, last] = ends.map(|end| offsets.partition_point(|&offset| offset <= end));
    &offsets[first..last]
}

/// The mean periodogram of segments of that `length`, at their first `count` frequencies. Empty if no segment fits.
///
/// The intervals take the segments as independent, and their transforms as normal.
pub fn spectrum(events: &Events, length: f64, count: usize, level: Level) -> Vec<Point> {
    let mut powers = vec![0.0; count];
    let mut segments = 0.0;
    for ([from, to], offsets) in stretches(events) {
        let whole = ((to - from) / length * (1.0 + 1e-12)).floor();
        segments += whole;
        let segment = |offset: f64| ((offset - from) / length).ceil();
        for part in offsets.chunk_by(|&a, &b| segment(a) == segment(b)).filter(|part| segment(part[0]) <= whole) {
            let mut sums = vec![[0.0; 2]; count];
            for offset in part {
                let (sine, cosine) = (TAU * (offset - from) / length).sin_cos();
                let mut wave = [1.0, 0.0];
                for sum in &mut sums {
                    wave = [wave[0] * cosine - wave[1] * sine, wave[0] * sine + wave[1] * cosine];
                    *sum = [sum[0] + wave[0], sum[1] + wave[1]];
                }
            }
            powers
                .iter_mut()
                .zip(sums)
                .for_each(|(power, [real, imaginary])| *power += real * real + imaginary * imaginary);
        }
    }
    if segments == 0.0 {
        return Vec::new();
    }
    let [low, high] = level.tails().map(|tail| gamma_quantile(segments, tail) / segments);
    let point = |(index, power): (usize, f64)| {
        let value = power / (TAU * length * segments);
        Point { at: TAU * (index + 1) as f64 / length, value, interval: [value / high, value / low] }
    };
    powers.into_iter().enumerate().map(point).collect()
}

/// The density of pairs, less the squared rate, in `count` bins of the lag up to `reach`.
///
/// The intervals take the pairs as independent, which makes them too narrow for events in bursts.
pub fn covariance_density(events: &Events, reach: f64, count: usize, level: Level) -> Vec<Point> {
    let width = reach / count as f64;
    let within = |lag: f64| -> usize {
        let of_stretch = |(_, offsets): ([f64; 2], &[f64])| {
            let mut ahead = 0;
            let later = |(index, offset): (usize, &f64)| {
                ahead += offsets[ahead..].iter().take_while(|&&other| other <= offset + lag).count();
                ahead - index - 1
            };
            offsets.iter().enumerate().map(later).sum::<usize>()
        };
        stretches(events).map(of_stretch).sum()
    };
    let totals: Vec<usize> = (0..=count).map(|edge| if edge == 0 { 0 } else { within(edge as f64 * width) }).collect();
    let point = |bin: usize| {
        let at = (bin as f64 + 0.5) * width;
        let room: f64 = stretches(events).map(|([from, to], _)| (to - from - at).max(0.0)).sum();
        let pairs = (totals[bin + 1] - totals[bin]) as f64;
        let density = |pairs: f64| pairs / (room * width) - events.mean_rate().powi(2);
        let interval = [-0.5, 0.5].map(|side| density(((pairs + 0.375).sqrt() + side * level.z()).max(0.0).powi(2)));
        (room > 0.0).then(|| Point { at, value: density(pairs), interval })
    };
    (0..count).filter_map(point).collect()
}
