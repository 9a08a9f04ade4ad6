//! The period and the order of an exp-Fourier rate.

use crate::uncertainty::period::search_cells;
use pointproc_core::Events;
use pointproc_distributions::internal::positive;
use pointproc_models::internal::{Likelihood, PeriodicLikelihood};
use pointproc_models::{Model, Periodic};

use crate::FitError;
use crate::error::{enough, needs};
use crate::exposure::Exposure;
use crate::fourier::Spectrum;
use crate::methods::problem::Problem;
use crate::request::Request;
use crate::solve::{Coordinate, Solution, brent, newton};

/// The most harmonics that AIC chooses from.
const MOST: usize = 8;

fn coordinates(order: usize) -> Vec<Coordinate> {
    // With events in only part of the cycle the likelihood rises for ever as the rest of the cycle empties.
    let coefficient = Coordinate { lower: -50.0, upper: 50.0, ..Coordinate::linear(1.0) };
    [Coordinate::HELD, Coordinate::linear(1.0)].into_iter().chain(vec![coefficient; 2 * order]).collect()
}

/// The maximum at one period and order, from `start` padded with zeros.
fn best(likelihood: &PeriodicLikelihood, order: usize, start: &[f64]) -> Solution {
    let start: Vec<f64> = start.iter().copied().chain(std::iter::repeat(0.0)).take(2 + 2 * order).collect();
    newton(&|values| likelihood.evaluate(values), &coordinates(order), &start)
}

/// The maximum at one period and order.
pub(crate) fn best_at(events: &Events, period: f64, order: usize) -> Solution {
    best(&PeriodicLikelihood::new(events, period, order), order, &[period, events.mean_rate().ln()])
}

/// The order with the lowest AIC, and its log-likelihood less the number of coefficients.
fn choose_order(events: &Events, period: f64) -> (usize, f64) {
    let resolved = events.resolution().map_or(MOST, |step| (period / (2.0 * step)) as usize);
    let most = MOST.min(events.count() / 10).min(resolved).max(1);
    let likelihood = PeriodicLikelihood::new(events, period, most);
    let (mut values, mut choice) = (vec![period, events.mean_rate().ln()], (1, f64::NEG_INFINITY));
    // Three orders in a row that do not help end the search.
    for order in 1..=most {
        if order > choice.0 + 3 {
            break;
        }
        let solution = best(&likelihood, order, &values);
        let merit = solution.at.value - 2.0 * order as f64;
        (values, choice) = (solution.values, if merit > choice.1 { (order, merit) } else { choice });
    }
    choice
}

/// The period at the highest peak of the periodogram, or a multiple of it, refined by likelihood; and its order.
fn search(events: &Events, order: Option<usize>) -> (f64, usize) {
    let (exposure, cells) = (Exposure::new(events), search_cells(events));
    let (length, rate) = (exposure.span.length(), events.mean_rate());
    let excess = exposure
        .counts(events, cells)
        .into_iter()
        .zip(exposure.of_cells(cells))
        .map(|(count, time)| count - rate * time);
    // Padded fourfold, so that entry k is k/4 cycles in the span.
    let spectrum = Spectrum::new(excess, 4 * cells);
    let (peak, power) = spectrum
        .power()
        .enumerate()
        .take(cells)
        .skip(12)
        .fold((12, 0.0), |best, next| if next.1 > best.1 { next } else { best });
    let refine = |cycles: f64, reach: f64, order: usize| {
        brent(cycles - reach, cycles + reach, 1e-4, |cycles| best_at(events, length / cycles, order).at.value)
    };
    if power < events.count() as f64 * (cells as f64).ln() && events.count() > 100_000 {
        // The peak is noise, and refining it would take many passes over the events.
        return (4.0 * length / peak as f64, order.unwrap_or(1));
    }
    let cycles = refine(peak as f64 / 4.0, 0.3, 1);
    // The highest peak may be a harmonic of the true period.
    let candidates = [1.0, 2.0, 3.0]
        .into_iter()
        .filter(|multiple| *multiple == 1.0 || (order.is_none() && cycles / multiple >= 3.0));
    let judged = candidates
        .map(|multiple| (cycles / multiple, choose_order(events, length * multiple / cycles), 4.0 * (multiple - 1.0)));
    let (cycles, (chosen, _), _) =
        judged.max_by(|a, b| (a.1.1 - a.2).total_cmp(&(b.1.1 - b.2))).expect("the peak itself is a candidate");
    let order = order.unwrap_or(chosen);
    (length / if order > 1 { refine(cycles, 0.4 / order as f64, order) } else { cycles }, order)
}

/// The problem in the coefficients, with the period held at the given or the best value.
pub(crate) fn periodic_problem<'a>(request: &Request<'a>) -> Result<Problem<'a>, FitError> {
    let (events, options) = (request.events, request.options);
    enough(events.count(), 4)?;
    needs(options.order.is_none_or(|order| (1..=64).contains(&order)), "periodic", "an order from 1 to 64")?;
    let (period, order) = match options.given_number("period") {
        Some(period) => (positive("period", period)?, options.order.unwrap_or_else(|| choose_order(events, period).0)),
        None => search(events, options.order),
    };
    let named = options.fixed.iter().filter_map(|given| given.name().get(3..)?.parse().ok().filter(|&k| k <= 64));
    let order = named.fold(order, usize::max);
    let spec = Periodic::new(period, events.mean_rate().ln(), vec![[0.0; 2]; order])?.spec();
    Problem::new(request, &spec, coordinates(order), Box::new(PeriodicLikelihood::new(events, period, order)))
}
