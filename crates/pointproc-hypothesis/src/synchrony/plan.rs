//! The list of tests to make, and the spikes arranged for them.

use std::sync::Arc;

use pointproc_core::Events;
use pointproc_core::internal::map_each;

use super::count::Counter;
use super::{SynchronyOptions, Verdict};
use crate::TestError;
use crate::error::{needs, positive};

const MOST_TESTS: usize = 20_000_000;

const LARGEST_BLOCK: usize = 200;

pub(super) struct Plan<'a> {
    pub(super) options: &'a SynchronyOptions,
    pub(super) delta: f64,
    pub(super) counter: Counter,
    pub(super) resolution: Option<f64>,
    /// The channels by falling count. All else here names a channel by its rank, so that no result depends on their order.
    pub(super) ranked: Vec<usize>,
    /// By channel, then by trial.
    trains: Vec<Vec<Vec<f64>>>,
    /// For each channel and block, the spikes of its trials in order, and the place of each one's trial in the block.
    pooled: Vec<Vec<(Vec<f64>, Vec<u32>)>>,
    /// The trials in each block. They are permuted within it, which keeps the work linear in their number.
    pub(super) block: usize,
    pub(super) lengths: Vec<f64>,
    subsets: Vec<Arc<[usize]>>,
    windows: Vec<[f64; 2]>,
}

/// All subsets of two to `most` channels, the small ones first.
fn subsets(channels: usize, most: usize) -> Vec<Arc<[usize]>> {
    let mut level: Vec<Arc<[usize]>> = (0..channels).map(|channel| [channel].into()).collect();
    let mut all = Vec::new();
    for _ in 1..most {
        level = level
            .iter()
            .flat_map(|subset| {
                (subset[subset.len() - 1] + 1..channels).map(|next| [subset, &[next][..]].concat().into())
            })
            .collect();
        all.extend_from_slice(&level);
    }
    all
}

impl<'a> Plan<'a> {
    pub(super) fn new(events: &Events, delta: f64, options: &'a SynchronyOptions) -> Result<Self, TestError> {
        let (channels, longest, most) = (events.channels(), events.longest(), options.max_order.min(events.channels()));
        needs(channels >= 2, "two or more channels; name their column with --channel")?;
        needs(most >= 2, "a maximum order of at least 2")?;
        needs(options.level > 0.0 && options.level < 1.0, "a false discovery rate between 0 and 1")?;
        let width = positive("the window", options.window.unwrap_or(longest))?;
        needs(
            width <= longest * (1.0 + 1e-9),
            "a window no longer than the longest trial; shorten --window or give --end",
        )?;
        let step = positive("the step", options.step.unwrap_or(width / 2.0))?;
        let windows = ((longest - width).max(0.0) / step + 1e-9).floor() + 1.0;
        let choose =
            |order: usize| (0..order).fold(1.0, |ways, taken| ways * (channels - taken) as f64 / (taken + 1) as f64);
        let wanted: f64 = (2..=most).map(choose).sum();
        if wanted * windows > MOST_TESTS as f64 {
            return Err(TestError::TooMany { subsets: wanted, windows, limit: MOST_TESTS });
        }
        let mut trains = vec![vec![Vec::new(); events.trials().len()]; channels];
        events.trials().iter().enumerate().for_each(|(index, trial)| {
            trial.inside().for_each(|event| trains[event.channel][index].push(event.offset))
        });
        let mut ranked: Vec<usize> = (0..channels).collect();
        let sizes = events.channel_counts();
        let by_times = |a: usize, b: usize| trains[a].partial_cmp(&trains[b]).unwrap_or(std::cmp::Ordering::Equal);
        ranked.sort_by(|&a, &b| sizes[b].cmp(&sizes[a]).then_with(|| by_times(a, b)));
        let trains: Vec<_> = ranked.iter().map(|&channel| std::mem::take(&mut trains[channel])).collect();
        let block = events.trials().len().div_ceil(events.trials().len().div_ceil(LARGEST_BLOCK));
        let pool = |trials: &[Vec<f64>]| {
            let mut spikes: Vec<(f64, u32)> = trials
                .iter()
                .zip(0..)
                .flat_map(|(train, trial)| train.iter().map(move |&time| (time, trial)))
                .collect();
            spikes.sort_by(|a, b| a.0.total_cmp(&b.0));
            spikes.into_iter().unzip()
        };
        let (delta, largest) = (positive("delta", delta)?, events.span().start().abs() + events.span().length());
        Ok(Self {
            options,
            delta,
            counter: Counter::new(options.coincidence, delta, largest.min(1e12 * delta)),
            resolution: events.resolution(),
            pooled: if options.method == super::Method::Permutation {
                map_each(trains.iter().collect(), |own: &Vec<Vec<f64>>| own.chunks(block).map(pool).collect())
            } else {
                Vec::new()
            },
            ranked,
            block,
            trains,
            lengths: events.trials().iter().map(|trial| trial.window().length()).collect(),
            subsets: subsets(channels, most),
            windows: (0..windows as usize).map(|index| [index as f64 * step, index as f64 * step + width]).collect(),
        })
    }

    pub(super) fn tests(&self) -> usize {
        self.subsets.len() * self.windows.len()
    }

    /// The channels and the window of a test.
    pub(super) fn task(&self, index: usize) -> (&Arc<[usize]>, [f64; 2]) {
        (&self.subsets[index / self.windows.len()], self.windows[index % self.windows.len()])
    }

    /// The trials that last through a window.
    pub(super) fn trials(&self, window: [f64; 2]) -> Vec<usize> {
        (0..self.lengths.len()).filter(|&trial| self.lengths[trial] * (1.0 + 1e-9) >= window[1]).collect()
    }

    fn inside(&self, times: &[f64], window: [f64; 2]) -> std::ops::Range<usize> {
        let [from, to] = window.map(|edge| times.partition_point(|&time| time <= edge + self.counter.tolerance));
        from..to
    }

    /// The spikes of one channel and trial in a window.
    pub(super) fn spikes(&self, channel: usize, trial: usize, window: [f64; 2]) -> &[f64] {
        let train = &self.trains[channel][trial];
        &train[self.inside(train, window)]
    }

    /// The spikes of one channel in a window, from all trials of a block, with the place of each one's trial.
    pub(super) fn pooled(&self, channel: usize, block: usize, window: [f64; 2]) -> (&[f64], &[u32]) {
        let (times, trials) = &self.pooled[channel][block];
        let range = self.inside(times, window);
        (&times[range.clone()], &trials[range])
    }

    /// Fails if delta leaves no room in the window for spikes not to coincide.
    pub(super) fn room(&self, window: [f64; 2]) -> Result<(), &'static str> {
        if 2.0 * self.counter.reach() < window[1] - window[0] {
            Ok(())
        } else {
            Err("delta is too wide: it must be less than half the window")
        }
    }

    /// `work` for each of `count` tests, in groups that repay a thread.
    pub(super) fn map<T: Send>(&self, stage: &str, count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let group = (count / 512).clamp(1, 256);
        let of_group = |index: usize| (index * group..((index + 1) * group).min(count)).map(&work).collect::<Vec<_>>();
        self.options.progress.map(stage, count.div_ceil(group), of_group).into_iter().flatten().collect()
    }
}

/// The verdict for a window in which some channel never fires.
pub(super) const SILENT: Verdict = Err("a channel is silent in the window");
