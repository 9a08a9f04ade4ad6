//! The minimum-distance estimator (Ba, Dabye, Diakhaby and Lo): the Λ nearest, in L², to the mean count of the trials.
//!
//! The events are reduced once to that mean count on a grid, so an iteration costs the same for any number of trials.
//! The covariance is the sandwich A⁻¹CA⁻¹ of their equation 8, with the derivatives of Λ taken from the model itself.

use pointproc_core::{Events, Window};
use pointproc_models::internal::Derivatives;
use pointproc_models::{Model, Piecewise, Spec};

use crate::error::needs;
use crate::registry::Request;
use crate::shared::breaks::{Timeline, default_penalty};
use crate::shared::exposure::Exposure;
use crate::shared::families::problem;
use crate::shared::hold::hold;
use crate::shared::uncertainty::Covariance;
use crate::solve::{Coordinate, Solution, bfgs, linear};
use crate::{Estimator, Fit, FitError, FitOptions};

pub(super) const ESTIMATOR: Estimator = Estimator {
    method: "min-distance",
    models: &["jump", "poisson", "log-linear", "power-law", "periodic", "piecewise"],
    summary: "the cumulative rate nearest to the mean count, by BFGS, with sandwich errors",
    cost: 10.0,
    example: None,
    fit,
};

/// Events of many trials, counted up to the middles of equal cells.
#[derive(Debug, Clone)]
pub struct MeanCount {
    window: Window,
    /// The events between one middle and the next, and the trials under observation there.
    counts: Vec<f64>,
    at_risk: Vec<f64>,
}

impl MeanCount {
    /// No events yet, of `trials` trials in `window`.
    pub fn new(window: Window, trials: f64, cells: usize) -> Self {
        Self { window, counts: vec![0.0; cells], at_risk: vec![trials; cells] }
    }

    /// Takes in an event.
    #[inline]
    pub fn add(&mut self, offset: f64) {
        let cell = (offset / self.window.length() * self.counts.len() as f64 + 0.5) as usize;
        self.counts.get_mut(cell).into_iter().for_each(|count| *count += 1.0);
    }

    fn of(events: &Events, cells: usize) -> Self {
        let (exposure, mut reduced) = (Exposure::new(events), Self::new(events.span(), 1.0, cells));
        exposure.times(events).for_each(|time| reduced.add(time));
        for cell in 0..cells {
            let (from, to) = (if cell == 0 { 0.0 } else { reduced.time(cell - 1) }, reduced.time(cell));
            reduced.at_risk[cell] = (exposure.until(to) - exposure.until(from)) / (to - from);
        }
        reduced
    }

    fn time(&self, cell: usize) -> f64 {
        (cell as f64 + 0.5) * self.window.length() / self.counts.len() as f64
    }

    fn observed(&self) -> Vec<f64> {
        let mut sum = 0.0;
        self.counts
            .iter()
            .zip(&self.at_risk)
            .map(|(count, trials)| {
                sum += count / trials;
                sum
            })
            .collect()
    }

    /// The model's Λ on the grid; NaN if the values are not valid.
    fn expected(&self, spec: &Spec, values: &[f64]) -> Vec<f64> {
        let model = spec.with_values(values).build().ok();
        let rate = model.as_ref().and_then(|model| model.as_rate());
        (0..self.counts.len())
            .map(|cell| rate.map_or(f64::NAN, |rate| rate.cumulative(self.window.start(), self.time(cell))))
            .collect()
    }

    /// The derivative of Λ in each value, by central differences; zero for a held one.
    fn slopes(&self, spec: &Spec, coordinates: &[Coordinate], values: &[f64]) -> Vec<Vec<f64>> {
        let slope = |(index, coordinate): (usize, &Coordinate)| {
            let ends = [-1e-5, 1e-5].map(|step| coordinate.moved(values[index], step * coordinate.unit));
            if !coordinate.free || ends[0] == ends[1] {
                return vec![0.0; self.counts.len()];
            }
            let [below, above] =
                ends.map(|end| self.expected(spec, &[&values[..index], &[end], &values[index + 1..]].concat()));
            above.iter().zip(below).map(|(above, below)| (above - below) / (ends[1] - ends[0])).collect()
        };
        coordinates.iter().enumerate().map(slope).collect()
    }

    fn covariance(&self, spec: &Spec, coordinates: &[Coordinate], values: &[f64]) -> Covariance {
        let (mut slopes, expected, cells) =
            (self.slopes(spec, coordinates, values), self.expected(spec, values), self.counts.len());
        let bread = Covariance::from_hessian(
            &negative_gram(&slopes, &vec![1e3 / expected[cells - 1]; cells]),
            coordinates,
            values,
        );
        slopes.iter_mut().for_each(|slope| (1..cells).rev().for_each(|cell| slope[cell - 1] += slope[cell]));
        let noise = |cell: usize| {
            ((expected[cell] - if cell == 0 { 0.0 } else { expected[cell - 1] }).max(0.0) / self.at_risk[cell]).sqrt()
                * (1e3 / expected[cells - 1]).powi(2)
        };
        let filling = linear::submatrix(
            &negative_gram(&slopes, &(0..cells).map(noise).collect::<Vec<_>>()),
            &bread.indices,
            -1.0,
        );
        Covariance { matrix: linear::sandwich(&bread.matrix, &filling), indices: bread.indices }
    }

    fn minimize(&self, spec: &Spec, coordinates: &[Coordinate], start: &[f64]) -> Solution {
        let (observed, cells) = (self.observed(), self.counts.len());
        // Scaled so that a change of one standard error changes the objective by roughly one.
        let weight = 100.0 * self.at_risk[0] / (observed[cells - 1].max(1e-300) * cells as f64);
        let objective = |values: &[f64]| {
            let errors: Vec<f64> =
                observed.iter().zip(self.expected(spec, values)).map(|(seen, expected)| seen - expected).collect();
            let (slopes, against) = (self.slopes(spec, coordinates, values), |other: &[f64]| {
                weight * pointproc_special::internal::dot(&errors, other)
            });
            Derivatives {
                value: -0.5 * against(&errors),
                gradient: slopes.iter().map(|slope| against(slope)).collect(),
                hessian: negative_gram(&slopes, &vec![weight.sqrt(); cells]),
            }
        };
        bfgs(&objective, coordinates, start, 1e-7)
    }
}

fn negative_gram(columns: &[Vec<f64>], scales: &[f64]) -> Vec<f64> {
    let mut gram = vec![0.0; columns.len() * columns.len()];
    linear::subtract_gram(&mut gram, &columns.iter().map(|column| &column[..]).collect::<Vec<_>>(), scales);
    gram
}

/// The best of a grid of places for the first and last jump, each with γ by least squares.
fn jump_start(reduced: &MeanCount, options: &FitOptions) -> Result<(Spec, Vec<Coordinate>), FitError> {
    let given = options.fixed.iter().filter(|given| matches!(given.name(), "base" | "steps" | "levels"));
    let spec = given
        .fold(Spec::new("jump").parse("gamma=1,omega=1,psi=0")?, |spec, given| spec.with(given.clone()))
        .build()?
        .spec();
    let mut coordinates = [
        vec![Coordinate::POSITIVE, Coordinate::POSITIVE, Coordinate::linear(1.0)],
        vec![Coordinate::HELD; spec.values().len() - 3],
    ]
    .concat();
    let spec = hold(&spec, &mut coordinates, &options.fixed)?;
    let (steps, held, length) = (spec.get("steps").unwrap_or_default(), spec.values(), reduced.window.length());
    needs(
        steps.len() >= usize::from(coordinates[1].free) + usize::from(coordinates[2].free),
        "jump",
        "a step of g for each of omega and psi that is free; fix one of them",
    )?;
    let (first, last) = (steps.first().copied().unwrap_or(0.0), steps.last().copied().unwrap_or(0.0));
    let (coarse, stride) = (MeanCount::new(reduced.window, 1.0, reduced.counts.len() / 31), 31);
    let excess: Vec<f64> = reduced
        .observed()
        .iter()
        .skip(stride / 2)
        .step_by(stride)
        .enumerate()
        .map(|(cell, seen)| seen - held[3] * coarse.time(cell))
        .collect();
    let place = |index: usize| length * (index as f64 + 0.5) / 24.0;
    let candidate = |(early, late): (usize, usize)| {
        let (omega, psi) = match (coordinates[1].free, coordinates[2].free) {
            (true, true) => ((last - first) / (place(late) - place(early)), None),
            (true, false) => ((steps[early % steps.len()] - held[2]) / place(late), Some(held[2])),
            (false, free) => (held[1], (!free).then_some(held[2])),
        };
        let psi = psi.unwrap_or(first - omega * place(early));
        let unit = coarse.expected(&spec, &[1.0, omega, psi, 0.0]);
        let dot = pointproc_special::internal::dot;
        let gamma =
            if coordinates[0].free { (dot(&unit, &excess) / dot(&unit, &unit)).max(1e-3 * held[3]) } else { held[0] };
        (gamma * (2.0 * dot(&unit, &excess) - gamma * dot(&unit, &unit)), [gamma, omega, psi])
    };
    let best = (0..24)
        .flat_map(|late| (0..late).map(move |early| (early, late)))
        .map(candidate)
        .filter(|candidate| candidate.0.is_finite())
        .max_by(|a, b| a.0.total_cmp(&b.0));
    Ok((spec.with_values(&best.ok_or(FitError::Impossible)?.1), coordinates))
}

/// The breaks that leave no piece shorter than two cells. The grid cannot tell the rate of such a piece.
fn visible(breaks: impl Iterator<Item = f64>, reduced: &MeanCount) -> Vec<f64> {
    let (least, mut last) = (4.0 * reduced.time(0), reduced.window.start());
    let apart = |&time: &f64| {
        let keep = time - last >= least && reduced.window.end() - time >= least;
        last = if keep { time } else { last };
        keep
    };
    breaks.filter(apart).collect()
}

fn conclude(reduced: &MeanCount, spec: &Spec, coordinates: &[Coordinate]) -> Result<Fit, FitError> {
    let solution = reduced.minimize(spec, coordinates, &spec.values());
    let mut fit = Fit::new(&spec.with_values(&solution.values), |index| coordinates[index].free, 0.0)?;
    fit.set_wald(coordinates, &reduced.covariance(spec, coordinates, &solution.values));
    (fit.stop, fit.iterations, fit.interval_method, fit.log_likelihood) =
        (solution.stop, solution.iterations, "sandwich", f64::NAN);
    Ok(fit)
}

/// Fits `jump` to events that are already reduced, in a multiple of 31 cells. The fit has no log-likelihood.
pub fn fit_reduced(reduced: &MeanCount, options: &FitOptions) -> Result<Fit, FitError> {
    let (spec, coordinates) = jump_start(reduced, options)?;
    conclude(reduced, &spec, &coordinates)
}

/// The limiting standard errors, for one trial, of the first `free` values of a Poisson model.
pub fn sandwich_errors(model: &dyn Model, window: Window, free: usize) -> Vec<f64> {
    let (spec, values) = (model.spec(), model.spec().values());
    let coordinates: Vec<Coordinate> =
        (0..values.len()).map(|index| Coordinate { free: index < free, ..Coordinate::linear(1.0) }).collect();
    let covariance = MeanCount::new(window, 1.0, 60_000).covariance(&spec, &coordinates, &values);
    (0..covariance.indices.len()).map(|place| covariance.variance(place).sqrt()).collect()
}

fn fit(request: &Request) -> Result<Fit, FitError> {
    let (events, options, span) = (request.events, request.options, request.events.span());
    needs(
        events.trials().iter().all(|trial| trial.window().start() == span.start()),
        "min-distance",
        "trials that all start at the same time",
    )?;
    let mut reduced = MeanCount::of(events, 31 * 64);
    let (spec, coordinates) = match request.model {
        "jump" => jump_start(&reduced, options)?,
        "piecewise" => {
            let timeline = Timeline::new(events);
            let found = || {
                let edges = timeline.partition(options.penalty.unwrap_or(default_penalty(events)));
                visible(edges.windows(3).map(|around| timeline.time(around[1])), &reduced)
            };
            let breaks = options.given("breaks").map_or_else(found, <[f64]>::to_vec);
            let rates = timeline
                .pieces(&breaks)
                .iter()
                .map(|[count, time]| (count + 0.5) / time.max(1e-9 * span.length()))
                .collect();
            let mut coordinates =
                [vec![Coordinate::linear(span.length()); breaks.len()], vec![Coordinate::POSITIVE; breaks.len() + 1]]
                    .concat();
            (hold(&Piecewise::new(breaks, rates)?.spec(), &mut coordinates, &options.fixed)?, coordinates)
        }
        _ => problem(request).map(|problem| (problem.spec, problem.coordinates))?,
    };
    if let Some(&[period]) = spec.get("period") {
        needs(span.length() <= 5000.0 * period, "min-distance", "at most 5,000 periods in the window; use newton")?;
        reduced = MeanCount::of(events, reduced.counts.len().max((32.0 * span.length() / period) as usize));
    }
    let mut fit = conclude(&reduced, &spec, &coordinates)?;
    fit.log_likelihood = fit.model.log_likelihood(events);
    if request.model == "periodic" {
        fit.notes.push("A cycle barely shows in the cumulative count, so minimum distance can be far off and its intervals too narrow. Prefer --method newton.".into());
    } else if matches!(request.model, "jump" | "piecewise") && events.count() < 800 {
        fit.notes.push(
            "With so few events, minimum distance gives intervals that are too narrow where the rate jumps.".into(),
        );
    }
    Ok(fit)
}

#[test]
fn a_burst_too_short_for_the_grid_gets_no_piece() {
    let burst = (1..=8).map(|index| 1e-3 * f64::from(index));
    let steady = (1..=900).map(|index| f64::from(index.min(600)) / 15.0 + f64::from(index.max(600) - 600) / 5.0);
    let events = Events::from_times(Window::new(0.0, 100.0).unwrap(), burst.chain(steady).collect()).unwrap();
    let breaks = |options: FitOptions| {
        let found = crate::fit("piecewise", &events, &options).unwrap();
        assert!(found.converged());
        found.model().spec().get("breaks").unwrap().to_vec()
    };
    assert_eq!(breaks(FitOptions::new()).len(), 2);
    let found = breaks(FitOptions::new().method("min-distance"));
    assert!(found.len() == 1 && (found[0] - 40.0).abs() < 1.0, "{found:?}");
}
