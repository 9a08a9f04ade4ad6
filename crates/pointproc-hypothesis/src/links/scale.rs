//! The width of the bins.
//!
//! A link differs from common input by its sharp onset, which only fine bins show. So the finest width is taken that
//! shows most of what any does, and that has room for the links' decay.

use super::kernel::DECAYS;
use std::f64::consts::{SQRT_2, TAU};

use pointproc_core::Progress;
use pointproc_models::internal::significant;

use super::background::Backgrounds;
use super::correlograms::{BINS, Correlograms, Profile};
use super::survey::{Found, Survey};
use super::trains::Trains;
use crate::TestError;
use crate::error::needs;

/// The most channels on which widths are tried.
const PANEL: usize = 32;

/// The evidence, in log-likelihood beyond what chance gives, that settles a time scale.
const DECISIVE: f64 = 6.0;

/// The steps of √2 that are tried beyond the first width with such evidence.
const BEYOND: usize = 8;

/// The share of the most evidence that a finer width must keep.
const KEPT: f64 = 0.8;

/// The most that one link adds to the evidence, so that a few strong ones do not set the scale for all.
const MOST_PER_LINK: f64 = 10.0;

/// The pairs of events that trying one width may count.
const BUDGET: f64 = 1e8;

pub(super) struct Choice {
    pub(super) width: f64,
    /// Roughly how many independent widths were tried.
    pub(super) looks: f64,
}

pub(super) fn given(trains: &Trains, lag: f64, notes: &mut Vec<String>) -> Result<Choice, TestError> {
    needs(lag <= trains.events.longest(), "a largest lag within the longest trial; is --max-lag in the file's unit?")?;
    let wanted = lag / BINS as f64;
    let width = trains.tick.map_or(wanted, |tick| (wanted / tick + 1e-6).floor().max(1.0) * tick);
    if (width / wanted - 1.0).abs() > 0.05 {
        let lag = significant(width * BINS as f64, 3);
        notes.push(format!("The bins are whole steps of the clock, so the largest lag is {lag}."));
    }
    Ok(Choice { width, looks: 1.0 })
}

/// The log-likelihood of a link beyond what the best of `tests` would reach by chance.
fn surplus(statistic: f64, tests: usize) -> f64 {
    statistic / 2.0 - (tests as f64).ln() - 2.0
}

/// The channels of the pairs whose short lags are most lopsided.
fn panel(trains: &Trains, progress: &Progress) -> Vec<usize> {
    const OCTAVES: usize = 16;
    let all: Vec<usize> = (0..trains.events.channels()).collect();
    if all.len() <= PANEL {
        return all;
    }
    let merged = trains.merged(&all);
    let reach = trains.gap() / 6.0;
    let per_reach = 1.0 / reach;
    let rows = progress.map("screening pairs", all.len(), |source| {
        let mut counts = vec![0u32; all.len() * OCTAVES];
        merged.follow(source, 0, [trains.tick.map_or(0.0, |tick| tick / 2.0), reach], |target, lag| {
            let exponent = (lag * per_reach).abs().to_bits() >> 52;
            counts[target * OCTAVES + (1022u64.saturating_sub(exponent) as usize).min(OCTAVES - 1)] +=
                u32::from(lag > 0.0);
        });
        counts
    });
    let lopsided = |[a, b]: [usize; 2]| {
        let sum = |row: &[u32], octave: usize| f64::from(row[octave] + row[octave + 1]);
        let at = |octave: usize| {
            let [after, before] = [sum(&rows[a][b * OCTAVES..], octave), sum(&rows[b][a * OCTAVES..], octave)];
            (after - before).abs() / (after + before + 1.0).sqrt()
        };
        (0..OCTAVES - 1).map(at).fold(0.0, f64::max)
    };
    let pairs = all.iter().flat_map(|&a| (0..a).map(move |b| [a, b]));
    let mut ranked: Vec<(f64, [usize; 2])> = pairs.map(|pair| (lopsided(pair), pair)).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut chosen = Vec::new();
    for channel in ranked.into_iter().flat_map(|pair| pair.1) {
        if chosen.len() < PANEL && !chosen.contains(&channel) {
            chosen.push(channel);
        }
    }
    chosen
}

/// Whether both sides of a correlogram swing with a period of 3 to 10 bins. Wider bins would blur such a rhythm into
/// something like a link.
fn is_rhythmic(values: &Profile) -> bool {
    let power = |side: &[f64], cycles: usize| {
        let wave = |(bin, value): (usize, &f64)| {
            let (sine, cosine) = (TAU * (cycles * bin) as f64 / BINS as f64).sin_cos();
            [value * sine, value * cosine]
        };
        let [sine, cosine] =
            side.iter().enumerate().map(wave).fold([0.0; 2], |sum, one| [sum[0] + one[0], sum[1] + one[1]]);
        (sine * sine + cosine * cosine) / BINS as f64
    };
    values.chunks(BINS).all(|side| {
        let floor = (2.0 * power(side, 1).max(power(side, 2))).max(6.0);
        (4..=13).any(|cycles| power(side, cycles) > floor)
    })
}

/// What one width shows.
struct Rung {
    width: f64,
    evidence: f64,
    /// Whether most of its links take the longest decay, and so may outlast it.
    is_cramped: bool,
    /// The surplus of its best link.
    best: f64,
}

pub(super) fn learn(trains: &Trains, backgrounds: &Backgrounds, progress: &Progress) -> Result<Choice, TestError> {
    let events = trains.events;
    let chosen = panel(trains, progress);
    let merged = trains.merged(&chosen);
    let mut pairs: Vec<[usize; 2]> = (0..chosen.len()).flat_map(|a| (0..a).map(move |b| [b, a])).collect();
    let tests = events.channels() * (events.channels() - 1);
    let affordable = (BUDGET * events.exposure() / (merged.times.len() as f64).powi(2)).max(trains.gap() / 4.0);
    let widest = (12.0 * trains.gap()).min(events.longest() / 3.0).min(affordable) / BINS as f64;
    let ladder = std::iter::successors(Some(widest), |width| Some(width / SQRT_2)).take(80);
    let mut widths: Vec<f64> = ladder.map(|width| trains.on_clock(width)).collect();
    widths.dedup();
    widths.reverse();
    let correlograms = |width: f64| Correlograms::of_merged(&merged, trains.tick, width, &Progress::default());
    let is_empty = |&width: &f64| {
        let counted = correlograms(width);
        pairs.iter().all(|&pair| counted.counts(pair).iter().sum::<u32>() < 20)
    };
    let first = widths[..widths.len() - 1].partition_point(is_empty);

    let mut rungs: Vec<Rung> = Vec::new();
    let mut unblurred = usize::MAX;
    for &width in &widths[first..] {
        if rungs.iter().position(|rung| rung.evidence > DECISIVE).is_some_and(|start| rungs.len() > start + BEYOND) {
            break;
        }
        let counted = correlograms(width);
        let statistics = Survey::new(&counted, backgrounds, &pairs).statistics(&pairs);
        let surpluses = statistics.iter().map(|one| surplus(one.0, tests));
        let clear = statistics.iter().filter(|one| surplus(one.0, tests) > 0.0);
        let is_cramped = 3 * clear.clone().filter(|one| one.1 == DECAYS[DECAYS.len() - 1]).count() > 2 * clear.count();
        let evidence = surpluses.clone().map(|surplus| surplus.clamp(0.0, MOST_PER_LINK)).sum();
        rungs.push(Rung { width, evidence, is_cramped, best: surpluses.fold(f64::MIN, f64::max) });
        let before = pairs.len();
        pairs.retain(|&pair| !is_rhythmic(&counted.standardised(pair)));
        if pairs.len() < before {
            unblurred = unblurred.min(rungs.len());
        }
        if 2 * pairs.len() < before {
            break;
        }
    }
    // The evidence jumps with where the bins' edges fall, so each width is judged with its neighbours.
    let smoothed = |index: usize| {
        let around = [index.saturating_sub(1), index, index, (index + 1).min(rungs.len() - 1)];
        around.iter().map(|&place| rungs[place].evidence).sum::<f64>() / 4.0
    };
    let most = (0..rungs.len()).map(smoothed).fold(0.0, f64::max);
    let kept =
        (0..rungs.len()).filter(|&index| smoothed(index) >= KEPT * most && most > DECISIVE).map(|index| &rungs[index]);
    let settled = kept.clone().find(|rung| !rung.is_cramped).or(kept.clone().next());
    let rung = settled
        .or(rungs.iter().take(unblurred).max_by(|a, b| a.best.total_cmp(&b.best)))
        .ok_or(TestError::Needs("more events"))?;
    let octaves = (widths[widths.len() - 1] / widths[first]).log2();
    Ok(Choice { width: rung.width, looks: 1.0 + octaves / 2.0 })
}

fn evidence(found: &[Found]) -> f64 {
    found.iter().map(|one| surplus(one.statistic, found.len()).max(0.0)).sum()
}

pub(super) fn is_settled(found: &[Found]) -> bool {
    evidence(found) > DECISIVE
}

/// Makes each p-value pay for the widths that were tried, as far as the other pairs do not vouch for the chosen one.
pub(super) fn charge(found: &mut [Found], looks: f64) {
    let total = evidence(found);
    let tests = found.len();
    for one in found {
        let others = total - surplus(one.statistic, tests).max(0.0);
        let factor = 1.0 + (looks - 1.0) * (DECISIVE / 2.0 - others).min(0.0).exp();
        one.link.p_value = (one.link.p_value * factor).min(1.0);
    }
}
