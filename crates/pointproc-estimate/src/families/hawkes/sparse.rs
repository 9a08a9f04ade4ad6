//! Many channels with few links. The pairs are screened, and each receiver is fitted to its own few sources.

use pointproc_core::internal::{Columns, map_each};
use pointproc_core::{Events, Trial};
use pointproc_models::internal::{Design, PairSums, pair_sums};
use pointproc_special::internal::normal_quantile;

use super::profile::Point;
use super::setup::HawkesProblem;
use crate::error::needs;
use crate::request::Request;
use crate::solve::newton_within;
use crate::{Fit, FitError};

/// From this many channels on, pairs are screened unless the options say otherwise.
const MANY: usize = 50;

const MOST_SOURCES: usize = 16;

/// Beyond so many events times channels, a fit of every pair would take many minutes, and must be asked for.
const MOST_UNSCREENED: usize = 200_000_000;

/// The pairs that pass the screen by chance, on average.
const FALSE_PAIRS: f64 = 0.2;

/// What the pairs show at one decay.
struct Screen {
    decay: f64,
    /// For each receiver, the sources that stand out, the strongest first.
    sources: Vec<Vec<usize>>,
    /// The log-likelihood that those promise beyond the threshold.
    gain: f64,
    /// Whether the other pairs together show more than chance would.
    has_more: bool,
}

impl Screen {
    /// Each source's sum at the receiver's events is set against what independence gives, as a scaled Poisson count.
    fn new(events: &Events, counts: &[usize], decay: f64, sums: &PairSums, threshold: f64, is_signed: bool) -> Self {
        let channels = counts.len();
        let exposure = events.exposure();
        let mut screen = Self { decay, sources: Vec::new(), gain: 0.0, has_more: false };
        // Over the other pairs: the excess and its variance; and their number and χ² where counts are large.
        let [mut excess, mut variance, mut large, mut square] = [0.0; 4];
        for (receiver, &count) in counts.iter().enumerate() {
            let mut found = Vec::new();
            for (source, &integral) in sums.integrals.iter().enumerate().filter(|source| *source.1 > 0.0 && count > 0) {
                let unit = (sums.products[source * (channels + 1)] / integral - integral / exposure).max(1e-9);
                let observed = sums.at_events[receiver * channels + source] / unit;
                let expected = count as f64 / exposure * integral / unit;
                let deviance = 2.0 * (observed * (observed / expected).max(1e-300).ln() - observed + expected);
                if deviance > threshold && (is_signed || observed > expected) {
                    found.push((deviance, source));
                } else if source != receiver {
                    excess += observed - expected;
                    variance += expected;
                    large += f64::from(expected > 5.0);
                    square += f64::from(expected > 5.0) * (observed - expected).powi(2) / expected;
                }
            }
            found.sort_by(|a, b| b.0.total_cmp(&a.0));
            screen.has_more |= found.len() > MOST_SOURCES;
            found.truncate(MOST_SOURCES);
            screen.gain += found.iter().map(|pair| (pair.0 - threshold) / 2.0).sum::<f64>();
            screen.sources.push(found.into_iter().map(|pair| pair.1).collect());
        }
        screen.has_more |= excess.abs() > 8.0 * variance.sqrt() || square > 1.25 * large + 8.0 * large.sqrt();
        screen
    }
}

/// The events of some channels, numbered in that order.
fn part(events: &Events, alone: &[Events], channels: &[usize]) -> Option<Events> {
    let trial = |index: usize| {
        let mut columns = Columns::default();
        for (&channel, number) in channels.iter().zip(0..) {
            columns.offsets.extend_from_slice(alone[channel].trials()[index].all_offsets());
            columns.channels.resize(columns.offsets.len(), number);
        }
        Trial::from_columns(events.trials()[index].window(), columns, false).ok()
    };
    Events::new((0..events.trials().len()).map(trial).collect::<Option<_>>()?, channels.len()).ok()
}

/// The fit with all pairs but those that stand out held at zero, if the request calls for that.
pub(super) fn fit(request: &Request) -> Result<Option<Fit>, FitError> {
    let Request { events, options, .. } = *request;
    let channels = events.channels();
    if !options.screen.unwrap_or(channels >= MANY) {
        return Ok(None);
    }
    let mut problem = HawkesProblem::new(request, true)?;
    let is_plain = problem.spec.option("kernel") == Some("exp") && problem.spec.option("baseline") == Some("constant");
    let suits = is_plain
        && channels > 1
        && !(options.per_pair || options.marked || options.penalty.is_some() || events.has_pauses());
    let weights = problem.spec.range("alpha");
    if !suits || problem.free("alpha").len() < weights.len() {
        let wanted = "several channels without pauses, one exponential decay, a constant baseline, and no held weight";
        return needs(options.screen.is_none(), "a screen of the pairs", wanted).map(|()| None);
    }

    let decay = problem.spec.range("beta").start;
    let slowest = (0.03 * events.mean_rate() / channels as f64).min(problem.coordinates[decay].upper / 3.0);
    let mut grid = if problem.shapes.is_empty() { vec![problem.spec.values()[decay]] } else { problem.grid(decay) };
    grid.retain(|&beta| beta >= slowest || problem.shapes.is_empty());
    let counts = events.channel_counts();
    let threshold = normal_quantile(FALSE_PAIRS / (2 * weights.len()) as f64).powi(2);
    let of_eight = |index: usize| {
        let decays = &grid[8 * index..grid.len().min(8 * index + 8)];
        let sums = pair_sums(events, std::array::from_fn(|lane| decays[lane % decays.len()]));
        decays
            .iter()
            .zip(&sums)
            .map(|(&decay, sums)| Screen::new(events, &counts, decay, sums, threshold, problem.signed()))
            .collect::<Vec<_>>()
    };
    let screens: Vec<Screen> =
        options.progress.map("screening pairs", grid.len().div_ceil(8), of_eight).into_iter().flatten().collect();
    let best = screens.iter().max_by(|a, b| a.gain.total_cmp(&b.gain)).ok_or(FitError::Impossible)?;
    // Without a clear link no decay stands out, and weak links could lie at any.
    let has_more = best.has_more || (best.gain < threshold && screens.iter().any(|screen| screen.has_more));
    if has_more && options.screen.is_none() && events.count() * channels <= MOST_UNSCREENED {
        return Ok(None);
    }

    let mut values = problem.spec.values();
    values[decay] = best.decay;
    problem.coordinates[weights.clone()].iter_mut().for_each(|coordinate| coordinate.free = false);
    let mut groups = Vec::new();
    for (receiver, sources) in best.sources.iter().enumerate() {
        let place = |source: usize| weights.start + receiver * channels + source;
        let group: Vec<usize> =
            [receiver].into_iter().chain(sources.iter().copied().filter(|&source| source != receiver)).collect();
        sources.iter().for_each(|&source| problem.coordinates[place(source)].free = true);
        problem.layout.rows[receiver].splice(1.., group.iter().map(|&source| place(source)));
        groups.push(group);
    }
    let alone = events.split_channels();
    let parts: Option<Vec<Events>> = map_each(groups, |group| part(events, &alone, &group)).into_iter().collect();
    drop(alone);
    let parts = parts.ok_or(FitError::Impossible)?;
    let problem = HawkesProblem { parts: parts.iter().map(Design::new).collect(), ..problem };
    let (point, iterations) =
        problem.climb(Point::at(values), &|f, coordinates, start| newton_within(f, coordinates, start, 1e-6, 60));
    let mut fit = problem.finish(&point, iterations)?;
    let kept: usize = best.sources.iter().map(Vec::len).sum();
    fit.search_cost = kept as f64 * (threshold - 4.0).max(0.0);
    fit.notes.push(format!(
        "The {} pairs were screened, and all but the {kept} that stand out are held at zero. A weak link is missed, and one \
         that barely stands out is overstated. --screen no fits every pair.",
        weights.len()
    ));
    fit.notes.extend(
        has_more.then(|| {
            "Together the other pairs show more than chance would, so this model misses many weak links.".into()
        }),
    );
    Ok(Some(fit))
}
