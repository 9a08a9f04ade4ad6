//! Γ*(x; a) = ∫₀ˣ z^(a−1) eᶻ dz (Damaj 2015, III.9).
//!
//! Expanding eᶻ gives Γ* = xᵃ eˣ E[1/(a + N)], with N Poisson of mean x: a sum of positive terms that cannot overflow.

/// E[f(N)] for N Poisson with the given mean, summed outwards from the mode in about 20·√mean terms.
pub fn poisson_mean(mean: f64, f: impl Fn(f64) -> f64) -> f64 {
    let mode = mean.floor();
    let (mut total, mut sum) = (1.0, f(mode));
    let (mut k, mut weight) = (mode, 1.0);
    while weight > 1e-20 {
        k += 1.0;
        weight *= mean / k;
        total += weight;
        sum += weight * f(k);
    }
    // Downwards f may grow by many orders of magnitude, so go on until the weight is gone.
    (k, weight) = (mode, 1.0);
    while k > 0.0 && weight > 1e-300 {
        weight *= k / mean;
        k -= 1.0;
        total += weight;
        sum += weight * f(k);
    }
    sum / total
}

/// Γ*(x; a) e^(−x) x^(−a), for `a > 0` and `x ≥ 0`. It lies between 1/(a + x) and 1/a.
///
/// ```
/// // For a = 1 it is (1 − e^(−x))/x. Γ* itself would overflow here.
/// let value = pointproc_special::scaled_gamma_star(1.0, 1000.0);
/// assert!((value * 1000.0 - 1.0).abs() < 1e-12);
/// ```
pub fn scaled_gamma_star(a: f64, x: f64) -> f64 {
    if !(a > 0.0 && x >= 0.0) {
        return f64::NAN;
    }
    if x < 1e6 {
        return poisson_mean(x, |k| 1.0 / (a + k));
    }
    // The central moments of N.
    let (inverse, share) = (1.0 / (a + x), 1.0 / (a / x + 1.0));
    inverse * (1.0 + share * inverse * (1.0 + (3.0 * share - 1.0) * inverse))
}

/// ln Γ*(x; a), for `a > 0` and finite `x ≥ 0`. The shape comes first, as in the other functions. See [`gamma_star`]
/// for the formula and an example.
pub fn ln_gamma_star(a: f64, x: f64) -> f64 {
    a * x.ln() + x + scaled_gamma_star(a, x).ln()
}

/// Γ*(x; a) = ∫₀ˣ z^(a−1) eᶻ dz, for `a > 0` and finite `x ≥ 0`. The shape comes first, as in the other functions.
///
/// ```
/// // Γ*(x; 2) = (x − 1)·eˣ + 1.
/// let value = pointproc_special::gamma_star(2.0, 3.0);
/// assert!((value / (2.0 * 3f64.exp() + 1.0) - 1.0).abs() < 1e-12);
/// ```
pub fn gamma_star(a: f64, x: f64) -> f64 {
    ln_gamma_star(a, x).exp()
}
