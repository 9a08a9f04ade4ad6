//! Imperfect repair. The likelihood often has two peaks in q, or its top on a boundary, so q is scanned first.

use pointproc_core::Events;
use pointproc_core::internal::map_each;
use pointproc_models::Spec;
use pointproc_models::internal::{Gaps, Repair, VirtualAges};
use pointproc_special::internal::chi_squared_sf;

use crate::family::{Fitting, Method};
use crate::methods::problem::Problem;
use crate::request::Request;
use crate::solve::{Coordinate, newton_within};
use crate::thresholds::{SIGNIFICANCE, TIME_CONSTANTS_TO_FADE};
use crate::{Fit, FitError, Skip, Term};

pub(super) const FIRST: Fitting = Fitting {
    name: Repair::LastGap.name(),
    methods: &[Method { fit: |request| fit(request, Repair::LastGap), ..SCAN }],
    // One long record tells of kijima1's scale by its first few events only.
    is_regular: false,
    applies,
    terms: Some(|fit, events| terms(fit, events, Repair::LastGap)),
    ..Fitting::PLAIN
};

pub(super) const SECOND: Fitting = Fitting {
    name: Repair::WholeAge.name(),
    methods: &[SCAN],
    is_regular: true,
    terms: Some(|fit, events| terms(fit, events, Repair::WholeAge)),
    ..FIRST
};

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

/// The rungs that one thread climbs in turn. It is fixed, so that results do not depend on the threads.
const RUNGS_PER_THREAD: usize = 12;

/// A peak of the scan that lies further below its top is not climbed.
const DEPTH: f64 = 5.0;

fn applies(events: &Events) -> Result<(), Skip> {
    Skip::NeedsOneChannel.unless(events.channels() == 1)?;
    Skip::NoRepairs.unless(events.trials().iter().any(|trial| trial.count() > 1))
}

/// The details that hold the best log-likelihood at q = 0, at q = 1, and at each q of the scan.
const AS_GOOD_AS_NEW: &str = "log_likelihood_q0";
const AS_BAD_AS_OLD: &str = "log_likelihood_q1";
const SCANNED: &str = "scan_log_likelihood";

/// Whether a likelihood-ratio test rejects the value of q whose log-likelihood is the detail `held`. Both heights come from
/// the scan, since the fit's own may have been corrected for rounding.
fn rejects(fit: &Fit, held: &str) -> bool {
    let (Some(scan), Some(&[height])) = (fit.detail(SCANNED), fit.detail(held)) else { return false };
    let top = scan.iter().copied().fold(height, f64::max);
    chi_squared_sf(1.0, 2.0 * (top - height)) <= SIGNIFICANCE
}

/// Imperfect repair is an effect of the last event as far as repairs work (q < 1), and of earlier ones as far as they fail
/// (q > 0). The age that they leave makes a trend for as long as it grows.
fn terms(fit: &Fit, events: &Events, repair: Repair) -> Vec<Term> {
    let [shape, _, q] = &fit.estimates[..] else { return Vec::new() };
    let of_last_event = if shape.value > 1.0 { Term::REFRACTORY } else { Term::CLUSTERING };
    // Under model II the age nears its lasting level by the factor q at each repair. If it is there for most of a unit's
    // record, the rate is level, and only the gaps depend on each other.
    let repairs_to_settle = TIME_CONSTANTS_TO_FADE / (1.0 - q.value);
    let repairs = events.count() as f64 / events.trials().len() as f64;
    let has_settled = repair == Repair::WholeAge && 2.0 * repairs_to_settle < repairs;
    let of_earlier_events = if has_settled { Term::MEMORY } else { Term::TREND };
    match (rejects(fit, AS_GOOD_AS_NEW), rejects(fit, AS_BAD_AS_OLD)) {
        (true, true) if has_settled => vec![of_last_event, of_earlier_events],
        (true, true) => vec![of_earlier_events, of_last_event],
        (true, false) => vec![of_earlier_events],
        (false, true) => vec![of_last_event],
        // It could be either, and stands for the nearer.
        (false, false) if q.value > 0.5 => vec![of_earlier_events],
        (false, false) => vec![of_last_event],
    }
}

/// The best shape and scale at one q.
struct Rung {
    shape: f64,
    scale: f64,
    q: f64,
    log_likelihood: f64,
}

impl Rung {
    fn values(&self) -> Vec<f64> {
        vec![self.shape, self.scale, self.q]
    }
}

/// The rungs at neighbouring values of q. Each search starts from the shape at which the one before it ended.
fn climb(problem: &Problem, repair: Repair, grid: &[f64]) -> Vec<Rung> {
    let [shape_axis, scale_axis] = [problem.coordinates[0], problem.coordinates[1]];
    let start = problem.spec.values();
    let mut shape = start[0];
    let mut ages = VirtualAges::default();
    let mut rungs = Vec::new();
    for &q in grid {
        let rung = if scale_axis.free {
            ages.place(problem.request.events, repair, q);
            let top = newton_within(&|values| ages.profile(values[0]), &[shape_axis], &[shape], 1e-7, 60);
            Rung { shape: top.values[0], scale: ages.scale(top.values[0]), q, log_likelihood: top.at.value }
        } else {
            let axes = [shape_axis, scale_axis, Coordinate::HELD];
            let top = newton_within(&|values| problem.evaluate(values), &axes, &[start[0], start[1], q], 1e-7, 60);
            Rung { shape: top.values[0], scale: top.values[1], q, log_likelihood: top.at.value }
        };
        if rung.log_likelihood.is_finite() {
            shape = rung.shape;
            rungs.push(rung);
        }
    }
    rungs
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
    let runs = map_each(grid.chunks(RUNGS_PER_THREAD).collect(), |run| climb(&problem, repair, run));
    let rungs: Vec<Rung> = runs.into_iter().flatten().collect();
    let top = rungs.iter().map(|rung| rung.log_likelihood).reduce(f64::max).ok_or(FitError::Impossible)?;
    let is_peak = |&index: &usize| {
        let around = &rungs[index.saturating_sub(1)..rungs.len().min(index + 2)];
        around.iter().all(|other| other.log_likelihood <= rungs[index].log_likelihood)
            && rungs[index].log_likelihood > top - DEPTH
    };
    problem.starts = (0..rungs.len()).filter(is_peak).map(|index| rungs[index].values()).collect();
    problem.ladder = rungs.iter().map(|rung| (rung.values(), top - rung.log_likelihood)).collect();
    let mut fit = problem.by_newton()?;
    if !is_scanned {
        return Ok(fit);
    }

    // The interval must also hold a second peak that lies beyond a dip.
    let floor = fit.log_likelihood - 0.5 * request.level.z().powi(2);
    let plausible: Vec<f64> = rungs.iter().filter(|rung| rung.log_likelihood >= floor).map(|rung| rung.q).collect();
    let estimate = &mut fit.estimates[2];
    let ends = estimate.interval.unwrap_or([estimate.value; 2]);
    estimate.interval = Some(pointproc_special::internal::extent(plausible.into_iter().chain(ends)).into());
    if estimate.interval == Some([0.0, 1.0]) {
        let note = "These events cannot tell how good a repair is: all from as good as new (q = 0) to as bad as old \
                    (q = 1) fits them.";
        fit.notes.push(note.into());
    }
    for (name, q) in [(AS_GOOD_AS_NEW, 0.0), (AS_BAD_AS_OLD, 1.0)] {
        rungs.iter().filter(|rung| rung.q == q).for_each(|rung| fit.add_number(name, rung.log_likelihood));
    }
    fit.add_list("scan_q", &rungs.iter().map(|rung| rung.q).collect::<Vec<_>>());
    fit.add_list(SCANNED, &rungs.iter().map(|rung| rung.log_likelihood).collect::<Vec<_>>());
    Ok(fit)
}
