//! Which effects stand once the others are allowed for.
//!
//! With the other effects integrated out, an effect's score is normal under the null. Its components, from the smoothest
//! to the roughest, are independent, and χ² tests on the first 1, 2, 4, … of them catch broad and sharp effects alike
//! (Neyman 1937). The smallest p-value pays for how many were tried.

use pointproc_special::internal::{chi_squared_sf, dot};

use super::smoothing::{Posterior, Prior, Quadratic};
use crate::solve::linear;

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

/// The verdict on one effect.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub(super) p_value: f64,
    pub(super) p_value_beside_all: f64,
    pub(super) gain: f64,
    pub(super) is_clear: bool,
}

/// Drops the weakest effect, and lets the others take its place, until all that are left have a p-value below `level`.
pub(super) fn eliminate(quadratic: &Quadratic, priors: &[Prior], level: f64) -> Vec<Standing> {
    let mut priors = priors.to_vec();
    let mut posterior = quadratic.posterior(&priors);
    let first = |prior: &Prior| {
        let Evidence { p_value, gain, .. } = Evidence::new(prior, &posterior);
        Standing { p_value, p_value_beside_all: p_value, gain, is_clear: true }
    };
    let mut standings: Vec<Standing> = priors.iter().map(first).collect();
    loop {
        let doubtful = (0..priors.len()).filter(|&index| standings[index].is_clear && standings[index].p_value > level);
        let Some(weakest) = doubtful.max_by(|&a, &b| standings[a].p_value.total_cmp(&standings[b].p_value)) else {
            return standings;
        };
        standings[weakest].is_clear = false;
        priors[weakest].switch_off();
        // An effect that did nothing leaves nothing to take over.
        if standings[weakest].gain > 0.01 {
            posterior = quadratic.tuned(&mut priors, 8);
            for (standing, prior) in standings.iter_mut().zip(&priors).filter(|pair| pair.0.is_clear) {
                Evidence { p_value: standing.p_value, gain: standing.gain, .. } = Evidence::new(prior, &posterior);
            }
        }
    }
}
