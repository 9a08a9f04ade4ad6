//! Vector samplers of the Mino law, each for at most one block.

use pointproc_special::internal::{BLOCK, exp_pair, fill_exponential, ln};
use rand::Rng;
use rand::rngs::Xoshiro256PlusPlus;

/// For α ≥ 0: the earlier of two competing risks.
#[inline(always)]
pub(crate) fn fill_excited<const F: bool>(
    [mu, alpha, beta]: [f64; 3],
    random: &mut Xoshiro256PlusPlus,
    out: &mut [f64],
) {
    let mut second = [0.0; BLOCK];
    fill_exponential::<F>(out, || random.next_u64());
    fill_exponential::<F>(&mut second[..out.len()], || random.next_u64());
    let (mean, memory, share) = (1.0 / mu, 1.0 / beta, beta / (mu * alpha));
    for (value, second) in out.iter_mut().zip(&second) {
        let (steady, left) = (*value * mean, 1.0 - second * share);
        let fading = -ln::<F>(left) * memory;
        *value = if (left > 0.0) & (fading < steady) { fading } else { steady };
    }
}

/// For α < 0: Newton's method on x + α(1 − e^(−x)) = y, with x = βt. The start is an upper bound within a factor
/// of two of the root, from which five steps reach rounding error.
#[inline(always)]
pub(crate) fn fill_inhibited<const F: bool>(
    [mu, alpha, beta]: [f64; 3],
    random: &mut Xoshiro256PlusPlus,
    out: &mut [f64],
) {
    let mut targets = [0.0; BLOCK];
    fill_exponential::<F>(&mut targets[..out.len()], || random.next_u64());
    let scale = beta / mu;
    let early = 1.0 / (1.0 + alpha);
    let least = |a: f64, b: f64| if a < b { a } else { b };
    for (x, y) in out.iter_mut().zip(&mut targets) {
        *y *= scale;
        *x = least(least(*y * early, *y - alpha), *y + (2.0 * *y).sqrt());
    }
    for _ in 0..5 {
        for (x, y) in out.iter_mut().zip(&targets) {
            let gone = exp_pair::<F>(-*x).1;
            *x -= (*x + alpha * gone - y) / (1.0 + alpha - alpha * gone);
        }
    }
    let memory = 1.0 / beta;
    out.iter_mut().for_each(|x| *x *= memory);
}
