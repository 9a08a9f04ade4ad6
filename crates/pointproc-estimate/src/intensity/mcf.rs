//! The mean cumulative function of a fleet, and the difference between two.

use pointproc_core::{Events, Trial};

use super::Curve;
use crate::FitError;
use crate::error::{enough, needs};
use crate::exposure::Exposure;
use crate::level::Level;

/// The most times at which the function is given.
const POINTS: usize = 1000;

/// With fewer units the robust variance is worthless.
const FEWEST_UNITS: usize = 5;

pointproc_core::options! {
    /// The settings of [`mean_cumulative_with`].
    pub struct McfOptions {
        /// Sums the events' marks, such as the cost of each repair, and not their number.
        costs: bool = false,
        /// The level of the band. The default is 0.95.
        level: f64 => Option<f64> = None,
    }
}

/// Sums over the events so far, of which each has a cost c and Y units at risk.
#[derive(Clone, Copy, Default)]
struct Sums {
    /// Σ c/Y: the function itself.
    mean: f64,
    /// Σ c/Y²: what a unit that is always at risk expects to add to it.
    share: f64,
    /// Σ c²/Y²: its variance if the counts are Poisson.
    poisson: f64,
}

/// The time of each event of a trial from `start`, and its cost.
fn costed<'a>(trial: &'a Trial, start: f64, options: &'a McfOptions) -> impl Iterator<Item = [f64; 2]> + 'a {
    let entry = trial.window().start() - start;
    trial.inside().map(move |event| [entry + event.offset, event.mark.filter(|_| options.costs).unwrap_or(1.0)])
}

/// Nelson's mean cumulative function of a fleet, at up to 1,000 of its event times.
///
/// It is M(t) = Σ 1/Y(tᵢ) over the events up to t, with Y the units at risk.
///
/// The band uses the robust variance of Lawless and Nadeau (1995), which assumes only that units are independent.
/// With fewer than five units that variance is worthless, and the Poisson one is used.
///
/// ```
/// use pointproc_core::{Events, Trial, Window};
/// use pointproc_estimate::intensity::mean_cumulative;
///
/// let long = Trial::new(Window::new(0.0, 10.0)?, vec![2.0, 8.0])?;
/// let short = Trial::new(Window::new(0.0, 5.0)?, vec![4.0])?;
/// let curve = mean_cumulative(&Events::new(vec![long, short], 1)?)?;
/// // Two units are at risk at 2 and 4, and one at 8.
/// assert_eq!(curve.time, [2.0, 4.0, 8.0]);
/// assert_eq!(curve.value, [0.5, 1.0, 2.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// [`FitError::TooFew`] without an event.
pub fn mean_cumulative(events: &Events) -> Result<Curve, FitError> {
    mean_cumulative_with(events, &McfOptions::new())
}

/// The same as [`mean_cumulative`], which has an example, of costs or at another level.
///
/// With the marks cᵢ as costs it is M(t) = Σ cᵢ/Y(tᵢ).
///
/// # Errors
/// Without an event, if costs are asked of events without marks, and on a level that is not between 0 and 1.
pub fn mean_cumulative_with(events: &Events, options: &McfOptions) -> Result<Curve, FitError> {
    enough(events.count(), 1)?;
    needs(events.has_marks() || !options.costs, "a mean cumulative cost", "a cost for each event")?;
    let level = Level::new(options.level)?;
    let exposure = Exposure::new(events);
    let start = exposure.span.start();
    let mut all: Vec<[f64; 2]> = events.trials().iter().flat_map(|trial| costed(trial, start, options)).collect();
    all.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    let mut sums = vec![Sums::default()];
    for &[time, cost] in &all {
        let Sums { mean, share, poisson } = sums[sums.len() - 1];
        let at_risk = exposure.at_risk(time);
        let step = cost / at_risk;
        sums.push(Sums { mean: mean + step, share: share + step / at_risk, poisson: poisson + step * step });
    }
    let until = |time: f64| sums[all.partition_point(|event| event[0] <= time)];
    let mut times: Vec<f64> =
        all.iter().rev().step_by(all.len().div_ceil(POINTS)).rev().map(|event| event[0]).collect();
    times.dedup();
    let shown: Vec<Sums> = times.iter().map(|&time| until(time)).collect();

    let is_robust = events.trials().len() >= FEWEST_UNITS;
    let mut variances: Vec<f64> = shown.iter().map(|sums| if is_robust { 0.0 } else { sums.poisson }).collect();
    for trial in events.trials().iter().filter(|_| is_robust) {
        let entry = trial.window().start() - start;
        let mut own = 0.0;
        let mut left = costed(trial, start, options).peekable();
        let edge = |offset: f64| (entry + offset, until(entry + offset).share);
        let stretches: Vec<[(f64, f64); 2]> = trial.observed().map(|ends| ends.map(edge)).collect();
        for ((&time, sums), variance) in times.iter().zip(&shown).zip(&mut variances) {
            while let Some([when, cost]) = left.next_if(|event| event[0] <= time) {
                own += cost / exposure.at_risk(when);
            }
            let begun = stretches.iter().take_while(|ends| ends[0].0 < time);
            let expected: f64 = begun.map(|[from, to]| if time < to.0 { sums.share } else { to.1 } - from.1).sum();
            *variance += (own - expected).powi(2);
        }
    }

    let mut curve = Curve { level, ..Curve::default() };
    // Credits among the costs can bring the mean to 0 or below, where it has no logarithm.
    let is_positive = all.iter().all(|event| event[1] >= 0.0);
    for ((time, Sums { mean, .. }), variance) in times.into_iter().zip(shown).zip(variances) {
        let reach = level.z() * variance.sqrt();
        let edge = |step: f64| if is_positive && mean > 0.0 { mean * (step / mean).exp() } else { mean + step };
        curve.push(start + time, [mean, edge(-reach), edge(reach)], variance.sqrt());
    }
    if !is_robust {
        let note = "There are fewer than five units, so the band assumes Poisson counts and is not robust.";
        curve.notes.push(note.into());
    }
    Ok(curve)
}

impl Curve {
    fn push(&mut self, time: f64, [value, lower, upper]: [f64; 3], standard_error: f64) {
        self.time.push(time);
        self.value.push(value);
        self.lower.push(lower);
        self.upper.push(upper);
        self.standard_error.push(standard_error);
    }

    /// The value and the variance of a mean cumulative function at any time.
    fn step(&self, time: f64) -> [f64; 2] {
        let Some(last) = self.time.partition_point(|&step| step <= time).checked_sub(1) else { return [0.0; 2] };
        [self.value[last], self.standard_error.get(last).map_or(f64::NAN, |error| error * error)]
    }

    /// This mean cumulative function less that of an independent group, up to the time `end`.
    #[must_use]
    pub fn minus(&self, other: &Self, end: f64) -> Self {
        let mut times: Vec<f64> = self.time.iter().chain(&other.time).copied().filter(|&time| time <= end).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let mut difference = Self { level: self.level, ..Self::default() };
        for time in times {
            let [own, theirs] = [self.step(time), other.step(time)];
            let value = own[0] - theirs[0];
            let error = (own[1] + theirs[1]).sqrt();
            let reach = self.level.z() * error;
            difference.push(time, [value, value - reach, value + reach], error);
        }
        difference
    }
}
