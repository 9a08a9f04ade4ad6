//! Quadrature, root finding and small summaries.

/// The positive nodes of the eight-point Gauss-Legendre rule, with their weights.
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_5),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_3),
];

/// The nodes and weights of eight-point Gauss-Legendre rules on `panels` equal parts of `[from, to]`.
pub fn gauss_nodes(from: f64, to: f64, panels: usize) -> impl Iterator<Item = (f64, f64)> {
    let half = (to - from) / (2 * panels) as f64;
    (0..panels).flat_map(move |panel| {
        let centre = from + half * (2 * panel + 1) as f64;
        GAUSS.iter().flat_map(move |(x, w)| [(centre - half * x, half * w), (centre + half * x, half * w)])
    })
}

/// The integral of a smooth `f` from `from` to `to`.
pub fn integrate(from: f64, to: f64, panels: usize, f: impl Fn(f64) -> f64) -> f64 {
    gauss_nodes(from, to, panels).map(|(x, weight)| weight * f(x)).sum()
}

/// A root of `f` between `a` and `b`, where it has opposite signs, to within `tolerance` or rounding.
///
/// The Illinois method, with a bisection whenever the secant cannot be used or three steps fail to halve the bracket.
pub fn find_root(mut a: f64, mut b: f64, tolerance: f64, mut f: impl FnMut(f64) -> f64) -> f64 {
    let (mut fa, mut fb) = (f(a), f(b));
    let mut width = f64::INFINITY;
    if fa == 0.0 {
        return a;
    }
    for step in 0..4000 {
        if fb == 0.0 || (b - a).abs() <= tolerance.max(2.0 * f64::EPSILON * b.abs()) {
            break;
        }
        let secant = b - (b - a) * (fb / (fb - fa));
        let slow = step % 3 == 2 && (b - a).abs() > 0.5 * std::mem::replace(&mut width, (b - a).abs());
        let x = if !slow && secant > a.min(b) && secant < a.max(b) { secant } else { 0.5 * a + 0.5 * b };
        let fx = f(x);
        if (fx > 0.0) == (fb > 0.0) {
            fa *= 0.5;
        } else {
            (a, fa) = (b, fb);
        }
        (b, fb) = (x, fx);
    }
    b
}

/// ∫₀¹ uᵏ e^(zu) du for k = 0, 1, 2.
pub fn exp_moments(z: f64) -> [f64; 3] {
    if z.abs() > 0.5 {
        let (top, zeroth) = (z.exp(), z.exp_m1() / z);
        let first = (top - zeroth) / z;
        return [zeroth, first, (top - 2.0 * first) / z];
    }
    let (mut sums, mut term) = ([0.0; 3], 1.0);
    for n in (1..17).map(f64::from) {
        sums = [sums[0] + term / n, sums[1] + term / (n + 1.0), sums[2] + term / (n + 2.0)];
        term *= z / n;
    }
    sums
}

/// (eᶻ − 1)/z, which is 1 at 0.
#[inline]
pub fn exp_ratio(z: f64) -> f64 {
    if z == 0.0 { 1.0 } else { z.exp_m1() / z }
}

/// The mean and the unbiased variance.
pub fn mean_variance(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0).max(1.0))
}

/// The values in ascending order.
pub fn sorted(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// The smallest of the sorted values that a share `p` of them do not exceed. There must be at least one.
pub fn quantile(sorted: &[f64], p: f64) -> f64 {
    sorted[((p * sorted.len() as f64).ceil() as usize).clamp(1, sorted.len()) - 1]
}

/// The smallest and the largest value.
pub fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
}

/// `count` points from `from` to `to` in equal ratios.
pub fn geometric_grid(from: f64, to: f64, count: usize) -> Vec<f64> {
    let point = |index: usize| from * (to / from).powf(index as f64 / (count - 1).max(1) as f64);
    (0..count).map(|index| point(index).min(to)).collect()
}
