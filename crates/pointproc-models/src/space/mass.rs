//! How much of a round kernel lies in a polygon.
//!
//! With H(r²) the kernel's mass within r, that is the integral of H/2π over the angle that the boundary sweeps. Along an
//! edge at the signed distance h, the substitution u = √(h² + scale)·sinh v makes the integrand smooth on the scale of 1.

use std::f64::consts::TAU;

use pointproc_special::internal::{block_sum, exp, exp_pair, gauss_nodes, ln};
use pointproc_special::vectorized;

use super::region::edges;

/// The nodes of a quadrature along the boundary. One value serves many kernels in turn.
#[derive(Default)]
pub(super) struct Boundary {
    /// At first each node's v, and then its squared distance from the kernel's centre.
    squares: Vec<f64>,
    heights: Vec<f64>,
    weights: Vec<f64>,
    terms: [Vec<f64>; 2],
}

#[inline(always)]
fn place<const F: bool>(boundary: &mut Boundary, scale: f64) {
    for ((node, &height), weight) in boundary.squares.iter_mut().zip(&boundary.heights).zip(&mut boundary.weights) {
        let rise = exp::<F>(*node);
        let fall = 1.0 / rise;
        let reach = 0.5 * (height * height + scale).sqrt();
        *node = height * height + (reach * (rise - fall)).powi(2);
        *weight *= height * reach * (rise + fall) / (TAU * *node);
    }
}

#[inline(always)]
fn power<const F: bool>(boundary: &mut Boundary, s: f64, q: f64) -> [f64; 3] {
    let Boundary { squares, weights, terms: [by_scale, by_power], .. } = boundary;
    for (((&square, weight), by_scale), by_power) in
        squares.iter().zip(&mut *weights).zip(&mut *by_scale).zip(&mut *by_power)
    {
        let log = ln::<F>(1.0 + square / s);
        let (beyond, within) = exp_pair::<F>((1.0 - q) * log);
        *by_scale = *weight * (1.0 - q) * beyond * square / (square + s);
        *by_power = *weight * log * beyond;
        *weight *= within;
    }
    [block_sum(weights), block_sum(by_scale), block_sum(by_power)]
}

impl Boundary {
    /// Lays nodes in panels of at most `width` in v.
    fn lay(&mut self, outline: &[[f64; 2]], centre: [f64; 2], scale: f64, width: f64) {
        self.squares.clear();
        self.heights.clear();
        self.weights.clear();
        for [from, to] in edges(outline) {
            let along = [to[0] - from[0], to[1] - from[1]];
            let length = (along[0].powi(2) + along[1].powi(2)).sqrt();
            let offset = [from[0] - centre[0], from[1] - centre[1]];
            let height = (offset[0] * along[1] - offset[1] * along[0]) / length;
            if !(height * height > 1e-24 * scale) {
                continue;
            }
            let start = (offset[0] * along[0] + offset[1] * along[1]) / length;
            let reach = (height * height + scale).sqrt();
            let [first, last] = [start, start + length].map(|u| (u / reach).asinh());
            for (node, weight) in gauss_nodes(first, last, (((last - first) / width).ceil() as usize).clamp(1, 100)) {
                self.squares.push(node);
                self.heights.push(height);
                self.weights.push(weight);
            }
        }
        vectorized!(place(self, scale));
    }

    /// The mass of (q − 1)/(πs)·(1 + r²/s)^(−q), and its derivatives in ln s and in q. The nodes depend on `scale`, which
    /// should be near s.
    pub(super) fn power_mass(
        &mut self,
        outline: &[[f64; 2]],
        centre: [f64; 2],
        scale: f64,
        [s, q]: [f64; 2],
    ) -> [f64; 3] {
        self.lay(outline, centre, scale, 2.0);
        self.terms.iter_mut().for_each(|terms| terms.resize(self.squares.len(), 0.0));
        vectorized!(power(self, s, q))
    }

    /// The mass of a normal law with that standard deviation along each axis.
    pub(super) fn normal_mass(&mut self, outline: &[[f64; 2]], centre: [f64; 2], deviation: f64) -> f64 {
        let scale = 2.0 * deviation * deviation;
        self.lay(outline, centre, scale, 1.0);
        self.squares.iter().zip(&self.weights).map(|(square, weight)| -weight * (-square / scale).exp_m1()).sum()
    }
}

/// The part of a polygon inside a box, given as a range on each axis (Sutherland and Hodgman 1974).
pub(super) fn clipped(outline: &[[f64; 2]], ranges: [[f64; 2]; 2]) -> Vec<[f64; 2]> {
    let mut polygon = outline.to_vec();
    for (axis, [low, high]) in ranges.into_iter().enumerate() {
        for (limit, sign) in [(low, 1.0), (high, -1.0)] {
            let mut kept = Vec::new();
            for [from, to] in edges(&polygon) {
                let [before, after] = [from, to].map(|point| sign * (point[axis] - limit));
                kept.extend((before >= 0.0).then_some(from));
                if before * after < 0.0 {
                    kept.push([0, 1].map(|k| from[k] + (to[k] - from[k]) * before / (before - after)));
                }
            }
            polygon = kept;
        }
    }
    polygon
}
