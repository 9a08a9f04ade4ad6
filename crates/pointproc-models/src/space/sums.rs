//! The triggered intensity at every event, in little more than linear time and in linear memory.
//!
//! The latest events before a target are summed one by one. Earlier ones come in blocks that double in length, each at
//! least its own length away, as in a fast multipole method. A block's tree is made, used and dropped.

use std::f64::consts::{LN_2, PI};

use pointproc_core::internal::map_each;

use super::decay::Decay;
use super::pairs::{Pack, Scratch, Sums, complete};
use super::tree::{Tree, rough_log};
use super::triggering::{Quake, Triggering};

/// The events in the shortest block.
const SHORTEST: usize = 128;

/// The targets of one task.
const TASK: usize = 512;

/// The rough error that one group of stand-ins may add, as a share of the target's intensity.
const TOLERANCE: f64 = 1e-4;

/// A catalogue under this size is cheap, and gets a finer tolerance: some of its parameters lie on very flat ridges.
const LARGE: f64 = 20_000.0;

/// What the log of every source's weight holds, for a = 1.
fn constant(law: &Triggering, decay: &Decay) -> f64 {
    law.p * law.c.ln() - decay.total.ln() + ((law.q - 1.0) / PI).ln() + (law.q - 1.0) * law.d.ln()
}

/// The sums over the target's own block and the one before, for a = 1.
fn near(quakes: &[Quake], law: &Triggering, is_wanted: &(dyn Fn(usize) -> bool + Sync)) -> Vec<Sums> {
    let mut packs: Vec<Pack> = quakes.chunks(8).map(|eight| Pack::of(eight.iter().copied())).collect();
    complete(&mut packs, law, constant(law, &Decay::new(law.c, law.p, law.tau)));
    let indices: Vec<u32> = (0..packs.len() as u32).collect();
    let mut sums = vec![Sums::default(); quakes.len()];
    map_each(sums.chunks_mut(TASK).zip((0..).step_by(TASK)).collect(), |(own, first)| {
        let mut scratch = Scratch::new();
        for (sums, index) in own.iter_mut().zip(first..).filter(|target| is_wanted(target.1)) {
            let from = (index / SHORTEST).saturating_sub(1) * SHORTEST;
            scratch.add(sums, law, &quakes[index], &packs, &indices[from / 8..index.div_ceil(8)]);
        }
    });
    sums
}

/// Which groups stand in for which.
pub(super) struct Plan {
    pub(super) law: Triggering,
    /// For each event, what its intensity is known to reach, for a = 1. It is NaN for one that is no target.
    floors: Vec<f64>,
    /// Whether the sums so far are added to those. If not, the sums are smooth in the parameters.
    is_running: bool,
    decay: Decay,
}

impl Plan {
    /// The plan for one use at `law`, where the targets have these background intensities.
    pub(super) fn once(law: Triggering, backgrounds: impl Iterator<Item = Option<f64>>) -> Self {
        let floors = backgrounds.map(|rate| rate.map_or(f64::NAN, |rate| rate / law.a.max(1e-12))).collect();
        Self { law, floors, is_running: true, decay: Decay::new(law.c, law.p, law.tau) }
    }

    /// The plan for a search near `law`, where the targets have these intensities.
    pub(super) fn smooth(law: Triggering, intensities: impl Iterator<Item = Option<f64>>) -> Self {
        Self { is_running: false, ..Self::once(law, intensities) }
    }

    fn is_target(&self, index: usize) -> bool {
        !self.floors[index].is_nan()
    }

    /// Adds the effect of a block of `sources` to the `sums` of the targets from `first` on.
    fn add_block(
        &self,
        quakes: &[Quake],
        law: &Triggering,
        constant: f64,
        sources: &[Quake],
        first: usize,
        sums: &mut [Sums],
    ) {
        if !(first..first + sums.len()).any(|index| self.is_target(index)) {
            return;
        }
        let mut tree = Tree::new(sources, self.law);
        complete(&mut tree.packs, law, constant);
        let tolerance = TOLERANCE * (quakes.len() as f64 / LARGE).min(1.0).powi(3);
        let shift = (self::constant(&self.law, &self.decay) / LN_2 - tolerance.log2()) as f32;
        map_each(sums.chunks_mut(TASK).zip((first..).step_by(TASK)).collect(), |(own, first)| {
            let (mut scratch, mut chosen) = (Scratch::new(), Vec::new());
            for (sums, index) in own.iter_mut().zip(first..).filter(|target| self.is_target(target.1)) {
                let floor = self.floors[index] + if self.is_running { sums.plain } else { 0.0 };
                tree.choose(&quakes[index], rough_log(floor as f32) - shift, &mut chosen);
                scratch.add(sums, law, &quakes[index], &tree.packs, &chosen);
            }
        });
    }

    /// The sums over all earlier events, for a = 1.
    pub(super) fn sums(&self, quakes: &[Quake], law: &Triggering) -> Vec<Sums> {
        let constant = constant(law, &Decay::new(law.c, law.p, law.tau));
        let mut sums = near(quakes, law, &|index| self.is_target(index));
        let mut length = SHORTEST;
        while 2 * length < quakes.len() {
            // A pair of blocks takes the first block of the pair before it, and its second block takes the other too.
            let pairs = sums.chunks_mut(2 * length).zip((0..).step_by(2 * length)).skip(1);
            map_each(pairs.collect(), |(own, first): (&mut [Sums], usize)| {
                self.add_block(quakes, law, constant, &quakes[first - 2 * length..first - length], first, own);
                if let Some(second) = own.get_mut(length..) {
                    self.add_block(quakes, law, constant, &quakes[first - length..first], first + length, second);
                }
            });
            length *= 2;
        }
        sums
    }
}
