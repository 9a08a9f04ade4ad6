//! What estimators ask of a model: exact derivatives, and the quick profile over a decay rate.

use pointproc_core::internal::map_each;
use pointproc_special::internal::{BLOCK, Lanes, block_sum_ln, fma};
use pointproc_special::vectorized;

/// A value with its gradient and its Hessian, which is stored by rows.
#[derive(Debug, Clone, Default)]
pub struct Derivatives {
    /// The value.
    pub value: f64,
    /// The first derivatives.
    pub gradient: Vec<f64>,
    /// The second derivatives.
    pub hessian: Vec<f64>,
}

impl Derivatives {
    /// From the Hessian's lower triangle, by rows.
    pub fn from_triangle(value: f64, gradient: &[f64], triangle: &[f64]) -> Self {
        let size = gradient.len();
        let entry = |row: usize, column: usize| triangle[row.max(column) * (row.max(column) + 1) / 2 + row.min(column)];
        Self {
            value,
            gradient: gradient.to_vec(),
            hessian: (0..size * size).map(|at| entry(at / size, at % size)).collect(),
        }
    }

    /// Zero, in `size` variables.
    pub fn zero(size: usize) -> Self {
        Self { value: 0.0, gradient: vec![0.0; size], hessian: vec![0.0; size * size] }
    }

    /// Makes it zero.
    pub fn clear(&mut self) {
        self.value = 0.0;
        self.gradient.fill(0.0);
        self.hessian.fill(0.0);
    }

    /// Adds `weight` times a function of its leading variables.
    #[inline]
    pub fn add(&mut self, other: &Self, weight: f64) {
        let size = self.gradient.len();
        self.value += weight * other.value;
        self.gradient.iter_mut().zip(&other.gradient).for_each(|(sum, slope)| *sum += weight * slope);
        for (row, entries) in other.hessian.chunks(other.gradient.len().max(1)).enumerate() {
            self.hessian[row * size..].iter_mut().zip(entries).for_each(|(sum, bend)| *sum += weight * bend);
        }
    }

    /// Adds `weight` times a function of two variables, with the lower triangle of its Hessian.
    #[inline]
    pub(crate) fn add_pair(&mut self, weight: f64, value: f64, gradient: [f64; 2], [first, mixed, second]: [f64; 3]) {
        self.value += weight * value;
        self.gradient.iter_mut().zip(gradient).for_each(|(sum, slope)| *sum += weight * slope);
        self.hessian.iter_mut().zip([first, mixed, mixed, second]).for_each(|(sum, bend)| *sum += weight * bend);
    }
}

/// A log-likelihood, as a function of a model's values in the order of its spec.
pub trait Likelihood: Sync {
    /// The log-likelihood with its exact derivatives.
    fn evaluate(&self, values: &[f64]) -> Derivatives;

    /// The log-likelihood alone.
    fn value(&self, values: &[f64]) -> f64 {
        self.evaluate(values).value
    }
}

impl<F: Fn(&[f64]) -> Derivatives + Sync> Likelihood for F {
    fn evaluate(&self, values: &[f64]) -> Derivatives {
        self(values)
    }
}

/// A likelihood in (μ, α, β) whose intensity is, for fixed β, a constant plus a multiple of one known function g(t).
pub trait Decaying: Likelihood {
    /// Writes g at each event, and returns ∫ g and the exposure. With `sample`, only over an even sample of stretches.
    fn excitation(&self, beta: f64, sample: bool, out: &mut Vec<f64>) -> (f64, f64);

    /// The lowest mixture weight (see [`best_mixture`]) in the domain, when g has the time average `mean`.
    fn lowest_weight(&self, mean: f64) -> f64;

    /// (μ, α, β) for the intensity `constant + multiple·g`.
    fn parameters(&self, constant: f64, multiple: f64, beta: f64) -> [f64; 3];

    /// The slowest decay worth trying.
    fn slowest_decay(&self) -> f64;
}

/// Blocks of this many events, spread evenly, stand for a long sequence in the search over β.
pub(crate) const SAMPLE_BLOCK: usize = 256;

/// One block in how many is sampled: at least 4,096 events and a sixteenth of all.
pub(crate) fn sample_stride(events: usize) -> usize {
    (events / 4096).clamp(1, 16)
}

/// The events that one task works on. It is fixed, so that sums do not depend on the number of threads.
pub(crate) const TASK: usize = 8192;

/// Adds arrays of sums in order.
pub(crate) fn total<const N: usize>(parts: impl IntoIterator<Item = [f64; N]>) -> [f64; N] {
    parts.into_iter().fold([0.0; N], |sum, part| std::array::from_fn(|index| sum[index] + part[index]))
}

#[inline(always)]
fn mixture_slopes<const F: bool>(values: &[f64], scale: f64, weight: f64) -> [f64; 2] {
    let (one, weight) = (Lanes::splat(1.0), Lanes::splat(weight));
    let [mut first, mut second] = [Lanes::default(); 2];
    for index in 0..values.len().div_ceil(8) {
        let z = Lanes::load(values, index, 1.0 / scale).fma::<F>(Lanes::splat(scale), Lanes::splat(-1.0));
        let ratio = z / weight.fma::<F>(z, one);
        first += ratio;
        second = ratio.fma::<F>(ratio, second);
    }
    [first.total(), second.total()]
}

#[inline(always)]
fn mixture_gain<const F: bool>(values: &[f64], scale: f64, weight: f64) -> [f64; 1] {
    let (mut sum, mut rates) = (0.0, [0.0; BLOCK]);
    for block in values.chunks(BLOCK) {
        rates.iter_mut().zip(block).for_each(|(rate, g)| *rate = fma::<F>(*g, weight * scale, 1.0 - weight));
        sum += block_sum_ln::<F>(&rates[..block.len()]);
    }
    [sum]
}

/// The weight ρ in `[lowest, 1)` that maximises Σ ln(1 + ρ(g/mean − 1)), and that maximum.
///
/// At its best the compensator equals the count, so for fixed β the intensity is the mean rate times that bracket,
/// and the maximum is the gain in log-likelihood over a Poisson process. The sum is concave in ρ.
pub fn best_mixture(values: &[f64], mean: f64, lowest: f64, guess: f64) -> (f64, f64) {
    let tasks = || values.chunks(8 * TASK).collect::<Vec<_>>();
    let floor = lowest * (1.0 - 1e-9);
    let (mut low, mut high, mut floor_tried) = (floor, 1.0 - 1e-9, false);
    let mut weight = if guess > low && guess < high { guess } else { 0.0 };
    let mut remaining = 0.0;
    for _ in 0..60 {
        let [slope, curvature] = total(map_each(tasks(), |part| vectorized!(mixture_slopes(part, 1.0 / mean, weight))));
        floor_tried |= weight == floor;
        if slope > 0.0 {
            low = weight
        } else {
            high = weight
        }
        // Near a pole the curvature is huge and the slope misleads, so the step must also be short beside the pole.
        let next = weight + slope / curvature;
        if slope * slope < 0.02 * curvature && next >= low && next <= high {
            remaining = 0.5 * slope * slope / curvature;
            break;
        }
        if !(high - low > 1e-3 * (1.0 - high).min(high.abs().max(low.abs()))) {
            break;
        }
        weight = match next {
            next if next > low
                && next < high
                && (slope * slope > 2.0 * curvature || slope * slope < 0.5 * curvature) =>
            {
                next
            }
            next if next <= low && low == floor && !floor_tried => floor,
            _ if low > 0.0 && high > 16.0 * low => (low * high).sqrt(),
            next if low > 0.0 || high < 0.0 || !(next > low && next < high) => 0.5 * (low + high),
            next => next,
        };
    }
    if weight == 0.0 && remaining == 0.0 {
        return (0.0, 0.0);
    }
    let [gain] = total(map_each(tasks(), |part| vectorized!(mixture_gain(part, 1.0 / mean, weight))));
    (weight, gain + remaining)
}
