//! Which effects stand once the others are allowed for.
//!
//! With the other effects integrated out, an effect's score is normal under the null. Its components, from the smoothest
//! to the roughest, are independent, and χ² tests on the first 1, 2, 4, … of them catch broad and sharp effects alike
//! (Neyman 1937). The smallest p-value pays for how many were tried.

use pointproc_special::internal::{chi_squared_sf, dot};

use super::design::Design;
use super::smoothing::{Posterior, Prior, Smoothed};
use crate::solve::linear;
use crate::thresholds::BEYOND_DOUBT;

/// What the events say of one effect, with no regard to its own penalty.
pub(super) struct Evidence {
    pub(super) information: Vec<f64>,
    /// Directions among its weights, smoothest first, each with a standard error of 1.
    pub(super) directions: Vec<Vec<f64>>,
    pub(super) p_value: f64,
    pub(super) gain: f64,
}

impl Evidence {
    pub(super) fn new(prior: &Prior, posterior: &Posterior) -> Self {
        let covariance = prior.part(&posterior.covariance);
        let precision = linear::inverse(&covariance).unwrap_or_else(|| linear::positive_inverse(&covariance));
        let weights = &posterior.weights[prior.places.clone()];
        let score = linear::times(&precision, weights);
        let information: Vec<f64> = precision.iter().zip(prior.matrix()).map(|(whole, own)| whole - own).collect();
        let metric: Vec<f64> =
            (0..precision.len()).map(|at| prior.penalties.iter().map(|penalty| penalty[at]).sum()).collect();
        let components = linear::eigen_against(&information, &metric).unwrap_or_default();
        // A component that could take any likely size unseen holds only the noise of the approximation.
        let informed = components.into_iter().filter(|component| component.0 > 0.05);
        let directions: Vec<Vec<f64>> =
            informed.map(|(value, vector)| vector.iter().map(|entry| entry / value.sqrt()).collect()).collect();
        let squares: Vec<f64> = directions.iter().map(|direction| dot(direction, &score).powi(2)).collect();
        let mut counts: Vec<usize> =
            (0..12).map(|power| 1 << power).take_while(|&count| 3 * count < 2 * squares.len()).collect();
        counts.extend((!squares.is_empty()).then_some(squares.len()));
        let smallest =
            counts.iter().map(|&count| chi_squared_sf(count as f64, squares[..count].iter().sum())).fold(1.0, f64::min);
        // Nested tests overlap, so each after the first counts as less than a whole one.
        let tried = 1.0 + 0.7 * counts.len().saturating_sub(1) as f64;
        let p_value = -(tried * (-smallest).ln_1p()).exp_m1();
        Self { information, directions, p_value, gain: 0.5 * dot(weights, &score) }
    }
}

/// The outcome of one effect's tests.
#[derive(Clone, Copy)]
pub(super) struct EffectTest {
    pub(super) p_value: f64,
    pub(super) p_value_beside_all: f64,
    pub(super) gain: f64,
    pub(super) is_clear: bool,
}

/// An effect's p-value and gain.
///
/// Two effects can prop each other up, as large differences between units and a strong refractoriness can. So the
/// others are also fitted without it, and the less favourable p-value counts.
fn weigh(design: &Design, fit: &Smoothed, posterior: &Posterior, index: usize) -> [f64; 2] {
    let Evidence { p_value, gain, .. } = Evidence::new(&fit.priors[index], posterior);
    if gain > BEYOND_DOUBT {
        return [p_value, gain];
    }
    let mut without = fit.clone();
    without.priors[index].switch_off();
    if design.is_small() {
        without.climb(design, 0.05);
    }
    let rest = without.quadratic.tuned(&mut without.priors, 12);
    [p_value.max(Evidence::new(&without.priors[index], &rest).p_value), gain]
}

/// Drops the weakest effect, and lets the others take its place, until all that are left have a p-value below `level`.
pub(super) fn eliminate(design: &Design, fit: &mut Smoothed, level: f64) -> Vec<EffectTest> {
    let mut posterior = fit.quadratic.posterior(&fit.priors);
    let first = |prior: &Prior| {
        let Evidence { p_value, gain, .. } = Evidence::new(prior, &posterior);
        EffectTest { p_value, p_value_beside_all: p_value, gain, is_clear: true }
    };
    let mut tests: Vec<EffectTest> = fit.priors.iter().map(first).collect();
    let weakest = |tests: &[EffectTest]| {
        let doubtful = (0..tests.len()).filter(|&index| tests[index].is_clear && tests[index].p_value > level);
        doubtful.max_by(|&a, &b| tests[a].p_value.total_cmp(&tests[b].p_value))
    };
    loop {
        // The dearer test is made only once the plain one finds nothing to drop.
        if weakest(&tests).is_none() {
            for (index, test) in tests.iter_mut().enumerate().filter(|pair| pair.1.is_clear) {
                [test.p_value, test.gain] = weigh(design, fit, &posterior, index);
            }
        }
        let Some(weakest) = weakest(&tests) else { return tests };
        tests[weakest].is_clear = false;
        fit.priors[weakest].switch_off();
        // An effect that did little leaves little to take over, and one that did much moves the maximum.
        if tests[weakest].gain < 0.1 {
            continue;
        } else if tests[weakest].gain > 3.0 {
            fit.climb(design, 0.5);
        }
        posterior = fit.quadratic.tuned(&mut fit.priors, 5);
        for (test, prior) in
            tests.iter_mut().zip(&fit.priors).filter(|pair| pair.0.is_clear && pair.0.gain < 10.0 * BEYOND_DOUBT)
        {
            Evidence { p_value: test.p_value, gain: test.gain, .. } = Evidence::new(prior, &posterior);
        }
    }
}
