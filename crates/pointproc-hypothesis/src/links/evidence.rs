//! What one correlogram says, under each kind of background.

use pointproc_special::internal::run_vectorized;

use super::background::{Background, Backgrounds};
use super::correlograms::{BINS, Profile};

/// The log-likelihood that a link must gain to be taken as present while something else is judged.
const PRICE: f64 = 6.0;

/// The best kernel for one direction, under one kind of background.
#[derive(Clone, Copy, Default)]
pub(super) struct Direction {
    /// The log-likelihood with no link this way, and with one.
    pub(super) without: f64,
    pub(super) with: f64,
    pub(super) kernel: usize,
    /// The kernel's height, in standard errors.
    pub(super) height: f64,
    /// The kernel of the other direction, if that is present too.
    pub(super) opposite: Option<usize>,
}

/// The two directions under each kind of background.
pub(super) struct Evidence(pub(super) Vec<[Direction; 2]>);

fn tallest(heights: &[f32]) -> usize {
    (0..heights.len()).max_by(|&a, &b| heights[a].abs().total_cmp(&heights[b].abs())).unwrap_or(0)
}

/// A kernel's height once the opposite one is fitted too.
fn beside(height: f32, opposite: f64, correlation: f64) -> f64 {
    (f64::from(height) - correlation * opposite) / (1.0 - correlation * correlation).sqrt()
}

/// For each kernel, the sign with which it stands out from a flat background, or 0. A link must rise above the flanks or dip
/// below them, or any link could be read as a peak that an inhibition cancels on one side.
fn signs(own: &[f32], opposite: &[f32], flat: &Background) -> Vec<f32> {
    let rival = tallest(opposite);
    let is_present = f64::from(opposite[rival]).powi(2) / 2.0 > PRICE;
    let sign = |(&height, &correlation): (&f32, &f64)| {
        let height = if is_present { beside(height, opposite[rival].into(), correlation) } else { height.into() };
        if height.abs() > 1.5 { height.signum() as f32 } else { 0.0 }
    };
    own.iter().zip(&flat.correlations[rival]).map(sign).collect()
}

/// `signs` are those of the own kernels and of the opposite ones.
fn direction(plain: f64, [own, opposite]: [&[f32]; 2], signs: [&[f32]; 2], kind: &Background) -> Direction {
    let allowed = |kernel: usize| opposite[kernel] * signs[1][kernel];
    let rival = (0..opposite.len()).max_by(|&a, &b| allowed(a).total_cmp(&allowed(b))).unwrap_or(0);
    let rival_height = if allowed(rival) > 0.0 { f64::from(opposite[rival]) } else { 0.0 };
    let rival_gain = rival_height * rival_height / 2.0 - PRICE;
    let mut best =
        Direction { without: plain + rival_gain.max(0.0), with: plain + rival_gain.max(0.0), ..Direction::default() };
    for (kernel, (&height, correlation)) in own.iter().zip(&kind.correlations[rival]).enumerate() {
        let mut offer = |gain: f64, height: f64, opposite: Option<usize>| {
            if height * f64::from(signs[0][kernel]) > 0.0 && plain + gain + height * height / 2.0 > best.with {
                best = Direction { with: plain + gain + height * height / 2.0, kernel, height, opposite, ..best };
            }
        };
        offer(0.0, f64::from(height), None);
        if rival_gain > -PRICE / 2.0 {
            offer(rival_gain, beside(height, rival_height, *correlation), Some(rival));
        }
    }
    best
}

/// ln Σ eˣ.
fn ln_sum(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let top = terms.clone().fold(f64::MIN, f64::max);
    top + terms.filter(|&term| term > top - 20.0).map(|term| (term - top).exp()).sum::<f64>().ln()
}

impl Evidence {
    pub(super) fn new(values: &Profile, backgrounds: &Backgrounds) -> Self {
        let kernels = backgrounds.kernels.len();
        let mut products = vec![0f32; 2 * BINS + 2 * kernels];
        // The flat kind comes first, and sets these.
        let mut allowed = None;
        let of_kind = |kind: &Background| {
            products.fill(0.0);
            run_vectorized(
                #[inline(always)]
                || {
                    for (columns, values) in kind.columns.as_chunks::<4>().0.iter().zip(values.as_chunks::<4>().0) {
                        let [a, b, c, d] = values.map(|value| value as f32);
                        let weights = columns[0].iter().zip(&columns[1]).zip(&columns[2]).zip(&columns[3]);
                        for (sum, (((first, second), third), fourth)) in products.iter_mut().zip(weights) {
                            *sum += (a * first + b * second) + (c * third + d * fourth);
                        }
                    }
                },
            );
            let (whitened, heights) = products.split_at(2 * BINS);
            let misfit: f64 = whitened.iter().zip(values).map(|(&left, right)| f64::from(left) * right).sum();
            let plain = -0.5 * (misfit + kind.ln_determinant);
            let (forward, backward) = heights.split_at(kernels);
            let [ahead, behind] =
                allowed.get_or_insert_with(|| [signs(forward, backward, kind), signs(backward, forward, kind)]);
            [
                direction(plain, [forward, backward], [ahead, behind], kind),
                direction(plain, [backward, forward], [behind, ahead], kind),
            ]
        };
        Self(backgrounds.kinds.iter().map(of_kind).collect())
    }

    /// The log-likelihood of each kind of background, with the links that pay their price.
    pub(super) fn of_kinds(&self) -> Vec<f64> {
        self.0.iter().map(|[forward, _]| forward.without.max(forward.with - PRICE)).collect()
    }

    /// The likelihood-ratio statistic of one direction, and the likeliest kind of background with that link. `shares` are
    /// the logarithms of how common the kinds are.
    pub(super) fn weigh(&self, side: usize, shares: &[f64]) -> (f64, usize) {
        let with = |kind: usize| shares[kind] + self.0[kind][side].with;
        let without = |kind: usize| shares[kind] + self.0[kind][side].without;
        let kinds = 0..shares.len();
        let statistic = 2.0 * (ln_sum(kinds.clone().map(with)) - ln_sum(kinds.clone().map(without)));
        (statistic.max(0.0), kinds.max_by(|&a, &b| with(a).total_cmp(&with(b))).unwrap_or(0))
    }
}

/// The logarithms of how common each kind of background is, by EM on some pairs' log-likelihoods.
pub(super) fn shares(pairs: &[Vec<f64>], kinds: usize) -> Vec<f64> {
    /// The pairs that the prior is worth, and its share of flat backgrounds.
    const PRIOR: f64 = 4.0;
    const FLAT: f64 = 0.3;
    let prior = |kind: usize| if kind == 0 { FLAT } else { (1.0 - FLAT) / (kinds - 1) as f64 };
    let relative = |logs: &Vec<f64>| {
        let top = logs.iter().copied().fold(f64::MIN, f64::max);
        logs.iter().map(|log| (log - top).exp()).collect()
    };
    let likelihoods: Vec<Vec<f64>> = pairs.iter().map(relative).collect();
    let mut shares: Vec<f64> = (0..kinds).map(prior).collect();
    for _ in 0..30 {
        let mut counts: Vec<f64> = (0..kinds).map(|kind| PRIOR * prior(kind)).collect();
        for own in &likelihoods {
            let weight = pointproc_special::internal::dot(own, &shares).recip();
            counts.iter_mut().zip(own).zip(&shares).for_each(|((count, own), share)| *count += weight * own * share);
        }
        shares = counts.into_iter().map(|count| count / (pairs.len() as f64 + PRIOR)).collect();
    }
    shares.into_iter().map(f64::ln).collect()
}
