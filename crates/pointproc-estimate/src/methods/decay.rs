//! The global search over β for the Mino and exponential Hawkes likelihoods, which have several maxima in it.
//!
//! For fixed β the best (μ, α) come from a concave problem in one variable, so the profile is scanned on a grid.

use pointproc_core::Events;
use pointproc_core::internal::map_each;
use pointproc_models::Spec;
use pointproc_models::internal::{Decaying, best_mixture};
use pointproc_special::internal::geometric_grid;

use super::problem::Problem;
use crate::FitError;
use crate::request::Request;
use crate::solve::Coordinate;

/// The ratio of neighbouring decays. A maximum of the profile is about a factor of ten wide.
const RATIO: f64 = 2.2;

/// The best parameters at each decay, with their gain over a Poisson process.
fn scan(likelihood: &(impl Decaying + ?Sized), events: &Events, decays: &[f64], sample: bool) -> Vec<([f64; 3], f64)> {
    let (rate, count) = (events.mean_rate(), events.count());
    let run = |decays: &[f64]| {
        let (mut values, mut weight) = (Vec::new(), 0.0);
        let point = |&beta: &f64| {
            let (integral, exposure) = likelihood.excitation(beta, sample, &mut values);
            let mean = integral / exposure;
            let gain;
            (weight, gain) = if mean > 0.0 && !values.is_empty() {
                best_mixture(&values, mean, likelihood.lowest_weight(mean), weight)
            } else {
                (0.0, 0.0)
            };
            (
                likelihood.parameters(
                    rate * (1.0 - weight),
                    if weight == 0.0 { 0.0 } else { rate * weight / mean },
                    beta,
                ),
                gain,
            )
        };
        decays.iter().map(point).collect::<Vec<_>>()
    };
    // Long sequences are spread over threads inside each pass, so that only one buffer is alive.
    if count < 4000 || (count > 500_000 && !sample) {
        run(decays)
    } else {
        map_each(decays.chunks(6).collect(), run).concat()
    }
}

/// The places of the local maxima of `heights` that lie within `margin` of the highest, best first.
pub(crate) fn peaks(heights: &[f64], margin: f64) -> Vec<usize> {
    let top = heights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let is_peak = |&at: &usize| {
        (at == 0 || heights[at] > heights[at - 1]) && heights.get(at + 1).is_none_or(|&next| heights[at] >= next)
    };
    let mut places: Vec<usize> = (0..heights.len()).filter(is_peak).filter(|&at| heights[at] >= top - margin).collect();
    places.sort_by(|&a, &b| heights[b].total_cmp(&heights[a]));
    places
}

/// Where the parabola through a peak and its two neighbours is highest, in grid steps from the peak.
pub(crate) fn vertex(heights: &[f64], at: usize) -> f64 {
    let Some(&[left, middle, right]) = heights.get(at.wrapping_sub(1)..at + 2) else { return 0.0 };
    Some(0.5 * (right - left) / (2.0 * middle - left - right)).filter(|shift| shift.abs() <= 0.5).unwrap_or(0.0)
}

/// The problem in (μ, α, β), with a start near each maximum that may be the highest. `alpha` is how α is searched.
pub(crate) fn decaying_problem<'a, L: Decaying + 'a>(
    request: &Request<'a>,
    likelihood: L,
    alpha: Coordinate,
) -> Result<Problem<'a>, FitError> {
    let (events, options) = (request.events, request.options);
    crate::error::enough(events.count(), 1)?;
    let (rate, fastest) = (events.mean_rate(), events.fastest_decay());
    let slowest = likelihood.slowest_decay().min(fastest / RATIO);
    let beta = Coordinate::log(slowest, fastest);
    let given = options.given_number("beta").filter(|beta| *beta > 0.0 && beta.is_finite());
    let grid = given.map_or_else(
        || geometric_grid(slowest, fastest, 2 + ((fastest / slowest).ln() / RATIO.ln()) as usize),
        |beta| vec![beta],
    );

    // A sample settles the matter when it shows a clear effect. A weak effect needs all the events.
    let top = |points: &[([f64; 3], f64)]| points.iter().map(|point| point.1).fold(0.0, f64::max);
    let sampled =
        (events.count() >= 8192).then(|| scan(&likelihood, events, &grid, true)).filter(|points| top(points) > 30.0);
    let margin = sampled.as_ref().map_or(0.0, |points| 3.0 * top(points).sqrt());
    let points = sampled.unwrap_or_else(|| scan(&likelihood, events, &grid, false));
    let (gains, highest) = (points.iter().map(|point| point.1).collect::<Vec<_>>(), top(&points));
    let between = |at: usize| {
        let shift = vertex(&gains, at);
        let (here, there) = (
            points[at].0,
            points[if shift < 0.0 {
                at - 1
            } else if shift > 0.0 {
                at + 1
            } else {
                at
            }]
            .0,
        );
        let blend = |(a, b): (&f64, f64)| if a * b > 0.0 { a * (b / a).powf(shift.abs()) } else { *a };
        here.iter().zip(there).map(blend).collect::<Vec<_>>()
    };
    let starts: Vec<Vec<f64>> = peaks(&gains, margin + 0.3 + 0.1 * highest).into_iter().take(4).map(between).collect();

    let spec = Spec::new(request.model)
        .with_number("mu", rate)
        .with_number("alpha", 0.0)
        .with_number("beta", beta.clamp(rate));
    let mut problem =
        Problem::new(request, &spec.build()?.spec(), vec![Coordinate::POSITIVE, alpha, beta], Box::new(likelihood))?;
    problem.ladder = points.iter().map(|(values, gain)| (values.to_vec(), highest - gain)).collect();
    let starts = match problem.coordinates[0].free && problem.coordinates[1].free {
        true => starts.into_iter().filter(|_| highest > 0.0).collect(),
        false => problem.best_rungs(&problem.coordinates, &problem.spec.values(), f64::INFINITY),
    };
    if !starts.is_empty() {
        problem.starts = starts;
    }
    Ok(problem)
}
