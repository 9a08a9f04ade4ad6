//! Fast paths for channels that share one exponential decay.
//!
//! All sources then fade by the same factor, so one pass over the merged events serves them all.

use pointproc_core::{Events, Trial};
use pointproc_special::internal::{Lanes, exp, exp_in_place, exp_moments, fma};
use pointproc_special::vectorized;

use super::response::{Columns, Request, shifted};
use super::state::exponential_span;

/// What inhibition takes from a receiver, where max(0, ·) holds its intensity at zero.
#[derive(Debug, Clone)]
pub struct Silence {
    /// For each column of each feature, its integral over the silent spans.
    pub integrals: Vec<Vec<f64>>,
    /// For each trial, the offsets at which the intensity passes through zero, and how steeply.
    pub crossings: Vec<Vec<(f64, f64)>>,
}

/// Added to a fading sum at each step, so that it never becomes a subnormal number, which is slow.
const FLOOR: f64 = 1e-200;

/// The value of each source's response at the targets, and for `M` = 3 its first two derivatives in β.
#[inline(always)]
fn sweep<const F: bool, const M: usize>(trial: &Trial, channels: usize, beta: f64, targets: &[f64]) -> Vec<Columns> {
    const ROWS: usize = 64;
    let (times, sources) = (trial.all_offsets(), trial.all_channels());
    let ranks = Request { sources: times, weights: &[], targets, integrated: false, order: 0 }.ranks();
    let mut columns: Vec<Columns> =
        (0..channels).map(|_| (0..M).map(|_| Vec::with_capacity(targets.len())).collect()).collect();
    // Row r + 1 holds the sums at a block's target r, and row 0 those carried into the block.
    let mut rows = vec![[0.0; M]; (ROWS + 1) * channels];
    let (mut done, mut last) = (0, targets.first().copied().unwrap_or(0.0));
    let (mut lags, mut fades) = (Vec::new(), Vec::new());
    for (targets, ranks) in targets.chunks(ROWS).zip(ranks.chunks(ROWS)) {
        // Before each target's own events comes its wait since the target before.
        lags.clear();
        let mut from = done;
        for (&target, &rank) in targets.iter().zip(ranks) {
            lags.push(target - last);
            lags.extend(times[from..rank].iter().map(|time| target - time));
            (from, last) = (rank, target);
        }
        fades.resize(lags.len(), 0.0);
        fades.iter_mut().zip(&lags).for_each(|(fade, lag)| *fade = exp::<F>(-beta * lag));
        let mut steps = lags.iter().zip(&fades);
        for (index, &rank) in ranks.iter().enumerate() {
            let (before, row) = rows[index * channels..][..2 * channels].split_at_mut(channels);
            let (&wait, &fade) = steps.next().expect("each target has a wait");
            for (sums, &before) in row.iter_mut().zip(&*before) {
                *sums = shifted(before, wait, fade).map(|sum| if sum > FLOOR { sum } else { 0.0 });
            }
            for (&source, (&lag, &fade)) in sources[done..rank].iter().zip(&mut steps) {
                let terms = [fade, fade * lag, fade * lag * lag];
                row[source as usize].iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            }
            done = rank;
        }
        let filled = &rows[channels..][..targets.len() * channels];
        for (source, columns) in columns.iter_mut().enumerate() {
            for (order, column) in columns.iter_mut().enumerate() {
                let sign = if order == 1 { -1.0 } else { 1.0 };
                column.extend(filled.chunks_exact(channels).map(|row| sign * row[source][order]));
            }
        }
        rows.copy_within(targets.len() * channels..(targets.len() + 1) * channels, 0);
    }
    columns
}

/// The response of each source at the targets, as [`super::response::respond`] gives it for one.
pub(super) fn responses(trial: &Trial, channels: usize, beta: f64, request: Request) -> Vec<Columns> {
    match request.order {
        0 => vectorized!(sweep::<1>(trial, channels, beta, request.targets)),
        _ => vectorized!(sweep::<3>(trial, channels, beta, request.targets)),
    }
}

/// e^(−β·gap) for the gap before each event.
pub(super) fn gap_fades(trial: &Trial, beta: f64) -> Vec<f64> {
    let mut fades = vec![0.0];
    fades.extend(trial.all_offsets().windows(2).map(|pair| beta * (pair[0] - pair[1])));
    exp_in_place(&mut fades);
    fades
}

/// Each event after which the intensity is negative, with the excitation just after it.
#[inline(always)]
fn dips<const F: bool>(trial: &Trial, fades: &[f64], weights: &[f64]) -> Vec<(usize, f64)> {
    let (mut level, mut found) = (0.0, Vec::new());
    for (index, (event, &fade)) in trial.iter().zip(fades).enumerate() {
        level = fma::<F>(level, fade, weights[1 + event.channel] + FLOOR);
        if level < -weights[0] {
            found.push((index, level));
        }
    }
    found
}

/// Adds to `silence` what inhibition takes from a receiver with a constant baseline in one trial.
///
/// Going backwards, it carries the integrals of lagᵏ·e^(−β·lag) over all later silent spans, for k below `M`, and
/// credits them to each event's channel. The cost does not grow with the number of channels.
pub(super) fn silence<const M: usize>(trial: &Trial, fades: &[f64], weights: &[f64], beta: f64, silence: &mut Silence) {
    let (times, sources, mut dips) =
        (trial.all_offsets(), trial.all_channels(), vectorized!(dips(trial, fades, weights)));
    let (mut later, mut totals, mut crossings) = ([0.0; M], vec![[0.0; M]; weights.len() - 1], Vec::new());
    for index in (0..dips.last().map_or(0, |dip| dip.0 + 1)).rev() {
        let (now, next) = (times[index], times.get(index + 1).copied().unwrap_or(trial.window().length()));
        later = shifted(later, next - now, fades.get(index + 1).copied().unwrap_or(0.0)).map(|sum| sum + FLOOR);
        if let Some((_, level)) = dips.pop_if(|dip| dip.0 == index) {
            let span = exponential_span(weights[0], level, beta, now, next);
            let (from, length) = (now.max(0.0), span.ends[1] - now.max(0.0));
            if length > 0.0 {
                let moments = exp_moments(-beta * length);
                let own: [f64; M] = std::array::from_fn(|k| moments[k] * length.powi(k as i32 + 1));
                let own = if from > now { shifted(own, from - now, (beta * (now - from)).exp()) } else { own };
                later = std::array::from_fn(|k| later[k] + own[k]);
                silence.integrals[0][0] += length;
                crossings.extend(span.slopes[1].is_normal().then_some((span.ends[1], span.slopes[1])));
            }
        }
        let total = &mut totals[sources.get(index).map_or(0, |&source| source as usize)];
        total.iter_mut().zip(later).for_each(|(total, sum)| *total += sum);
    }
    for (integrals, totals) in silence.integrals[1..].iter_mut().zip(totals) {
        (0..M).for_each(|k| integrals[k] += if k == 1 { -totals[k] } else { totals[k] });
    }
    crossings.reverse();
    silence.crossings.push(crossings);
}

/// With xⱼ(t) = Σ e^(−β·lag) over the earlier events of channel j inside the window: the sums on which least squares
/// rests. Matrices are listed by i, then j.
#[derive(Debug, Clone)]
pub struct PairSums {
    /// Σ xⱼ over the events of i.
    pub at_events: Vec<f64>,
    /// ∫ xⱼ dt.
    pub integrals: Vec<f64>,
    /// ∫ xᵢ·xⱼ dt.
    pub products: Vec<f64>,
}

/// Σ xⱼ over the events of i, then Σ xᵢ·xⱼ and Σ xⱼ over the ends of the windows. An event counts for later ones in
/// the list, tied or not.
#[inline(always)]
fn pair_lanes<const F: bool>(events: &Events, decays: [f64; 8]) -> [Vec<Lanes>; 3] {
    let channels = events.channels();
    let [mut pairs, mut squares, mut ends] =
        [channels, channels, 1].map(|rows| vec![Lanes::default(); rows * channels]);
    let (mut state, mut fades) = (vec![Lanes::default(); channels], [[0.0; 8]; 64]);
    for trial in events.trials() {
        state.fill(Lanes::default());
        let mut last = 0.0;
        for (block, times) in trial.offsets().chunks(64).enumerate() {
            for (fades, &time) in fades.iter_mut().zip(times) {
                (*fades, last) = (decays.map(|beta| beta * (last - time)), time);
            }
            fades.as_flattened_mut().iter_mut().for_each(|fade| *fade = exp::<F>(*fade));
            for (index, &fade) in fades[..times.len()].iter().enumerate() {
                let own = trial.all_channels().get(trial.history() + 64 * block + index).map_or(0, |&own| own as usize);
                for (sum, pair) in state.iter_mut().zip(&mut pairs[own * channels..]) {
                    *sum = sum.fma::<F>(Lanes(fade), Lanes::splat(1e-100));
                    *pair += *sum;
                }
                state[own] += Lanes::splat(1.0);
            }
        }
        let fade = Lanes(decays.map(|beta| exp::<F>(beta * (last - trial.window().length()))));
        for (i, squares) in squares.chunks_mut(channels).enumerate() {
            ends[i] += state[i] * fade;
            squares.iter_mut().zip(&state).for_each(|(square, &sum)| *square += state[i] * fade * sum * fade);
        }
    }
    [pairs, squares, ends]
}

/// The [`PairSums`] at eight decays, in one pass.
pub fn pair_sums(events: &Events, decays: [f64; 8]) -> [PairSums; 8] {
    let (channels, counts) = (events.channels(), events.channel_counts());
    let [pairs, squares, ends] = vectorized!(pair_lanes(events, decays));
    let mut ties = vec![0.0; pairs.len()];
    for trial in events.trials().iter().filter(|trial| trial.has_ties()) {
        let inside: Vec<_> = trial.inside().collect();
        for tied in inside.chunk_by(|a, b| a.offset == b.offset).filter(|tied| tied.len() > 1) {
            let mut earlier = vec![0.0; channels];
            for event in tied {
                ties[event.channel * channels..].iter_mut().zip(&earlier).for_each(|(ties, count)| *ties += count);
                earlier[event.channel] += 1.0;
            }
        }
    }
    std::array::from_fn(|lane| {
        let product = |at: usize| {
            let (i, j) = (at / channels, at % channels);
            let jumps = pairs[at].0[lane] + pairs[j * channels + i].0[lane] + f64::from(i == j) * counts[i] as f64;
            (jumps - squares[at].0[lane]) / (2.0 * decays[lane])
        };
        PairSums {
            at_events: pairs.iter().zip(&ties).map(|(pair, ties)| (pair.0[lane] - ties).max(0.0)).collect(),
            integrals: counts.iter().zip(&ends).map(|(&n, end)| (n as f64 - end.0[lane]) / decays[lane]).collect(),
            products: (0..pairs.len()).map(product).collect(),
        }
    })
}
