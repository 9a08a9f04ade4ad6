//! The rate with jumps, which only minimum distance fits.

use pointproc_models::Spec;
use pointproc_models::internal::significant;

use crate::error::needs;
use crate::family::Fitting;
use crate::level::Level;
use crate::methods::hold::hold;
use crate::methods::min_distance::{CELLS, MeanCount, conclude, min_distance, nearest, note_jumps};
use crate::request::Request;
use crate::solve::Coordinate;
use crate::{Fit, FitError, FitOptions, Skip};

/// What describes g and the base rate, and is never estimated.
const KNOWN: [&str; 5] = ["base", "steps", "levels", "knots", "heights"];

pub(super) const FITTING: Fitting = Fitting {
    name: "jump",
    methods: &[min_distance(fit)],
    is_regular: false,
    structure: |options, spec| options.holding(spec, &KNOWN),
    applies: |_| Err(Skip::OnRequest),
    ..Fitting::PLAIN
};

/// The best of a grid of places for the first and last jump, each with γ by least squares.
fn jump_start(reduced: &MeanCount, options: &FitOptions) -> Result<(Spec, Vec<Coordinate>), FitError> {
    let given = options.fixed.iter().filter(|given| KNOWN.contains(&given.name()));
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

/// Fits `jump` to events that are already reduced, in a multiple of 31 cells. The fit has no log-likelihood.
pub fn fit_reduced(reduced: &MeanCount, options: &FitOptions) -> Result<Fit, FitError> {
    let (spec, coordinates) = jump_start(reduced, options)?;
    conclude(reduced, &spec, &coordinates, Level::new(options.level)?)
}

fn fit(request: &Request) -> Result<Fit, FitError> {
    let events = request.events;
    let reduced = MeanCount::of(events, CELLS);
    let (spec, coordinates) = jump_start(&reduced, request.options)?;
    let mut fit = note_jumps(nearest(request, &reduced, &spec, &coordinates)?, events);
    let base = spec.get("base").map_or(0.0, |values| values[0]);
    if base > events.mean_rate() {
        fit.notes.push(format!(
            "Warning: the rate cannot fall below base, which is held at {base}, and these events have a mean rate of {}. \
             So this fit means nothing; give --fix base=0.",
            significant(events.mean_rate(), 3)
        ));
    }
    Ok(fit)
}
