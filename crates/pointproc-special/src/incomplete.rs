//! The incomplete gamma function γ(a, x) = ∫₀ˣ z^(a−1) e^(−z) dz. Formulas: NIST DLMF, chapter 8.

use std::f64::consts::{LN_2, TAU};

use special::Error as _;

/// ln Γ(a) for `a > 0`.
pub fn ln_gamma(a: f64) -> f64 {
    special::Gamma::ln_gamma(a).0
}

/// The derivative of ln Γ.
pub fn digamma(a: f64) -> f64 {
    special::Gamma::digamma(a)
}

/// The second derivative of ln Γ.
pub fn trigamma(a: f64) -> f64 {
    special::Gamma::trigamma(&a)
}

/// ln Γ(1 + a), keeping its digits for small `a` (DLMF 5.7.3).
fn ln_gamma_1p(a: f64) -> f64 {
    const ZETA: [f64; 7] = [
        1.644_934_066_848_226_4,
        1.202_056_903_159_594_2,
        1.082_323_233_711_138_1,
        1.036_927_755_143_37,
        1.017_343_061_984_449,
        1.008_349_277_381_923,
        1.004_077_356_197_944_4,
    ];
    if a > 0.01 {
        return ln_gamma(1.0 + a);
    }
    let series = ZETA.iter().enumerate().rev().fold(0.0, |sum, (k, zeta)| zeta / (k + 2) as f64 - a * sum);
    a * (a * series - std::f64::consts::EULER_GAMMA)
}

/// `x/a − 1 − ln(x/a)`, which cancels near `x = a`.
fn deviance(a: f64, x: f64) -> f64 {
    let relative = (x - a) / a;
    if relative.abs() > 0.5 {
        return relative - if (x / a).is_normal() { (x / a).ln() } else { x.ln() - a.ln() };
    }
    let s = relative / (2.0 + relative);
    let series = (1..20).rev().fold(0.0, |sum, k| (sum + 1.0 / f64::from(2 * k + 1)) * s * s);
    s * (relative - 2.0 * series)
}

/// ln(xᵃ e^(−x) / Γ(a + 1)). For large `a` Stirling's series takes out the terms that would cancel.
fn ln_prefactor(a: f64, x: f64) -> f64 {
    if a < 15.0 {
        return a * x.ln() - x - ln_gamma_1p(a);
    }
    let terms = [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0];
    let stirling = terms.iter().rev().fold(0.0, |sum, term| sum / (a * a) + term) / a;
    -a * deviance(a, x) - 0.5 * (TAU * a).ln() - stirling
}

/// Σ xᵏ / ((a + 1)…(a + k)) (DLMF 8.7.1).
fn series(a: f64, x: f64) -> f64 {
    if a - x > 1e4 * a.sqrt() && x > 0.99 * a {
        // Too slow to sum; two terms of the expansion in x/(a − x)² are exact here (DLMF 8.11.6).
        return a / (a - x) * (1.0 - x / (a - x) / (a - x));
    }
    let (mut term, mut sum) = (1.0, 1.0);
    for k in 1..100_000_000 {
        term *= x / (a + f64::from(k));
        sum += term;
        if term < 1e-18 * sum {
            break;
        }
    }
    sum
}

/// Γ(a, x) eˣ x^(−a) for `x > a`, by Lentz's method on DLMF 8.9.2.
fn continued_fraction(a: f64, x: f64) -> f64 {
    let mut b = x - a + 1.0;
    let (mut c, mut d) = (f64::INFINITY, 1.0 / b);
    let mut value = d;
    for k in (1..100_000).map(f64::from) {
        b += 2.0;
        d = 1.0 / (b + k * (a - k) * d);
        c = b + k * (a - k) / c;
        value *= c * d;
        if (c * d - 1.0).abs() <= f64::EPSILON {
            break;
        }
    }
    value
}

/// Temme's uniform expansion of the smaller tail (DLMF 8.12), where series and fraction would be slow.
fn uniform_expansion(a: f64, x: f64) -> Option<f64> {
    if a < 1e5 || (x - a).abs() > 0.05 * a || a * deviance(a, x) > 600.0 {
        return None;
    }
    let (exponent, sign) = (a * deviance(a, x), if x < a { -1.0 } else { 1.0 });
    let eta = sign * (2.0 * exponent / a).sqrt();
    let at = |terms: &[f64]| terms.iter().rev().fold(0.0, |sum, term| sum * eta + term);
    let first = at(&[-1.0 / 3.0, 1.0 / 12.0, -2.0 / 135.0, 1.0 / 864.0, 1.0 / 2835.0, -139.0 / 777_600.0]);
    let second = at(&[-1.0 / 540.0, -1.0 / 288.0, 1.0 / 378.0]);
    Some(0.5 * exponent.sqrt().compl_error() + sign * (-exponent).exp() / (TAU * a).sqrt() * (first + second / a))
}

/// The logarithm of the tail that can be computed without cancellation.
enum Tail {
    Lower(f64),
    Upper(f64),
}

fn tail(a: f64, x: f64) -> Tail {
    if !(a > 0.0 && a.is_finite() && x >= 0.0) {
        Tail::Lower(f64::NAN)
    } else if x == 0.0 {
        Tail::Lower(f64::NEG_INFINITY)
    } else if x.is_infinite() {
        Tail::Upper(f64::NEG_INFINITY)
    } else if let Some(value) = uniform_expansion(a, x) {
        if x < a { Tail::Lower(value.ln()) } else { Tail::Upper(value.ln()) }
    } else if a < 0.1 && x < 2.0 && a * x.ln() > -LN_2 {
        // Nearly all the mass is below x: expand the upper tail itself (DLMF 8.7.3).
        let lead = a * x.ln() - ln_gamma_1p(a);
        let (mut power, mut sum) = (1.0, 0.0);
        for k in (1..28).map(f64::from) {
            power *= -x / k;
            sum += power / (a + k);
        }
        Tail::Upper((-lead.exp_m1() - lead.exp() * a * sum).ln())
    } else if x < a + 1.0 || (x < a + 4.0 && a >= 0.1) {
        Tail::Lower(ln_prefactor(a, x) + series(a, x).ln())
    } else {
        Tail::Upper(ln_prefactor(a, x) + (a * continued_fraction(a, x)).ln())
    }
}

/// ln(1 − eˣ) for `x ≤ 0`.
fn ln_complement(x: f64) -> f64 {
    if x > -LN_2 { (-x.exp_m1()).ln() } else { (-x.exp()).ln_1p() }
}

/// ln P(a, x), for `a > 0` and `x ≥ 0`. See [`regularized_lower_gamma`] for the formula and an example.
pub fn ln_regularized_lower_gamma(a: f64, x: f64) -> f64 {
    match tail(a, x) {
        Tail::Lower(value) => value,
        Tail::Upper(value) => ln_complement(value),
    }
}

/// ln Q(a, x), for `a > 0` and `x ≥ 0`. See [`regularized_upper_gamma`] for the formula and an example.
pub fn ln_regularized_upper_gamma(a: f64, x: f64) -> f64 {
    match tail(a, x) {
        Tail::Lower(value) => ln_complement(value),
        Tail::Upper(value) => value,
    }
}

/// P(a, x) = γ(a, x)/Γ(a), for `a > 0` and `x ≥ 0`: the distribution function of the gamma law with the shape `a` and
/// the scale 1. It is NaN outside that domain.
///
/// ```
/// // P(1, x) = 1 − e^(−x).
/// let value = pointproc_special::regularized_lower_gamma(1.0, 2.0);
/// assert!((value - (1.0 - (-2f64).exp())).abs() < 1e-14);
/// ```
pub fn regularized_lower_gamma(a: f64, x: f64) -> f64 {
    ln_regularized_lower_gamma(a, x).exp()
}

/// Q(a, x) = 1 − P(a, x), computed without that subtraction where it would lose digits. It is NaN unless `a > 0` and
/// `x ≥ 0`.
///
/// ```
/// // Q(2, x) = (1 + x)·e^(−x), here about 4e-42.
/// let value = pointproc_special::regularized_upper_gamma(2.0, 100.0);
/// assert!((value / (101.0 * (-100f64).exp()) - 1.0).abs() < 1e-12);
/// ```
pub fn regularized_upper_gamma(a: f64, x: f64) -> f64 {
    ln_regularized_upper_gamma(a, x).exp()
}

/// ln γ(a, x), for `a > 0` and `x ≥ 0`. See [`lower_gamma`] for the formula and an example.
pub fn ln_lower_gamma(a: f64, x: f64) -> f64 {
    if x > 0.0 && x < a {
        // Adding ln Γ(a) to ln P would cancel.
        return a * x.ln() - x + scaled_lower_gamma(a, x).ln();
    }
    ln_regularized_lower_gamma(a, x) + ln_gamma(a)
}

/// γ(a, x) = ∫₀ˣ z^(a−1) e^(−z) dz, for `a > 0` and `x ≥ 0`.
///
/// ```
/// // γ(3, x) = 2 − (x² + 2x + 2)·e^(−x).
/// let value = pointproc_special::lower_gamma(3.0, 1.0);
/// assert!((value - (2.0 - 5.0 * (-1f64).exp())).abs() < 1e-14);
/// ```
pub fn lower_gamma(a: f64, x: f64) -> f64 {
    ln_lower_gamma(a, x).exp()
}

/// γ(a, x) eˣ x^(−a), which stays in range for `x ≤ a` however large both are.
///
/// ```
/// // For a = 1 it is (eˣ − 1)/x.
/// let value = pointproc_special::scaled_lower_gamma(1.0, 0.5);
/// assert!((value - 0.5f64.exp_m1() / 0.5).abs() < 1e-14);
/// ```
pub fn scaled_lower_gamma(a: f64, x: f64) -> f64 {
    if x >= 0.0 && x < a && uniform_expansion(a, x).is_none() {
        return series(a, x) / a;
    }
    (ln_regularized_lower_gamma(a, x) - ln_prefactor(a, x)).exp() / a
}
