//! A tree over some sources, in which eight stand-ins serve for any group that is far enough from a target.
//!
//! The stand-ins have the group's total weight, and its mean and covariance in time, place and magnitude. So they are
//! right to the second order in the group's size over its distance.

use std::f64::consts::LOG2_E;

use pointproc_special::internal::extent;

use super::pairs::Pack;
use super::triggering::{Quake, Triggering};

/// A source: its time, place and excess, and its weight.
#[derive(Clone, Copy)]
struct Source {
    at: [f64; 4],
    weight: f64,
}

/// What decides whether a group's stand-ins will do.
#[derive(Default)]
struct Node {
    /// The next node that is not part of it.
    after: u32,
    is_leaf: bool,
    /// The box that holds its sources and its stand-ins, and the latest of their times.
    low: [f64; 2],
    high: [f64; 2],
    latest: f64,
    log_weight: f32,
    least_spread: f64,
    /// Its squared sizes in space and in time, scaled by how much the kernel bends over them.
    size: f32,
    duration: f32,
}

/// The nodes in depth-first order, each with the pack of the same index.
pub(super) struct Tree {
    law: Triggering,
    nodes: Vec<Node>,
    pub(super) packs: Vec<Pack>,
}

/// The binary logarithm, to within 0.05.
#[inline(always)]
pub(super) fn rough_log(value: f32) -> f32 {
    value.to_bits() as i32 as f32 / (1 << 23) as f32 - 126.957
}

/// The weight, mean and covariance of a group.
struct Moments {
    weight: f64,
    mean: [f64; 4],
    covariance: [[f64; 4]; 4],
    /// The roots of the fourth moments in time and in space, which outliers raise.
    widths: [f64; 2],
}

impl Moments {
    fn of(sources: &[Source]) -> Self {
        let weight: f64 = sources.iter().map(|source| source.weight).sum();
        let mut mean = [0.0; 4];
        for source in sources {
            (0..4).for_each(|axis| mean[axis] += source.weight * source.at[axis]);
        }
        mean = mean.map(|sum| sum / weight);
        let mut covariance = [[0.0; 4]; 4];
        let mut fourth = [0.0; 2];
        for source in sources {
            let offset: [f64; 4] = std::array::from_fn(|axis| source.at[axis] - mean[axis]);
            for row in 0..4 {
                (0..4).for_each(|column| covariance[row][column] += source.weight * offset[row] * offset[column]);
            }
            fourth[0] += source.weight * offset[0].powi(4);
            fourth[1] += source.weight * (offset[1].powi(2) + offset[2].powi(2)).powi(2);
        }
        let covariance = covariance.map(|row| row.map(|sum| sum / weight));
        Self { weight, mean, covariance, widths: fourth.map(|sum| (sum / weight).sqrt()) }
    }

    /// Half of the corners of a cube in four dimensions, sheared by the covariance's Cholesky factor.
    fn stand_ins(&self) -> [[f64; 8]; 4] {
        let mut root = [[0.0; 4]; 4];
        for row in 0..4 {
            for column in 0..=row {
                let rest =
                    self.covariance[row][column] - (0..column).map(|k| root[row][k] * root[column][k]).sum::<f64>();
                if row == column && rest > 1e-10 * self.covariance[row][row] {
                    root[row][row] = rest.sqrt();
                } else if row > column && root[column][column] > 0.0 {
                    root[row][column] = rest / root[column][column];
                }
            }
        }
        let sign = |lane: usize, axis: usize| {
            if (lane & [1, 2, 4, 7][axis]).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 }
        };
        let place =
            |axis: usize, lane: usize| self.mean[axis] + (0..4).map(|k| root[axis][k] * sign(lane, k)).sum::<f64>();
        std::array::from_fn(|axis| std::array::from_fn(|lane| place(axis, lane)))
    }
}

/// Moves the sources below `level` on an axis to the front, and counts them.
fn partition(sources: &mut [Source], axis: usize, level: f64) -> usize {
    let mut below = 0;
    for index in 0..sources.len() {
        let is_below = sources[index].at[axis] < level;
        sources.swap(below, index);
        below += usize::from(is_below);
    }
    below
}

impl Tree {
    /// The tree that suits parameters near `law`. The large events have branches of their own.
    pub(super) fn new(quakes: &[Quake], law: Triggering) -> Self {
        let slope = law.far_slope();
        let source = |quake: &Quake| Source {
            at: [quake.time, quake.point[0], quake.point[1], quake.excess],
            weight: (slope * quake.excess).clamp(-300.0, 300.0).exp(),
        };
        let mut sources: Vec<Source> = quakes.iter().map(source).collect();
        let mut tree =
            Self { law, nodes: Vec::with_capacity(quakes.len() / 3), packs: Vec::with_capacity(quakes.len() / 3) };
        let mut rest = &mut sources[..];
        for level in [2.0, 4.0, f64::INFINITY] {
            let count = if rest.len() > 8 { partition(rest, 3, level) } else { rest.len() };
            let band;
            (band, rest) = rest.split_at_mut(count);
            if !band.is_empty() {
                tree.grow(band);
            }
        }
        tree
    }

    fn grow(&mut self, sources: &mut [Source]) {
        let index = self.nodes.len();
        let mut pack = Pack::EMPTY;
        if sources.len() <= 8 {
            for (lane, source) in sources.iter().enumerate() {
                [pack.time[lane], pack.x[lane], pack.y[lane], pack.excess[lane]] = source.at;
            }
            self.packs.push(pack);
            return self.nodes.push(Node { after: index as u32 + 1, is_leaf: true, ..Node::default() });
        }
        let moments = Moments::of(sources);
        let stand_ins = moments.stand_ins();
        [pack.time, pack.x, pack.y, pack.excess] = stand_ins;
        // Their weights follow their magnitudes when the parameters move, so that derivatives come out right.
        let share = (moments.weight / 8.0).ln();
        pack.weight = pack.excess.map(|excess| share - self.law.far_slope() * excess);
        self.packs.push(pack);
        let range = |axis: usize| extent(sources.iter().map(|source| source.at[axis]).chain(stand_ins[axis]));
        let [times, xs, ys, excesses] = [0, 1, 2, 3].map(range);
        let spreads = extent([excesses.0, excesses.1].map(|excess| self.law.spread(excess)));
        let spread_width = (spreads.1 - spreads.0) * self.law.gamma.abs() * moments.covariance[3][3].sqrt();
        self.nodes.push(Node {
            after: 0,
            is_leaf: false,
            low: [xs.0, ys.0],
            high: [xs.1, ys.1],
            latest: times.1,
            log_weight: moments.weight.log2() as f32,
            least_spread: spreads.0,
            size: (self.law.q * moments.widths[1] + 0.1 * spread_width) as f32,
            duration: (0.5 * self.law.p * moments.widths[0]) as f32,
        });
        let variances = [0, 1, 2, 3].map(|axis| moments.covariance[axis][axis]);
        let axis = match variances[1] + variances[2] < 0.05 * spreads.0 {
            true if variances[3] > 0.02 => 3,
            true => 0,
            false => 1 + usize::from(variances[2] > variances[1]),
        };
        // A cut at the mean parts clusters from each other. One at the median fills the packs.
        let mut cut = if sources.len() > 48 { partition(sources, axis, moments.mean[axis]) } else { 0 };
        if cut == 0 || cut == sources.len() {
            cut = (sources.len() / 2).next_multiple_of(8);
            sources.select_nth_unstable_by(cut, |a, b| a.at[axis].total_cmp(&b.at[axis]));
        }
        let (first, second) = sources.split_at_mut(cut);
        self.grow(first);
        self.grow(second);
        self.nodes[index].after = self.nodes.len() as u32;
    }

    /// Lists the packs that stand for all the sources at `target`, each with a rough error below 2 to the `allowance`.
    pub(super) fn choose(&self, target: &Quake, allowance: f32, chosen: &mut Vec<u32>) {
        let Triggering { c, p, q, tau, .. } = self.law;
        let (p, q, taper) = (p as f32, q as f32, (LOG2_E / tau) as f32);
        let will_do = |node: &Node| {
            let gap = |axis: usize| {
                let [before, beyond] = [node.low[axis] - target.point[axis], target.point[axis] - node.high[axis]];
                let larger = if before > beyond { before } else { beyond };
                larger + larger.abs()
            };
            let square = (0.25 * (gap(0).powi(2) + gap(1).powi(2)) + node.least_spread) as f32;
            let lag = (target.time - node.latest + c) as f32;
            let most = node.log_weight - p * rough_log(lag) - q * rough_log(square) - taper * lag;
            let roughness = rough_log(node.size / square + node.duration * (1.0 / lag + taper).powi(2));
            (target.time > node.latest) & (most + 2.0 * if roughness < 0.0 { roughness } else { 0.0 } < allowance)
        };
        chosen.clear();
        let mut index = 0;
        while let Some(node) = self.nodes.get(index) {
            if node.is_leaf || will_do(node) {
                chosen.push(index as u32);
                index = node.after as usize;
            } else {
                index += 1;
            }
        }
    }
}
