//! The limiting power of the excitation tests, against alternatives that shrink as 1/√T (Damaj 2015, IV.3).

use pointproc_special::internal::{normal_quantile, normal_sf};

use crate::excitation::{Against, information};

/// Of `dachian-kutoyants`, against the kernel (u/√T)·e^(−βs) (Theorem IV.1).
pub fn dachian_kutoyants(u: f64, rate: f64, beta: f64, rate_known: bool, level: f64) -> f64 {
    normal_sf(normal_quantile(1.0 - level) - u * information(Against::Hawkes, rate, beta, rate_known).sqrt() / rate)
}

/// Of `dachian-kutoyants-nonparametric`, against any kernel of mass r/√T (Theorem IV.2).
pub fn nonparametric(r: f64, rate: f64, level: f64) -> f64 {
    normal_sf(normal_quantile(1.0 - level) - r * rate.sqrt())
}

/// Of the two-sided `mino` test, against α = u/√T.
pub fn mino(u: f64, rate: f64, beta: f64, rate_known: bool, level: f64) -> f64 {
    let (critical, shift) =
        (normal_quantile(1.0 - level / 2.0), u * information(Against::Mino, rate, beta, rate_known).sqrt());
    normal_sf(critical - shift) + normal_sf(critical + shift)
}
