//! A background rate that is smoothed from the epicentres.

use std::f64::consts::TAU;

use pointproc_core::internal::map_each;
use pointproc_special::internal::{block_sum, exp, extent};
use pointproc_special::vectorized;

/// A bandwidth reaches to this nearest neighbour.
const NEIGHBOUR: usize = 5;

const BLOCK: usize = 64;

/// Beyond this many squared bandwidths a bump is below 1e-11 of its height.
const REACH: f64 = 50.0;

/// A normal density about a point, times a weight.
#[derive(Debug, Clone, Copy)]
pub struct Bump {
    /// Its centre on the model's map.
    pub point: [f64; 2],
    /// Its standard deviation along each axis.
    pub bandwidth: f64,
    /// Its integral.
    pub weight: f64,
}

/// Bumps that lie close together.
struct Block {
    x: [f64; BLOCK],
    y: [f64; BLOCK],
    sharpness: [f64; BLOCK],
    height: [f64; BLOCK],
    ranges: [(f64, f64); 2],
    reach: f64,
}

/// A sum of bumps, ready to be evaluated.
pub struct Bumps(Vec<Block>);

#[inline(always)]
fn height<const F: bool>(blocks: &[Block], point: [f64; 2]) -> f64 {
    let mut sums = [0.0; BLOCK];
    for block in blocks {
        let gap = |axis: usize| (block.ranges[axis].0 - point[axis]).max(point[axis] - block.ranges[axis].1).max(0.0);
        if gap(0).powi(2) + gap(1).powi(2) < block.reach {
            for at in 0..BLOCK {
                let square = (block.x[at] - point[0]).powi(2) + (block.y[at] - point[1]).powi(2);
                sums[at] += block.height[at] * exp::<F>(-square * block.sharpness[at]);
            }
        }
    }
    block_sum(&sums)
}

impl Bumps {
    /// The sum of these.
    pub fn new(bumps: &[Bump]) -> Self {
        let mut bumps = bumps.to_vec();
        bumps.sort_by(|a, b| a.point[0].total_cmp(&b.point[0]));
        let strip = BLOCK * (bumps.len() / BLOCK).isqrt().max(1);
        bumps.chunks_mut(strip).for_each(|strip| strip.sort_by(|a, b| a.point[1].total_cmp(&b.point[1])));
        let block = |own: &[Bump]| {
            let column = |of: fn(&Bump) -> f64| std::array::from_fn(|at| own.get(at).map_or(0.0, of));
            Block {
                x: column(|bump| bump.point[0]),
                y: column(|bump| bump.point[1]),
                sharpness: column(|bump| 0.5 / bump.bandwidth.powi(2)),
                height: column(|bump| bump.weight / (TAU * bump.bandwidth.powi(2))),
                ranges: [0, 1].map(|axis| extent(own.iter().map(|bump| bump.point[axis]))),
                reach: REACH * extent(own.iter().map(|bump| bump.bandwidth)).1.powi(2),
            }
        };
        Self(bumps.chunks(BLOCK).map(block).collect())
    }

    /// Its value at each point.
    pub fn at(&self, points: &[[f64; 2]]) -> Vec<f64> {
        let some =
            |points: &[[f64; 2]]| points.iter().map(|&point| vectorized!(height(&self.0, point))).collect::<Vec<_>>();
        map_each(points.chunks(256).collect(), some).concat()
    }
}

/// For each point, the distance to its fifth nearest neighbour, or `least` if that is more.
pub fn bandwidths(points: &[[f64; 2]], least: f64) -> Vec<f64> {
    let mut ordered = points.to_vec();
    ordered.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let bandwidth = |point: &[f64; 2]| {
        // The point itself is among them.
        let mut nearest = vec![f64::INFINITY; ordered.len().min(NEIGHBOUR + 1)];
        let last = nearest.len() - 1;
        let (before, after) = ordered.split_at(ordered.partition_point(|other| other[0] < point[0]));
        let mut take = |other: &[f64; 2]| {
            let across = (other[0] - point[0]).powi(2);
            let square = across + (other[1] - point[1]).powi(2);
            if square < nearest[last] {
                nearest[last] = square;
                nearest.sort_unstable_by(f64::total_cmp);
            }
            (across <= nearest[last] && nearest[last] > least * least).then_some(())
        };
        after.iter().try_for_each(&mut take);
        before.iter().rev().try_for_each(&mut take);
        nearest[last].sqrt().max(least)
    };
    map_each(points.chunks(256).collect(), |some: &[[f64; 2]]| some.iter().map(bandwidth).collect::<Vec<_>>()).concat()
}
