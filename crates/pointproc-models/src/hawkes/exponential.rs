//! The one-channel exponential Hawkes likelihood and its derivatives (Damaj 2015, II.2.2), as vector kernels.
//!
//! With A, B and C the sums of e^(−βs), s·e^(−βs) and s²·e^(−βs) over the lags s to earlier events, the intensity is
//! μ + αA. The sums follow a linear recursion, so a trial is cut into segments that run apart, each from the sums
//! carried into it. The events must have no ties.

use pointproc_core::Events;
use pointproc_core::internal::map_each;
use pointproc_special::internal::{BLOCK, Lanes, block_sum_ln, exp, fma};
use pointproc_special::vectorized;

use super::response::shifted;
use crate::likelihood::{Decaying, Derivatives, Likelihood, SAMPLE_BLOCK, TASK, sample_stride, total};

/// The events of the stretch `(from, to]` of a trial.
#[derive(Debug, Clone, Copy)]
struct Segment<'a> {
    times: &'a [f64],
    from: f64,
    to: f64,
    /// The events between the start of the segment before and this one; the history, for a trial's first.
    earlier: &'a [f64],
    first: bool,
}

/// Segments of `size` events, each followed by `stride − 1` sizes that are left out.
fn segments(events: &Events, size: usize, stride: usize) -> Vec<Segment<'_>> {
    let (mut list, mut seen) = (Vec::new(), 0);
    for trial in events.trials() {
        let (all, history, mut used) = (trial.all_offsets(), trial.history(), None);
        for begin in (history..all.len().max(history + 1)).step_by(size) {
            let end = (begin + size).min(all.len());
            if seen % stride == 0 {
                let from = if begin == history { 0.0 } else { all[begin - 1] };
                let to = if end == all.len() { trial.window().length() } else { all[end - 1] };
                list.push(Segment {
                    times: &all[begin..end],
                    from,
                    to,
                    earlier: &all[used.unwrap_or(0)..begin],
                    first: used.is_none(),
                });
                used = Some(begin);
            }
            seen += 1;
        }
    }
    list
}

/// (A, B, C) a time `wait` later.
fn faded(sums: [f64; 3], beta: f64, wait: f64) -> [f64; 3] {
    shifted(sums, wait, exp::<false>(-beta * wait))
}

/// (A, B, C) at `at`, from those of `times` that still matter.
#[inline(always)]
fn direct<const F: bool>(times: &[f64], at: f64, beta: f64) -> [f64; 3] {
    let (mut sums, mut fades) = ([Lanes::default(); 3], [0.0; 64]);
    for block in times.rchunks(64).take_while(|block| beta * (at - block[block.len() - 1]) < 45.0) {
        fades.iter_mut().zip(block).for_each(|(fade, time)| *fade = exp::<F>(beta * (time - at)));
        for index in 0..block.len().div_ceil(8) {
            let (fade, lag) =
                (Lanes::load(&fades[..block.len()], index, 0.0), Lanes::splat(at) - Lanes::load(block, index, at));
            sums = [sums[0] + fade, fade.fma::<F>(lag, sums[1]), (fade * lag).fma::<F>(lag, sums[2])];
        }
    }
    sums.each_ref().map(Lanes::total)
}

/// Writes the gaps of a block that follows the time `last`, and their fades.
#[inline(always)]
fn fill_fades<const F: bool>(block: &[f64], last: f64, beta: f64, gaps: &mut [f64], fades: &mut [f64]) {
    gaps[0] = block[0] - last;
    gaps[1..].iter_mut().zip(&block[1..]).zip(block).for_each(|((gap, time), before)| *gap = time - before);
    fades.iter_mut().zip(&gaps[..block.len()]).for_each(|(fade, gap)| *fade = exp::<F>(-beta * gap));
}

/// Turns fades into A at each event, given A at the event before, and returns the last.
///
/// Four steps are composed off the critical path, so that the chain of dependent operations is one for four events.
#[inline(always)]
fn accumulate<const F: bool>(fades: &mut [f64], mut a: f64) -> f64 {
    let (groups, rest) = fades.as_chunks_mut();
    for group in groups {
        let [e0, e1, e2, e3] = *group;
        let (slope, lift) = (e2 * e3, fma::<F>(e2, e3, e3));
        let first = fma::<F>(e0, a, e0);
        let second = fma::<F>(e1, first, e1);
        a = fma::<F>(slope, second, lift);
        *group = [first, second, fma::<F>(e2, second, e2), a];
    }
    for fade in rest {
        a = fma::<F>(*fade, a, *fade);
        *fade = a;
    }
    a
}

/// What a segment adds to ∫ A dt, and to its first two derivatives in β, given the sums at its two ends.
fn spent(segment: &Segment, beta: f64, entering: [f64; 3], at_last_event: [f64; 3]) -> [f64; 3] {
    let leaving = faded(at_last_event, beta, segment.to - segment.times.last().unwrap_or(&segment.from));
    let g = (entering[0] + segment.times.len() as f64 - leaving[0]) / beta;
    let g1 = (leaving[1] - entering[1] - g) / beta;
    [g, g1, (entering[2] - leaving[2] - 2.0 * g1) / beta]
}

/// Writes A at each event of a segment, and returns ∫ A dt.
#[inline(always)]
fn excite<const F: bool>(segment: &Segment, entering: [f64; 3], beta: f64, out: &mut [f64]) -> f64 {
    let (mut gaps, mut last, mut a) = ([0.0; SAMPLE_BLOCK], segment.from, entering[0] - 1.0);
    for (block, out) in segment.times.chunks(SAMPLE_BLOCK).zip(out.chunks_mut(SAMPLE_BLOCK)) {
        fill_fades::<F>(block, last, beta, &mut gaps, out);
        (a, last) = (accumulate::<F>(out, a), block[block.len() - 1]);
    }
    spent(segment, beta, entering, [a + 1.0, 0.0, 0.0])[0]
}

/// Σ ln(λ/μ) and ∫ A dt over a segment, with `ratio` = α/μ.
#[inline(always)]
fn value<const F: bool>(segment: &Segment, entering: [f64; 3], ratio: f64, beta: f64) -> [f64; 2] {
    let (mut gaps, mut rates) = ([0.0; BLOCK], [0.0; BLOCK]);
    let (mut logs, mut last, mut a) = (0.0, segment.from, entering[0] - 1.0);
    for block in segment.times.chunks(BLOCK) {
        let rates = &mut rates[..block.len()];
        fill_fades::<F>(block, last, beta, &mut gaps, rates);
        (a, last) = (accumulate::<F>(rates, a), block[block.len() - 1]);
        rates.iter_mut().for_each(|rate| *rate = fma::<F>(*rate, ratio, 1.0));
        logs += block_sum_ln::<F>(rates);
    }
    [logs, spent(segment, beta, entering, [a + 1.0, 0.0, 0.0])[0]]
}

/// One step of the recursion in each lane: (A, B, C) at an event, from the sums just after the event before.
#[inline(always)]
fn step<const F: bool>([a, b, c]: [Lanes; 3], gap: Lanes, fade: Lanes) -> [Lanes; 3] {
    let a = fade * a;
    let (moved, b) = (gap * a, fade * b);
    [a, b + moved, fade.fma::<F>(c, gap * (b + b + moved))]
}

/// The sums carried into each lane's stretch, from those that each leaves by itself. Kept out of line, as
/// [`Lanes::total`] is.
#[inline(never)]
fn hand_on(mut sums: [Lanes; 3], ends: &[f64; 9], beta: f64, carried: &mut [f64; 3]) -> [Lanes; 3] {
    for lane in 0..8 {
        let inherited = faded(*carried, beta, ends[lane + 1] - ends[lane]);
        for k in 0..3 {
            (sums[k].0[lane], carried[k]) = (carried[k], inherited[k] + sums[k].0[lane]);
        }
    }
    sums
}

/// Writes A, B and C at each event of a block, in no particular order. `now` and `carried` are the time of the event
/// before and the sums just after it, and are moved on to the block's last.
///
/// Each lane takes an eighth of the block. A first run from nothing shows what each eighth hands on to the next.
#[inline(always)]
fn moments<const F: bool>(
    block: &[f64],
    beta: f64,
    now: &mut f64,
    carried: &mut [f64; 3],
    out: &mut [[f64; BLOCK]; 3],
) {
    let (rows, one) = (block.len() / 8, Lanes::splat(1.0));
    if rows > 0 {
        // The gaps and their fades wait in the places of A and B.
        let [firsts, seconds, thirds] = out;
        let (gaps, fades) = (&mut firsts[..8 * rows], &mut seconds[..8 * rows]);
        let ends: [f64; 9] = std::array::from_fn(|lane| if lane == 0 { *now } else { block[lane * rows - 1] });
        thirds[0] = block[0] - *now;
        thirds[1..].iter_mut().zip(&block[1..]).zip(block).for_each(|((gap, time), before)| *gap = time - before);
        let eighths: [&[f64]; 8] = std::array::from_fn(|lane| &thirds[lane * rows..][..rows]);
        for (row, gaps) in gaps.as_chunks_mut::<8>().0[..rows].iter_mut().enumerate() {
            (0..8).for_each(|lane| gaps[lane] = eighths[lane][row]);
        }
        fades.iter_mut().zip(&*gaps).for_each(|(fade, gap)| *fade = exp::<F>(-beta * gap));
        let (gaps, fades) = (gaps.as_chunks_mut::<8>().0, fades.as_chunks_mut::<8>().0);
        let mut sums = [Lanes::default(); 3];
        for (&gap, &fade) in gaps.iter().zip(&*fades) {
            sums = step::<F>(sums, Lanes(gap), Lanes(fade));
            sums[0] += one;
        }
        sums = hand_on(sums, &ends, beta, carried);
        for ((gap, fade), third) in gaps.iter_mut().zip(fades).zip(thirds.as_chunks_mut::<8>().0) {
            sums = step::<F>(sums, Lanes(*gap), Lanes(*fade));
            (*gap, *fade, *third) = (sums[0].0, sums[1].0, sums[2].0);
            sums[0] += one;
        }
        *now = ends[8];
    }
    for (index, &time) in block.iter().enumerate().skip(8 * rows) {
        (*carried, *now) = (faded(*carried, beta, time - *now), time);
        (0..3).for_each(|k| out[k][index] = carried[k]);
        carried[0] += 1.0;
    }
}

#[inline(always)]
fn eights(values: &[f64]) -> impl Iterator<Item = Lanes> {
    values.as_chunks().0.iter().copied().map(Lanes)
}

/// Over a segment, with u = μ/λ: Σ ln(λ/μ); ∫ A dt and its two derivatives; the sums of Au, Bu, Cu, A²u², ABu², B²u².
///
/// The sums of u, u², Au² and Bu² follow from these, because u + ratio·Au = 1.
#[inline(always)]
fn derivatives<const F: bool>(segment: &Segment, entering: [f64; 3], ratio: f64, beta: f64) -> [f64; 10] {
    let (mut rates, mut all) = ([0.0; BLOCK], [[0.0; BLOCK]; 3]);
    let (mut logs, mut last, mut carried, mut sums) = (0.0, segment.from, entering, [Lanes::default(); 6]);
    for block in segment.times.chunks(BLOCK) {
        let count = block.len().min(BLOCK);
        moments::<F>(block, beta, &mut last, &mut carried, &mut all);
        let [firsts, seconds, thirds] = &mut all;
        rates.iter_mut().zip(&firsts[..count]).for_each(|(rate, a)| *rate = fma::<F>(*a, ratio, 1.0));
        logs += block_sum_ln::<F>(&rates[..count]);
        // Zeros fill up the last eight, and add nothing.
        let whole = count.next_multiple_of(8);
        (count..whole).for_each(|at| (firsts[at], seconds[at], thirds[at], rates[at]) = (0.0, 0.0, 0.0, 1.0));
        let [mut au, mut bu, mut cu, mut aa, mut ab, mut bb] = sums;
        for ((rate, a), (b, c)) in eights(&rates[..whole]).zip(eights(firsts)).zip(eights(seconds).zip(eights(thirds)))
        {
            let u = Lanes::splat(1.0) / rate;
            let (a, b) = (a * u, b * u);
            (au, bu, cu) = (au + a, bu + b, c.fma::<F>(u, cu));
            (aa, ab, bb) = (a.fma::<F>(a, aa), a.fma::<F>(b, ab), b.fma::<F>(b, bb));
        }
        sums = [au, bu, cu, aa, ab, bb];
    }
    let ([g, g1, g2], [au, bu, cu, aa, ab, bb]) =
        (spent(segment, beta, entering, carried), sums.each_ref().map(Lanes::total));
    [logs, g, g1, g2, au, bu, cu, aa, ab, bb]
}

/// The likelihood of one-channel exponential `hawkes`, for events without ties.
#[derive(Debug)]
pub struct ExponentialLikelihood<'a> {
    events: &'a Events,
    whole: Vec<Segment<'a>>,
    sample: std::sync::OnceLock<Vec<Segment<'a>>>,
}

/// `task` for each item; on threads only if the items hold enough events to repay it.
fn spread<I: Send, T: Send>(items: Vec<I>, events: usize, task: impl Fn(I) -> T + Sync + Send) -> Vec<T> {
    if events > TASK { map_each(items, task) } else { items.into_iter().map(task).collect() }
}

/// Each segment with the sums carried into it. `events` says whether threads are worth it.
fn carried<'a, 'b>(segments: &'b [Segment<'a>], beta: f64, events: usize) -> Vec<(&'b Segment<'a>, [f64; 3])> {
    let own = |segment: &'b Segment<'a>| (segment, vectorized!(direct(segment.earlier, segment.from, beta)));
    let mut list = spread(segments.iter().collect(), events / 8, own);
    for index in (1..list.len()).filter(|&index| !segments[index].first) {
        let inherited = faded(list[index - 1].1, beta, segments[index].from - segments[index - 1].from);
        list[index].1 = total([list[index].1, inherited]);
    }
    list
}

impl<'a> ExponentialLikelihood<'a> {
    /// The likelihood of these events.
    pub fn new(events: &'a Events) -> Self {
        let size = if events.count() > 16 * TASK { 4 * TASK } else { TASK / 4 };
        Self { events, whole: segments(events, size, 1), sample: Default::default() }
    }

    fn sum<const N: usize>(&self, beta: f64, kernel: impl Fn(&Segment, [f64; 3]) -> [f64; N] + Sync) -> [f64; N] {
        let count = self.events.count();
        total(spread(carried(&self.whole, beta, count), count, |(segment, entering)| kernel(segment, entering)))
    }
}

impl Likelihood for ExponentialLikelihood<'_> {
    fn value(&self, values: &[f64]) -> f64 {
        let (mu, alpha, beta) = (values[0], values[1], values[2]);
        let [logs, g] = self.sum(beta, |segment, entering| vectorized!(value(segment, entering, alpha / mu, beta)));
        self.events.count() as f64 * mu.ln() + logs - mu * self.events.exposure() - alpha * g
    }

    fn evaluate(&self, values: &[f64]) -> Derivatives {
        let (mu, alpha, beta, ratio) = (values[0], values[1], values[2], values[1] / values[0]);
        let (n, exposure) = (self.events.count() as f64, self.events.exposure());
        let [logs, g, g1, g2, au, bu, cu, aa, ab, bb] =
            self.sum(beta, |segment, entering| vectorized!(derivatives(segment, entering, ratio, beta)));
        let (u, auu, buu) = (n - ratio * au, au - ratio * aa, bu - ratio * ab);
        let (uu, square) = (u - ratio * auu, mu * mu);
        Derivatives::from_triangle(
            n * mu.ln() + logs - mu * exposure - alpha * g,
            &[u / mu - exposure, au / mu - g, -ratio * bu - alpha * g1],
            &[
                -uu / square,
                -auu / square,
                -aa / square,
                ratio * buu / mu,
                -buu / mu - g1,
                ratio * (cu - ratio * bb) - alpha * g2,
            ],
        )
    }
}

impl Decaying for ExponentialLikelihood<'_> {
    fn excitation(&self, beta: f64, sample: bool, out: &mut Vec<f64>) -> (f64, f64) {
        let count = self.events.count();
        let (list, work) = match sample {
            true => (self.sample.get_or_init(|| segments(self.events, SAMPLE_BLOCK, sample_stride(count))), 0),
            false => (&self.whole, count / 8),
        };
        out.resize(list.iter().map(|segment| segment.times.len()).sum(), 0.0);
        let mut rest = &mut out[..];
        let mut claim = |count: usize| rest.split_off_mut(..count).expect("there is room for every segment");
        let tasks = carried(list, beta, work)
            .into_iter()
            .map(|(segment, entering)| (segment, entering, claim(segment.times.len())));
        let [integral, exposure] = total(spread(tasks.collect(), work, |(segment, entering, out)| {
            [vectorized!(excite(segment, entering, beta, out)), segment.to - segment.from]
        }));
        (integral, exposure)
    }

    fn lowest_weight(&self, _: f64) -> f64 {
        0.0
    }

    fn parameters(&self, constant: f64, multiple: f64, beta: f64) -> [f64; 3] {
        [constant, multiple, beta]
    }

    fn slowest_decay(&self) -> f64 {
        0.1 / self.events.longest()
    }
}
