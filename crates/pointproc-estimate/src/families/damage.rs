//! The Gibbs sampler for cumulative damage (Damaj 2015, Example II.4).
//!
//! Each event's cause, the starting rate or one earlier event's increment, is drawn as a latent variable; the rate and
//! the increments then have gamma conditionals. The rate's prior is exponential with the mean rate as its mean. The
//! increments' scale, unless fixed, has an exponential prior with mean 5/T and is drawn with them integrated out.

use pointproc_core::{Events, Stream, stream};
use pointproc_models::{Damage, Model};
use rand::RngExt;
use rand_distr::{Distribution, Gamma, StandardNormal};

use crate::error::needs;
use crate::family::{Fitting, Method};
use crate::methods::chains::{CHAINS, summarize};
use crate::methods::hold::hold;
use crate::options::FamilyOption;
use crate::request::Request;
use crate::solve::Coordinate;
use crate::{Fit, FitError, Skip};

pub(super) const FITTING: Fitting = Fitting {
    name: "damage",
    methods: &[GIBBS],
    options: &[FamilyOption::Draws],
    is_regular: false,
    applies: |_| Err(Skip::NotComparable),
    ..Fitting::PLAIN
};

const GIBBS: Method = Method {
    name: "gibbs",
    summary: "posterior of the starting rate and of each event's damage, by Gibbs sampling",
    cost: 1000.0,
    example: None,
    fit,
};

/// The increments of a trial are listed in the model up to this many events.
const MOST_LISTED: usize = 200;

fn gamma(shape: f64, rate: f64, random: &mut Stream) -> f64 {
    Gamma::new(shape, 1.0 / rate).map_or(0.0, |law| law.sample(random))
}

/// Draws of the rate, shape, scale and the `listed` increments.
fn chain(
    events: &Events,
    start: &[f64],
    free: [bool; 2],
    listed: usize,
    draws: usize,
    random: &mut Stream,
) -> Vec<Vec<f64>> {
    let (mut rate, shape, mut scale, prior_scale) = (start[0], start[1], start[2], 5.0 / (start[1] * events.longest()));
    let lives: Vec<f64> = events
        .trials()
        .iter()
        .flat_map(|trial| trial.all_offsets().iter().map(|&offset| trial.exposure() - trial.exposure_until(offset)))
        .collect();
    let (mut increments, mut kept, mut levels) = (vec![shape * scale; lives.len()], Vec::new(), Vec::new());
    for sweep in 0..draws + draws / 4 {
        let (mut children, mut immigrants, mut first) = (vec![0.0; lives.len()], 0.0, 0);
        for trial in events.trials() {
            levels.clear();
            levels.push(rate);
            increments[first..][..trial.iter().len()]
                .iter()
                .for_each(|step| levels.push(levels[levels.len() - 1] + step));
            let mut before = trial.history();
            for tied in trial.offsets().chunk_by(|a, b| a == b) {
                for _ in tied {
                    let level = random.random::<f64>() * levels[before];
                    match levels[..before].partition_point(|&reached| reached <= level) {
                        0 => immigrants += 1.0,
                        cause => children[first + cause - 1] += 1.0,
                    }
                }
                before += tied.len();
            }
            first += trial.iter().len();
        }
        if free[0] {
            rate = gamma(1.0 + immigrants, 1.0 / events.mean_rate() + events.exposure(), random);
        }
        if free[1] {
            let density = |s: f64| {
                s.ln() - s / prior_scale + children.iter().sum::<f64>() * s.ln()
                    - children.iter().zip(&lives).map(|(n, life)| (shape + n) * (s * life).ln_1p()).sum::<f64>()
            };
            let step: f64 = StandardNormal.sample(random);
            let proposal = scale * (3.0 * step / (1.0 + children.iter().sum::<f64>()).sqrt()).exp();
            scale = if random.random::<f64>().ln() < density(proposal) - density(scale) { proposal } else { scale };
        }
        (0..lives.len())
            .for_each(|index| increments[index] = gamma(shape + children[index], 1.0 / scale + lives[index], random));
        if sweep >= draws / 4 {
            kept.push([&[rate, shape, scale], &increments[..listed]].concat());
        }
    }
    kept
}

fn fit(request: &Request) -> Result<Fit, FitError> {
    let (events, options) = (request.events, request.options);
    needs((100..=1_000_000).contains(&options.draws), "gibbs", "100 to 1,000,000 draws")?;
    needs(
        options.fixed.iter().all(|given| !given.name().starts_with("increments")),
        "gibbs",
        "the increments free; fix shape and scale instead",
    )?;
    let listed = match events.trials() {
        [trial] if trial.iter().len() <= MOST_LISTED => trial.iter().len(),
        _ => 0,
    };
    let mut coordinates = vec![Coordinate::POSITIVE; 3 + listed];
    coordinates[1].free = false;
    let start = Damage::from_shape_scale(events.mean_rate() / 2.0, 1.0, 1.0 / events.longest())?
        .with_increments(vec![0.0; listed])?;
    let spec = hold(&start.spec(), &mut coordinates, &options.fixed)?;
    let run = |index: usize| {
        chain(
            events,
            &spec.values(),
            [coordinates[0].free, coordinates[2].free],
            listed,
            options.draws,
            &mut stream(options.seed, index as u64),
        )
    };
    let mut fit =
        summarize(&spec, |index| coordinates[index].free, options.progress.map("Markov chains", CHAINS, run), request)?;
    // The increments are latent draws, not parameters.
    fit.free -= listed;
    Ok(fit)
}
