use pointproc_core::Events;
use pointproc_special::internal::Z_95;

use super::Curve;
use crate::FitError;
use crate::error::enough;
use crate::exposure::Exposure;

/// Nelson's mean cumulative function of a fleet, at up to 1,000 of its event times. Fails without an event.
///
/// The band uses the robust variance of Lawless and Nadeau (1995), which assumes only that units are independent.
/// With fewer than five units that variance is worthless, and the Poisson one is used.
pub fn mean_cumulative(events: &Events) -> Result<Curve, FitError> {
    enough(events.count(), 1)?;
    let (exposure, mut curve, robust) = (Exposure::new(events), Curve::default(), events.trials().len() >= 5);
    let (times, start) = (exposure.sorted_times(events), exposure.span.start());
    // After each event: the sum of 1/Y and of 1/Y², with Y the units at risk.
    let mut sums = vec![[0.0; 2]];
    times
        .iter()
        .map(|&time| 1.0 / exposure.at_risk(time))
        .for_each(|share| sums.push([sums[sums.len() - 1][0] + share, sums[sums.len() - 1][1] + share * share]));
    let until = |time: f64| sums[times.partition_point(|&event| event <= time)];
    let mut shown: Vec<f64> = times.iter().rev().step_by(times.len().div_ceil(1000)).rev().copied().collect();
    shown.dedup();
    let mut variances: Vec<f64> = shown.iter().map(|&time| if robust { 0.0 } else { until(time)[1] }).collect();
    let pooled: Vec<f64> = shown.iter().map(|&time| until(time)[1]).collect();
    for trial in events.trials().iter().filter(|_| robust) {
        let entry = trial.window().start() - start;
        let mut own = 0.0;
        let mut left = trial.offsets().iter().map(|offset| entry + offset).peekable();
        let stretches: Vec<[f64; 2]> = trial.observed().map(|ends| ends.map(|end| until(entry + end)[1])).collect();
        for ((&time, variance), pooled) in shown.iter().zip(&mut variances).zip(&pooled) {
            own += std::iter::from_fn(|| left.next_if(|&event| event <= time))
                .map(|event| 1.0 / exposure.at_risk(event))
                .sum::<f64>();
            let expected: f64 = stretches.iter().map(|&[first, last]| pooled.clamp(first, last) - first).sum();
            *variance += (own - expected).powi(2);
        }
    }
    for (time, variance) in shown.into_iter().zip(variances) {
        let (mean, factor) = (until(time)[0], (Z_95 * variance.sqrt() / until(time)[0]).exp());
        curve.time.push(start + time);
        curve.value.push(mean);
        curve.lower.push(mean / factor);
        curve.upper.push(mean * factor);
    }
    if !robust {
        curve
            .notes
            .push("There are fewer than five units, so the band assumes Poisson counts and is not robust.".into());
    }
    Ok(curve)
}
