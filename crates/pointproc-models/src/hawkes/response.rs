//! The response of each kernel term to one series of events, with its derivatives in the kernel's shape parameters.
//!
//! A response is a list of columns, with one row for each target time: the value, then the first derivatives, then the
//! lower triangle of the second derivatives, as far as `order` asks. Only strictly earlier events count.

use pointproc_special::internal::{Lanes, digamma, exp, exp_in_place, exp_moments, trigamma};
use pointproc_special::vectorized;

use super::Kernel;
use super::kernel::{MOST_POWERS, power_modes};

pub(super) type Columns = Vec<Vec<f64>>;

/// What to compute.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    /// The times of the events, in order.
    pub(super) sources: &'a [f64],
    /// The weight of each event; empty for 1.
    pub(super) weights: &'a [f64],
    /// The times to answer for, in order.
    pub(super) targets: &'a [f64],
    /// Whether to give the integral from minus infinity to each target.
    pub(super) integrated: bool,
    /// The highest derivative: 0, 1 or 2.
    pub(super) order: usize,
}

impl Request<'_> {
    #[inline(always)]
    fn weight(&self, index: usize) -> f64 {
        self.weights.get(index).copied().unwrap_or(1.0)
    }

    /// For each target, the number of earlier sources.
    pub(super) fn ranks(&self) -> Vec<usize> {
        if self.targets.len() * 16 < self.sources.len() {
            return self.targets.iter().map(|target| self.sources.partition_point(|source| source < target)).collect();
        }
        // Which list comes next is unpredictable, so each step counts eight sources at once instead of branching.
        let mut rank = 0;
        let next = |target: &f64| loop {
            let Some(ahead) = self.sources[rank..].first_chunk::<8>() else {
                rank += self.sources[rank..].partition_point(|source| source < target);
                return rank;
            };
            let passed = ahead.iter().filter(|source| *source < target).count();
            rank += passed;
            if passed < 8 {
                return rank;
            }
        };
        self.targets.iter().map(next).collect()
    }

    /// The summed weight of the first 0, 1, 2, … sources.
    fn running_weight(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.sources.len() + 1];
        (0..self.sources.len()).for_each(|index| sums[index + 1] = sums[index] + self.weight(index));
        sums
    }

    fn two_shape_columns(&self) -> usize {
        [1, 3, 6][self.order]
    }
}

/// The columns of each term. `pair` is receiver × channels + source.
pub(super) fn respond(kernel: &Kernel, pair: usize, request: Request) -> Vec<Columns> {
    match *kernel {
        Kernel::Laguerre(beta, terms) => laguerre(beta, terms, request),
        Kernel::Weibull(shape, scale) => {
            let whole = [f64::from(request.integrated), 0.0, 0.0, 0.0, 0.0, 0.0];
            vec![direct(request, kernel.reach(), whole, request.two_shape_columns(), |lag| {
                weibull(shape, scale, lag, request.integrated)
            })]
        }
        Kernel::Power(c, p) if request.integrated => {
            let scale = c.powf(1.0 - p);
            vec![direct(request, f64::INFINITY, [0.0; 6], request.two_shape_columns(), |lag| {
                power_integral(c, p, scale, lag)
            })]
        }
        Kernel::Power(c, p) => vec![vectorized!(power(c, p, request))],
        Kernel::Step(ref edges) => {
            let of_term = |term: usize| {
                let at =
                    |lag| [if request.integrated { kernel.integral(0, term, lag) } else { kernel.value(0, term, lag) }];
                direct(request, edges[term], at(f64::INFINITY), 1, at)
            };
            (0..edges.len()).map(of_term).collect()
        }
        _ => (0..kernel.terms())
            .filter_map(|term| kernel.decay(pair, term))
            .flat_map(|beta| laguerre(beta, 1, request))
            .collect(),
    }
}

/// Moves the sums of weight·lagᵏ·e^(−β·lag) on by `wait`, whose fade is given.
#[inline(always)]
pub(super) fn shifted<const M: usize>(mut sums: [f64; M], wait: f64, fade: f64) -> [f64; M] {
    for low in 1..M {
        (low..M).rev().for_each(|k| sums[k] += wait * sums[k - 1]);
    }
    sums.map(|sum| sum * fade)
}

/// Σ weight·lagᵏ·e^(−β·lag) for k below `M`, by recursion.
fn moments<const M: usize>(beta: f64, request: Request, ranks: &[usize]) -> Columns {
    let sources = &request.sources[..ranks.last().copied().unwrap_or(0)];
    let mut fades = vec![0.0; sources.len()];
    fades.iter_mut().skip(1).zip(sources.windows(2)).for_each(|(fade, pair)| *fade = beta * (pair[0] - pair[1]));
    exp_in_place(&mut fades);
    let (mut sums, mut after) = ([0.0; M], Vec::with_capacity(sources.len() + 1));
    after.push(sums);
    after.extend(fades.iter().enumerate().map(|(index, &fade)| {
        sums = shifted(sums, sources[index] - sources[index.saturating_sub(1)], fade);
        sums[0] += request.weight(index);
        sums
    }));
    let wait = |(target, rank): (&f64, &usize)| if *rank == 0 { 0.0 } else { target - sources[rank - 1] };
    let waits: Vec<f64> = request.targets.iter().zip(ranks).map(wait).collect();
    fades.clear();
    fades.extend(waits.iter().map(|wait| -beta * wait));
    exp_in_place(&mut fades);
    let column = |k: usize| {
        ranks
            .iter()
            .zip(&waits)
            .zip(&fades)
            .map(|((&rank, &wait), &fade)| shifted(after[rank], wait, fade)[k])
            .collect()
    };
    (0..M).map(column).collect()
}

fn laguerre(beta: f64, terms: usize, request: Request) -> Vec<Columns> {
    let ranks = request.ranks();
    let mut sums = match terms + request.order {
        1 => moments::<1>(beta, request, &ranks),
        2 | 3 => moments::<3>(beta, request, &ranks),
        4..=6 => moments::<6>(beta, request, &ranks),
        _ => moments::<{ MOST_POWERS + 2 }>(beta, request, &ranks),
    };
    if request.integrated {
        // By parts: β·Iₖ = k·Iₖ₋₁ − Sₖ, and β·I₀ = the weight so far − S₀.
        let running = request.running_weight();
        for (row, &rank) in ranks.iter().enumerate() {
            for k in 0..sums.len() {
                let inflow = if k == 0 { running[rank] } else { k as f64 * sums[k - 1][row] };
                sums[k][row] = (inflow - sums[k][row]) / beta;
            }
        }
    }
    // Each derivative in β raises the power by one and turns the sign.
    let mut column = |k: usize, order: usize| {
        let mut values = if terms == 1 { std::mem::take(&mut sums[order]) } else { sums[k + order].clone() };
        if order == 1 {
            values.iter_mut().for_each(|value| *value = -*value);
        }
        values
    };
    (0..terms).map(|k| (0..=request.order).map(|order| column(k, order)).collect()).collect()
}

/// Sums `at(lag)` over the events within `reach`, and `beyond` over the older ones.
fn direct<const N: usize>(
    request: Request,
    reach: f64,
    beyond: [f64; N],
    columns: usize,
    at: impl Fn(f64) -> [f64; N],
) -> Columns {
    let (running, mut oldest) = (request.running_weight(), 0);
    let mut result = vec![Vec::with_capacity(request.targets.len()); columns];
    for (target, rank) in request.targets.iter().zip(request.ranks()) {
        while oldest < rank && target - request.sources[oldest] > reach {
            oldest += 1;
        }
        let mut sums = beyond.map(|value| value * running[oldest]);
        for index in oldest..rank {
            sums.iter_mut()
                .zip(at(target - request.sources[index]))
                .for_each(|(sum, term)| *sum += request.weight(index) * term);
        }
        result.iter_mut().zip(sums).for_each(|(column, sum)| column.push(sum));
    }
    result
}

/// A value and its derivatives in two parameters, from the derivatives of its logarithm.
fn from_logarithm(value: f64, [a, b, aa, ab, bb]: [f64; 5]) -> [f64; 6] {
    [1.0, a, b, a * a + aa, a * b + ab, b * b + bb].map(|factor| factor * value)
}

fn weibull(k: f64, w: f64, lag: f64, integrated: bool) -> [f64; 6] {
    let log = (lag / w).ln();
    let z = (k * log).exp();
    let of_survival = [-z * log, k * z / w, -z * log * log, z * (1.0 + k * log) / w, -k * (k + 1.0) * z / (w * w)];
    if integrated {
        let mut result = from_logarithm(-(-z).exp(), of_survival);
        result[0] = -(-z).exp_m1();
        return result;
    }
    let of_hazard = [1.0 / k + log, -k / w, -1.0 / (k * k), -1.0 / w, k / (w * w)];
    from_logarithm(k * z / lag * (-z).exp(), std::array::from_fn(|index| of_survival[index] + of_hazard[index]))
}

/// ∫₀^lag (s + c)^(−p) ds and its derivatives in (c, p), smooth through p = 1. `scale` is c^(1 − p).
fn power_integral(c: f64, p: f64, scale: f64, lag: f64) -> [f64; 6] {
    let (low, width) = (c.ln(), (lag / c).ln_1p());
    let [m0, m1, m2] = exp_moments((1.0 - p) * width).map(|moment| moment * scale * width);
    let (near, far) = (scale / c, scale / c * (-p * width).exp());
    let in_p = [-(low * m0 + width * m1), low * low * m0 + 2.0 * low * width * m1 + width * width * m2];
    [m0, far - near, in_p[0], p * (near / c - far / (lag + c)), near * low - far * (low + width), in_p[1]]
}

/// The power law as a sum of exponentials, each carried by recursion.
#[inline(always)]
fn power<const F: bool>(c: f64, p: f64, request: Request) -> Columns {
    let (sources, columns) = (request.sources, request.two_shape_columns());
    let mut result = vec![vec![0.0; request.targets.len()]; columns];
    let (Some(&first), Some(&last)) = (sources.first(), request.targets.last()) else { return result };
    let (mut rates, mut weights, psi, psi_slope) = (Vec::new(), vec![Vec::new(); columns], digamma(p), trigamma(p));
    for (rate, weight, ln_rate) in power_modes(c, p, (last - first).max(c)) {
        rates.push(rate);
        let terms = from_logarithm(weight, [-rate, ln_rate - psi, 0.0, 0.0, -psi_slope]);
        weights.iter_mut().zip(terms).for_each(|(column, term)| column.push(term));
    }
    let (mut levels, mut now, mut taken) = (vec![0.0; rates.len()], first, 0);
    for (row, &target) in request.targets.iter().enumerate() {
        loop {
            let source = sources.get(taken).copied().filter(|&source| source < target);
            let wait = source.unwrap_or(target) - now;
            if wait > 0.0 {
                levels
                    .iter_mut()
                    .zip(&rates)
                    .for_each(|(level, rate)| *level = *level * exp::<F>(-rate * wait) + 1e-200);
                now = source.unwrap_or(target);
            }
            let Some(weight) = source.map(|_| request.weight(taken)) else { break };
            levels.iter_mut().for_each(|level| *level += weight);
            taken += 1;
        }
        for (column, weights) in result.iter_mut().zip(&weights) {
            let mut sum = Lanes::default();
            levels
                .as_chunks()
                .0
                .iter()
                .zip(weights.as_chunks().0)
                .for_each(|(a, b)| sum = Lanes(*a).fma::<F>(Lanes(*b), sum));
            column[row] = sum.total();
        }
    }
    result
}
