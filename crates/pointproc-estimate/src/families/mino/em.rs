//! Mino's EM algorithm (Damaj 2015, III.5).
//!
//! The events are taken as the visible part of a Poisson process of rate μ(1 + c). The unobserved rest has the
//! intensity μ(c − α·e^(−βs)). The E step fills it in by its mean, after which μ has a closed form and (α, β) maximise
//! a sum that does not involve μ.

use pointproc_models::internal::{Derivatives, Gaps};
use pointproc_special::internal::{geometric_grid, sorted};

use crate::methods::problem::Problem;
use crate::solve::{Coordinate, Solution, Stop, em, newton_within};
use crate::{Fit, FitError};

/// The time spent at each age since an event, as ages with weights. Each cell is 2% wide, and is stood for by two
/// points that have its first two moments.
fn time_by_age(gaps: &Gaps) -> Vec<(f64, f64)> {
    let ends = |sign: f64| {
        sorted(
            gaps.ends()
                .filter(|end| end.1 == sign)
                .map(|end| end.0)
                .chain(gaps.complete().iter().copied().filter(|_| sign > 0.0))
                .collect(),
        )
    };
    let (lists, longest) = ([(ends(1.0), 1.0), (ends(-1.0), -1.0)], gaps.longest());
    let shortest = lists[0].0[0].min(longest / 2.0);
    let edges =
        [vec![0.0], geometric_grid(shortest, longest, 2 + (50.0 * (longest / shortest).ln()) as usize)].concat();
    let cell = |edges: &[f64]| {
        let moment = |power: i32| -> f64 {
            let of_list = |(ages, sign): &(Vec<f64>, f64)| {
                let [first, last] = [0, 1].map(|end| ages.partition_point(|&age| age <= edges[end]));
                let partial: f64 = ages[first..last].iter().map(|age| (age - edges[0]).powi(power)).sum();
                sign * (partial + (ages.len() - last) as f64 * (edges[1] - edges[0]).powi(power)) / f64::from(power)
            };
            lists.iter().map(of_list).sum()
        };
        let (mass, mean) = (moment(1), moment(2) / moment(1));
        let spread = (moment(3) / mass - mean * mean).max(0.0).sqrt();
        [-spread, spread].map(|side| (edges[0] + mean + side, mass / 2.0))
    };
    edges.windows(2).flat_map(cell).filter(|point| point.1 > 0.0).collect()
}

/// Adds weight·ln(base + sign·α·e^(−βs)) and its derivatives in (α, β).
fn add_term(sums: &mut [f64; 6], [alpha, beta]: [f64; 2], base: f64, sign: f64, (s, weight): (f64, f64)) {
    let fade = sign * (-beta * s).exp();
    let (rate, q) = (base + alpha * fade, fade / (base + alpha * fade));
    let rest = s * q * (1.0 - alpha * q);
    sums.iter_mut()
        .zip([rate.ln(), q, -alpha * s * q, -q * q, -rest, alpha * s * rest])
        .for_each(|(sum, term)| *sum += weight * term);
}

pub(super) fn fit(problem: &Problem) -> Result<Fit, FitError> {
    let events = problem.request.events;
    let gaps = Gaps::new(events);
    let (ages, coordinates, count) = (time_by_age(&gaps), &problem.coordinates, events.count() as f64);
    let update = |old: &[f64]| {
        // Any c above α will do, and the smaller it is, the less is missing.
        let c = 1.5 * old[1].max(0.0) + 0.5;
        let hidden: Vec<(f64, f64)> =
            ages.iter().map(|&(s, time)| (s, time * old[0] * (c - old[1] * (-old[2] * s).exp()))).collect();
        let expected = |new: &[f64]| {
            let mut sums = [0.0; 6];
            gaps.complete().iter().for_each(|&gap| add_term(&mut sums, [new[0], new[1]], 1.0, 1.0, (gap, 1.0)));
            hidden.iter().for_each(|&point| add_term(&mut sums, [new[0], new[1]], c, -1.0, point));
            Derivatives::from_triangle(sums[0], &sums[1..3], &sums[3..])
        };
        let shape =
            newton_within(&expected, &[Coordinate { upper: c, ..coordinates[1] }, coordinates[2]], &old[1..], 1e-13, 1)
                .values;
        let mu = (count + hidden.iter().map(|point| point.1).sum::<f64>()) / ((1.0 + c) * gaps.exposure());
        (problem.likelihood.value(old), vec![if coordinates[0].free { mu } else { old[0] }, shape[0], shape[1]])
    };
    let from = |start: &Vec<f64>| {
        let (values, updates) = em(update, coordinates, start);
        Solution::judged(&|values| problem.evaluate(values), coordinates, values, updates, Stop::IterationLimit)
    };
    problem.finish(&Solution::best(problem.starts.iter().map(from)))
}
