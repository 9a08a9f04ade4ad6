//! Branch-free arithmetic that the compiler turns into vector instructions inside [`vectorized!`].
//!
//! `F` says whether the processor fuses multiply and add; without that, `mul_add` would be a slow library call.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};
use std::ops::{Add, AddAssign, Div, Mul, Sub};

use crate::vectorized;

/// Kernels work on blocks of this many values, which stay in the first-level cache.
pub const BLOCK: usize = 512;

const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;

/// `a·b + c`.
#[inline(always)]
pub fn fma<const F: bool>(a: f64, b: f64, c: f64) -> f64 {
    if F { a.mul_add(b, c) } else { a * b + c }
}

/// Horner's rule on the even and the odd terms apart, which halves the chain of dependent operations. `N` is even.
#[inline(always)]
fn polynomial<const F: bool, const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let (square, mut even, mut odd) = (x * x, coefficients[N - 2], coefficients[N - 1]);
    for pair in (0..N / 2 - 1).rev() {
        even = fma::<F>(even, square, coefficients[2 * pair]);
        odd = fma::<F>(odd, square, coefficients[2 * pair + 1]);
    }
    fma::<F>(odd, x, even)
}

/// `(eˣ, 1 − eˣ)` for `x ≤ 700`, each to a few units in the last place.
///
/// Below −150 the first is 0, so that products of it never become subnormal numbers, which are slow.
#[inline(always)]
pub fn exp_pair<const F: bool>(x: f64) -> (f64, f64) {
    exp_series::<F, 12>(x)
}

/// `eˣ` to 3e-10 of itself, for less work.
#[inline(always)]
pub fn short_exp<const F: bool>(x: f64) -> f64 {
    exp_series::<F, 8>(x).0
}

#[inline(always)]
fn exp_series<const F: bool, const N: usize>(x: f64) -> (f64, f64) {
    // Adding this rounds to an integer and leaves it, with the exponent's bias, in the low bits.
    const ROUND: f64 = 6_755_399_441_055_744.0 + 1023.0;
    let taylor = const {
        let (mut terms, mut index) = ([1.0; N], 1);
        while index < N {
            terms[index] = terms[index - 1] / (index + 1) as f64;
            index += 1;
        }
        terms
    };
    let bounded = if x > -150.0 { x } else { -150.0 };
    let shifted = fma::<F>(bounded, LOG2_E, ROUND);
    let k = shifted - ROUND;
    let r = fma::<F>(k, -LN_2_LOW, fma::<F>(k, -LN_2_HIGH, bounded));
    let excess = r * polynomial::<F, N>(r, taylor);
    let scale = f64::from_bits(if x > -150.0 { shifted.to_bits() << 52 } else { 0 });
    (fma::<F>(scale, excess, scale), fma::<F>(-scale, excess, 1.0 - scale))
}

/// `eˣ`, as in [`exp_pair`].
#[inline(always)]
pub fn exp<const F: bool>(x: f64) -> f64 {
    exp_pair::<F>(x).0
}

/// `ln x` for a positive, normal `x`, to a few units in the last place.
#[inline(always)]
pub fn ln<const F: bool>(x: f64) -> f64 {
    ln_series::<F, 10>(x)
}

/// The same to within 2e-11, for less work.
#[inline(always)]
pub fn short_ln<const F: bool>(x: f64) -> f64 {
    ln_series::<F, 6>(x)
}

#[inline(always)]
fn ln_series<const F: bool, const N: usize>(x: f64) -> f64 {
    const TWO_52: f64 = 4_503_599_627_370_496.0;
    let artanh = const {
        let (mut terms, mut index) = ([0.0; N], 0);
        while index < N {
            terms[index] = 2.0 / (2 * index + 1) as f64;
            index += 1;
        }
        terms
    };
    // x = 2ᵏ·m with m in [1/√2, √2), and ln m = 2 artanh((m − 1)/(m + 1)).
    let bits = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let k = f64::from_bits(TWO_52.to_bits() | (bits >> 52)) - (TWO_52 + 1023.0);
    let m = f64::from_bits((bits & ((1 << 52) - 1)) + FRAC_1_SQRT_2.to_bits());
    let s = (m - 1.0) / (m + 1.0);
    fma::<F>(k, std::f64::consts::LN_2, s * polynomial::<F, N>(s * s, artanh))
}

/// Eight numbers worked on together. Sums over lanes come out the same at any vector width.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub struct Lanes(pub [f64; 8]);

impl Lanes {
    /// Eight copies of `value`.
    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; 8])
    }

    /// `values[8·index..]`, padded with `padding` past the end.
    #[inline(always)]
    pub fn load(values: &[f64], index: usize, padding: f64) -> Self {
        let rest = &values[8 * index..];
        match rest.first_chunk() {
            Some(chunk) => Self(*chunk),
            None => padded(rest, padding),
        }
    }

    #[inline(always)]
    fn zip(mut self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        for lane in 0..8 {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    /// `self·factor + term`.
    #[inline(always)]
    pub fn fma<const F: bool>(mut self, factor: Self, term: Self) -> Self {
        for lane in 0..8 {
            self.0[lane] = fma::<F>(self.0[lane], factor.0[lane], term.0[lane]);
        }
        self
    }

    /// The sum of the lanes. Kept out of line: inlined, it leads the compiler to split the lanes into pairs.
    #[inline(never)]
    pub fn total(&self) -> f64 {
        self.0.iter().sum()
    }
}

#[cold]
#[inline(never)]
fn padded(values: &[f64], padding: f64) -> Lanes {
    let mut lanes = Lanes::splat(padding);
    lanes.0[..values.len()].copy_from_slice(values);
    lanes
}

macro_rules! lane_operator {
    ($($name:ident $method:ident $operator:tt),*) => {$(
        impl $name for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, |a, b| a $operator b)
            }
        }
    )*};
}
lane_operator!(Add add +, Sub sub -, Mul mul *, Div div /);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// `Σ ln value` for at most [`BLOCK`] values, taking one logarithm for each product of eight.
#[inline(always)]
pub fn block_sum_ln<const F: bool>(values: &[f64]) -> f64 {
    // Eight factors in this range cannot overflow or underflow.
    let safe = values.iter().fold(true, |safe, value| safe & (*value > 1e-36) & (*value < 1e36));
    if !safe {
        return values.iter().map(|value| value.max(0.0).ln()).sum();
    }
    let mut products = [1.0; BLOCK / 8];
    for row in values.chunks(BLOCK / 8) {
        products.iter_mut().zip(row).for_each(|(product, value)| *product *= value);
    }
    products.iter_mut().for_each(|product| *product = ln::<F>(*product));
    block_sum(&products)
}

/// The sum of `values`.
#[inline(always)]
pub fn block_sum(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks();
    let mut sum = Lanes::default();
    chunks.iter().for_each(|chunk| sum += Lanes(*chunk));
    sum.total() + rest.iter().sum::<f64>()
}

/// The dot product of two slices of one length.
#[inline(always)]
pub fn block_dot<const F: bool>(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks(), b.as_chunks());
    let mut sum = Lanes::default();
    a.iter().zip(b).for_each(|(a, b)| sum = Lanes(*a).fma::<F>(Lanes(*b), sum));
    sum.total() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// The dot product of two slices of one length.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    vectorized!(block_dot(a, b))
}

/// `Σ ln value`; minus infinity if a value is not positive.
pub fn sum_ln(values: &[f64]) -> f64 {
    values.chunks(BLOCK).map(|block| vectorized!(block_sum_ln(block))).sum()
}

/// Replaces each value by its exponential, as in [`exp_pair`].
pub fn exp_in_place(values: &mut [f64]) {
    #[inline(always)]
    fn kernel<const F: bool>(values: &mut [f64]) {
        for value in values {
            *value = exp::<F>(*value);
        }
    }
    vectorized!(kernel(values));
}

/// Replaces each positive value by its logarithm.
pub fn ln_in_place(values: &mut [f64]) {
    #[inline(always)]
    fn kernel<const F: bool>(values: &mut [f64]) {
        for value in values {
            *value = ln::<F>(*value);
        }
    }
    vectorized!(kernel(values));
}

/// A uniform number strictly between 0 and 1, from 64 random bits.
#[inline(always)]
pub fn open_unit(bits: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | (bits >> 12)) - (1.0 - f64::EPSILON / 2.0)
}

/// Fills `out` with unit exponential variates made from the random words of `bits`.
#[inline(always)]
pub fn fill_exponential<const F: bool>(out: &mut [f64], mut bits: impl FnMut() -> u64) {
    for value in out.iter_mut() {
        *value = f64::from_bits(bits());
    }
    for value in out {
        *value = -ln::<F>(open_unit(value.to_bits()));
    }
}

/// Adds `weight` times `values` to `sums`.
pub fn add_scaled(sums: &mut [f64], weight: f64, values: &[f64]) {
    #[inline(always)]
    fn kernel<const F: bool>(sums: &mut [f64], weight: f64, values: &[f64]) {
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum = fma::<F>(weight, *value, *sum));
    }
    vectorized!(kernel(sums, weight, values));
}

/// Writes `values` times `scales` to `out`.
pub fn multiply(out: &mut [f64], values: &[f64], scales: &[f64]) {
    #[inline(always)]
    fn kernel<const F: bool>(out: &mut [f64], values: &[f64], scales: &[f64]) {
        out.iter_mut().zip(values).zip(scales).for_each(|((out, value), scale)| *out = value * scale);
    }
    vectorized!(kernel(out, values, scales));
}

/// Adds the dot product of columns a ≤ b of `block` to `sums[a·size + b]`. The columns' length is a multiple of 8.
pub fn add_gram(sums: &mut [Lanes], block: &[f64], size: usize) {
    #[inline(always)]
    fn kernel<const F: bool>(sums: &mut [Lanes], block: &[[f64; 8]], size: usize) {
        let length = block.len() / size;
        let column = |index: usize| &block[index.min(size - 1) * length..][..length];
        for a in 0..size {
            // Four products at once share the loads of one column, and do not wait for each other.
            for b in (a..size).step_by(4) {
                let (own, others, mut tile) =
                    (column(a), [column(b), column(b + 1), column(b + 2), column(b + 3)], [Lanes::default(); 4]);
                for row in 0..length {
                    for k in 0..4 {
                        tile[k] = Lanes(own[row]).fma::<F>(Lanes(others[k][row]), tile[k]);
                    }
                }
                sums[a * size + b..(a + 1) * size].iter_mut().zip(tile).for_each(|(sum, part)| *sum += part);
            }
        }
    }
    vectorized!(kernel(sums, block.as_chunks().0, size));
}
