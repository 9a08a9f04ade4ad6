//! The effect of sources on one target, eight at a time.

use pointproc_special::internal::{Lanes, exp, fma, short_exp, short_ln};
use pointproc_special::vectorized;

use super::triggering::{Quake, Triggering};

/// Eight sources. Each adds e^weight·(lag + c)^(−p)·e^(−lag/τ)·(r² + spread)^(−q) to a later target.
#[derive(Clone)]
pub(super) struct Pack {
    pub(super) time: [f64; 8],
    pub(super) x: [f64; 8],
    pub(super) y: [f64; 8],
    pub(super) excess: [f64; 8],
    pub(super) weight: [f64; 8],
    spread: [f64; 8],
}

impl Pack {
    /// Sources that never come.
    pub(super) const EMPTY: Self =
        Self { time: [f64::MAX; 8], x: [0.0; 8], y: [0.0; 8], excess: [0.0; 8], weight: [0.0; 8], spread: [1.0; 8] };

    /// Up to eight events, with weights that are still to be [completed](complete).
    pub(super) fn of(quakes: impl Iterator<Item = Quake>) -> Self {
        let mut pack = Self::EMPTY;
        for (lane, quake) in quakes.enumerate() {
            pack.time[lane] = quake.time;
            [pack.x[lane], pack.y[lane]] = quake.point;
            pack.excess[lane] = quake.excess;
        }
        pack
    }
}

/// Gives each source its spread, and adds the effect of its magnitude and a `constant` to its weight.
pub(super) fn complete(packs: &mut [Pack], law: &Triggering, constant: f64) {
    #[inline(always)]
    fn kernel<const F: bool>(packs: &mut [Pack], law: &Triggering, constant: f64) {
        let slope = law.far_slope();
        for pack in packs {
            for lane in 0..8 {
                pack.weight[lane] += constant + slope * pack.excess[lane];
                pack.spread[lane] = law.d * exp::<F>((law.gamma * pack.excess[lane]).min(200.0));
            }
        }
    }
    vectorized!(kernel(packs, law, constant));
}

/// Sums of the sources' effects, plain and times what the derivatives need.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sums {
    pub(super) plain: f64,
    pub(super) excess: f64,
    pub(super) lag: f64,
    /// Over lag + c, and times its log.
    pub(super) over_lag: f64,
    pub(super) log_lag: f64,
    /// Times the spread's share of r² + spread, and times the excess too.
    pub(super) core: f64,
    pub(super) core_excess: f64,
    /// Times the log of r² + spread.
    pub(super) log_square: f64,
}

/// The packs that are worked on together. Short loops over them keep many operations in flight.
const BATCH: usize = 16;

/// Room for the values of one batch.
pub(super) struct Scratch {
    lag: [f64; 8 * BATCH],
    square: [f64; 8 * BATCH],
    log_lag: [f64; 8 * BATCH],
    log_square: [f64; 8 * BATCH],
    effect: [f64; 8 * BATCH],
}

#[inline(always)]
fn accumulate<const F: bool>(
    scratch: &mut Scratch,
    law: &Triggering,
    target: &Quake,
    packs: &[Pack],
    chosen: &[u32],
) -> [Lanes; 8] {
    let mut sums = [Lanes::default(); 8];
    let Scratch { lag, square, log_lag, log_square, effect } = scratch;
    let taper = 1.0 / law.tau;
    for batch in chosen.chunks(BATCH) {
        let count = 8 * batch.len().min(BATCH);
        let slots =
            lag.as_chunks_mut::<8>().0.iter_mut().zip(square.as_chunks_mut::<8>().0).zip(effect.as_chunks_mut::<8>().0);
        for (&index, ((lag, square), effect)) in batch.iter().zip(slots) {
            let pack = &packs[index as usize];
            let east = Lanes::splat(target.point[0]) - Lanes(pack.x);
            let north = Lanes::splat(target.point[1]) - Lanes(pack.y);
            *square = east.fma::<F>(east, north.fma::<F>(north, Lanes(pack.spread))).0;
            *lag = (Lanes::splat(target.time) - Lanes(pack.time)).0;
            *effect = pack.weight;
        }
        for at in 0..count {
            effect[at] = if lag[at] > 0.0 { effect[at] } else { -1e6 };
            lag[at] = if lag[at] > 0.0 { lag[at] } else { 0.0 };
            log_lag[at] = short_ln::<F>(lag[at] + law.c);
        }
        for at in 0..count {
            log_square[at] = short_ln::<F>(square[at]);
        }
        for at in 0..count {
            let tapered = fma::<F>(-taper, lag[at], effect[at]);
            effect[at] = short_exp::<F>(fma::<F>(-law.p, log_lag[at], fma::<F>(-law.q, log_square[at], tapered)));
        }
        for (row, &index) in batch.iter().enumerate() {
            let pack = &packs[index as usize];
            let load = |values: &[f64; 8 * BATCH]| Lanes(values.as_chunks().0[row % BATCH]);
            let own = load(effect);
            // One division serves for both.
            let shifted = load(lag) + Lanes::splat(law.c);
            let over_both = own / (shifted * load(square));
            let core = over_both * shifted * Lanes(pack.spread);
            sums[0] += own;
            sums[1] = own.fma::<F>(Lanes(pack.excess), sums[1]);
            sums[2] = own.fma::<F>(load(lag), sums[2]);
            sums[3] = over_both.fma::<F>(load(square), sums[3]);
            sums[4] = own.fma::<F>(load(log_lag), sums[4]);
            sums[5] += core;
            sums[6] = core.fma::<F>(Lanes(pack.excess), sums[6]);
            sums[7] = own.fma::<F>(load(log_square), sums[7]);
        }
    }
    sums
}

impl Scratch {
    pub(super) fn new() -> Self {
        let blank = [0.0; 8 * BATCH];
        Self { lag: blank, square: blank, log_lag: blank, log_square: blank, effect: blank }
    }

    /// Adds the effects of the `chosen` packs on `target` to `sums`.
    pub(super) fn add(&mut self, sums: &mut Sums, law: &Triggering, target: &Quake, packs: &[Pack], chosen: &[u32]) {
        let lanes = vectorized!(accumulate(self, law, target, packs, chosen));
        let Sums { plain, excess, lag, over_lag, log_lag, core, core_excess, log_square } = sums;
        for (sum, lanes) in
            [plain, excess, lag, over_lag, log_lag, core, core_excess, log_square].into_iter().zip(&lanes)
        {
            *sum += lanes.total();
        }
    }
}
