//! The limiting power of the excitation tests, against alternatives that shrink as 1/√T (Damaj 2015, IV.3).

use pointproc_special::internal::{normal_quantile, normal_sf};

use crate::excitation::{Against, information};

/// The limiting power of `dachian-kutoyants`, against the kernel (u/√T)·e^(−βs) (Theorem IV.1).
///
/// It is Φ(u·√v − z), where z is the normal quantile at 1 − `level`. With λ the `rate`, v = 1/(2β) + λ/β² if the rate
/// is known, and v = 1/(2β) if it is estimated.
///
/// ```
/// // Here v = 1, so the power is one half where u is the critical value.
/// let power = pointproc_hypothesis::power::dachian_kutoyants(1.644854, 0.5, 1.0, true, 0.05);
/// assert!((power - 0.5).abs() < 1e-6);
/// ```
pub fn dachian_kutoyants(u: f64, rate: f64, beta: f64, rate_known: bool, level: f64) -> f64 {
    normal_sf(normal_quantile(1.0 - level) - u * information(Against::Hawkes, rate, beta, rate_known).sqrt() / rate)
}

/// The limiting power of `dachian-kutoyants-nonparametric`, against any kernel of mass r/√T (Theorem IV.2).
///
/// It is Φ(r·√λ − z), where λ is the `rate` and z the normal quantile at 1 − `level`.
///
/// ```
/// use pointproc_hypothesis::power::nonparametric;
///
/// // With no excitation the power is the level. It is one half where r·√λ is the critical value.
/// assert!((nonparametric(0.0, 4.0, 0.05) - 0.05).abs() < 1e-9);
/// assert!((nonparametric(1.644854 / 2.0, 4.0, 0.05) - 0.5).abs() < 1e-6);
/// ```
pub fn nonparametric(r: f64, rate: f64, level: f64) -> f64 {
    normal_sf(normal_quantile(1.0 - level) - r * rate.sqrt())
}

/// The limiting power of the two-sided `mino` test, against α = u/√T.
///
/// It is Φ(u·√v − z) + Φ(−u·√v − z), where z is the normal quantile at 1 − `level`/2. With λ the `rate`, v = λ²/(λ +
/// 2β) if the rate is known, and less by λ³/(λ + β)² if it is estimated.
///
/// ```
/// // Here v = 1. Where u is the critical value, the near tail gives one half and the far one Φ(−3.92) = 0.000044.
/// let power = pointproc_hypothesis::power::mino(1.959964, 2.0, 1.0, true, 0.05);
/// assert!((power - 0.500044).abs() < 1e-6);
/// ```
pub fn mino(u: f64, rate: f64, beta: f64, rate_known: bool, level: f64) -> f64 {
    let (critical, shift) =
        (normal_quantile(1.0 - level / 2.0), u * information(Against::Mino, rate, beta, rate_known).sqrt());
    normal_sf(critical - shift) + normal_sf(critical + shift)
}
