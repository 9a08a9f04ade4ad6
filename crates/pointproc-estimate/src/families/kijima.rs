//! Imperfect repair. The likelihood often has two peaks in q, or its top on a boundary, so q is scanned first.

use pointproc_core::Events;
use pointproc_core::internal::map_each;
use pointproc_models::Spec;
use pointproc_models::internal::{Gaps, Repair, VirtualAges};

use crate::family::{Fitting, Method};
use crate::methods::problem::Problem;
use crate::request::Request;
use crate::solve::{Coordinate, newton_within};
use crate::{Fit, FitError, Skip, Term};

pub(super) const FIRST: Fitting = Fitting {
    name: Repair::LastGap.name(),
    methods: &[Method { fit: |request| fit(request, Repair::LastGap), ..SCAN }],
    // One long record tells of kijima1's scale by its first few events only.
    is_regular: false,
    applies,
    terms: Some(terms),
    ..Fitting::PLAIN
};

pub(super) const SECOND: Fitting =
    Fitting { name: Repair::WholeAge.name(), methods: &[SCAN], is_regular: true, ..FIRST };

const SCAN: Method = Method {
    name: "scan",
    summary: "maximum likelihood, from each peak of a scan over q",
    cost: 5.0,
    example: None,
    fit: |request| fit(request, Repair::WholeAge),
};

/// Dense at both ends: with a shape under 1 the likelihood turns sharply near 0, and in a long record near 1.
const GRID: [f64; 23] = [
    0.0, 1e-5, 1e-4, 1e-3, 0.003, 0.01, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.94,
    0.98, 0.995, 1.0,
];

/// A peak of the scan that lies further below its top is not climbed.
const DEPTH: f64 = 5.0;

fn applies(events: &Events) -> Result<(), Skip> {
    Skip::NeedsOneChannel.unless(events.channels() == 1)?;
    Skip::NoRepairs.unless(events.trials().iter().any(|trial| trial.count() > 1))
}

/// Imperfect repair is a trend as far as repairs fail (q > 0), and an effect of the last event as far as they work (q < 1).
fn terms(fit: &Fit, _: &Events) -> Vec<Term> {
    let [shape, _, q] = &fit.estimates[..] else { return Vec::new() };
    let of_last_event = if shape.value > 1.0 { Term::REFRACTORY } else { Term::CLUSTERING };
    let [low, high] = q.interval.unwrap_or([0.0, 1.0]);
    match (low > 0.0, high < 1.0) {
        (true, true) => vec![Term::TREND, of_last_event],
        (true, false) => vec![Term::TREND],
        (false, true) => vec![of_last_event],
        // It could be either, and stands for the nearer.
        (false, false) if q.value > 0.5 => vec![Term::TREND],
        (false, false) => vec![of_last_event],
    }
}

/// The best values at one q, and their log-likelihood.
fn rung(problem: &Problem, repair: Repair, q: f64) -> (Vec<f64>, f64) {
    let start = problem.spec.values();
    let [shape, scale] = [problem.coordinates[0], problem.coordinates[1]];
    if !scale.free {
        let objective = |values: &[f64]| problem.evaluate(values);
        let top = newton_within(&objective, &[shape, scale, Coordinate::HELD], &[start[0], start[1], q], 1e-7, 60);
        return (top.values, top.at.value);
    }
    let mut ages = VirtualAges::default();
    ages.place(problem.request.events, repair, q);
    let top = newton_within(&|values| ages.profile(values[0]), &[shape], &start[..1], 1e-7, 60);
    (vec![top.values[0], ages.scale(top.values[0]), q], top.at.value)
}

fn fit(request: &Request, repair: Repair) -> Result<Fit, FitError> {
    let events = request.events;
    Gaps::check(events)?;
    let spec = Spec::new(request.model).with_number("shape", 1.0).with_number("scale", 1.0 / events.mean_rate());
    let share = Coordinate { upper: 1.0, ..Coordinate::linear(1.0).at_least(0.0) };
    let coordinates = vec![Coordinate::log(0.02, 200.0), Coordinate::POSITIVE, share];
    let mut problem = Problem::of_family(request, &spec.with_number("q", 1.0), coordinates)?;
    let is_scanned = problem.coordinates[2].free;
    let grid: Vec<f64> = match is_scanned {
        true => GRID.into_iter().step_by(if request.is_replicate { 2 } else { 1 }).collect(),
        false => vec![problem.spec.values()[2]],
    };
    let mut rungs = map_each(grid, |q| rung(&problem, repair, q));
    rungs.retain(|rung| rung.1.is_finite());
    let top = rungs.iter().map(|rung| rung.1).reduce(f64::max).ok_or(FitError::Impossible)?;
    let is_peak = |&index: &usize| {
        let around = &rungs[index.saturating_sub(1)..rungs.len().min(index + 2)];
        around.iter().all(|other| other.1 <= rungs[index].1) && rungs[index].1 > top - DEPTH
    };
    problem.starts = (0..rungs.len()).filter(is_peak).map(|index| rungs[index].0.clone()).collect();
    problem.ladder = rungs.iter().map(|rung| (rung.0.clone(), top - rung.1)).collect();
    let mut fit = problem.by_newton()?;
    if !is_scanned {
        return Ok(fit);
    }

    // The interval must also hold a second peak that lies beyond a dip.
    let floor = fit.log_likelihood - 0.5 * request.level.z().powi(2);
    let plausible: Vec<f64> = rungs.iter().filter(|rung| rung.1 >= floor).map(|rung| rung.0[2]).collect();
    let estimate = &mut fit.estimates[2];
    let ends = estimate.interval.unwrap_or([estimate.value; 2]);
    estimate.interval = Some(pointproc_special::internal::extent(plausible.into_iter().chain(ends)).into());
    if estimate.interval == Some([0.0, 1.0]) {
        let note = "These events cannot tell how good a repair is: all from as good as new (q = 0) to as bad as old \
                    (q = 1) fits them.";
        fit.notes.push(note.into());
    }
    for (name, q) in [("log_likelihood_q0", 0.0), ("log_likelihood_q1", 1.0)] {
        rungs.iter().filter(|rung| rung.0[2] == q).for_each(|rung| fit.add_number(name, rung.1));
    }
    fit.add_list("scan_q", &rungs.iter().map(|rung| rung.0[2]).collect::<Vec<_>>());
    fit.add_list("scan_log_likelihood", &rungs.iter().map(|rung| rung.1).collect::<Vec<_>>());
    Ok(fit)
}
