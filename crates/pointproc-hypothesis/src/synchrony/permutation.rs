//! The trial-permutation test (Albert, Bouret, Fromont and Reynaud-Bouret 2016).
//!
//! The coincidences of every combination of trials are counted once, so a permutation is only a sum of look-ups.

use pointproc_core::internal::map_indexed;
use pointproc_core::{Stream, stream};
use pointproc_special::internal::sorted;
use rand::seq::SliceRandom;

use super::Verdict;
use super::plan::{Plan, SILENT};
use super::resampling::{self, Tally};

/// The most combinations of trials whose counts are kept.
const MOST_CELLS: f64 = 4e6;
/// Most tests are settled by their first permutations, which they share, since shuffling costs more than summing.
const SHARED: usize = 1024;

/// The coincidences of each trial of one channel with each trial of another in its block, by sweeps over pooled spikes.
fn pair_counts(plan: &Plan, channels: &[usize], window: [f64; 2]) -> Vec<u32> {
    let reach = plan.counter.reach();
    let mut counts = vec![0u32; plan.lengths.len() * plan.block];
    for (block, cells) in counts.chunks_mut(plan.block * plan.block).enumerate() {
        let (times, trials) = plan.pooled(channels[0], block, window);
        let (other_times, other_trials) = plan.pooled(channels[1], block, window);
        let mut low = 0;
        let mut high = 0;
        for (time, &trial) in times.iter().zip(trials) {
            low += other_times[low..].iter().take_while(|&&other| time - other > reach).count();
            high += other_times[high..].iter().take_while(|&&other| other - time <= reach).count();
            let row = &mut cells[trial as usize * plan.block..][..plan.block];
            other_trials[low..high].iter().for_each(|&other| row[other as usize] += 1);
        }
    }
    counts
}

/// Shuffles rising trials within their blocks.
fn shuffle(order: &mut [usize], block: usize, random: &mut Stream) {
    order.chunk_by_mut(|a, b| a / block == b / block).for_each(|own| own.shuffle(random));
}

fn resample_pair(
    plan: &Plan,
    counts: &[u32],
    trials: &[usize],
    shared: &[u32],
    tally: &mut Tally,
    random: &mut Stream,
) {
    let size = plan.lengths.len();
    let block = plan.block;
    let cell = |row: usize, column: usize| u64::from(counts[row * block + column % block]);
    let sum = |order: &[usize]| trials.iter().zip(order).map(|(&row, &column)| cell(row, column)).sum::<u64>() as f64;
    let is_complete = trials.len() == size;
    let mean = |own: &[usize]| {
        let of_row = |&row: &usize| match is_complete {
            true => counts[row * block..][..block].iter().map(|&count| u64::from(count)).sum::<u64>(),
            false => own.iter().map(|&column| cell(row, column)).sum(),
        };
        own.iter().map(of_row).sum::<u64>() as f64 / own.len() as f64
    };
    tally.observed = sum(trials);
    tally.expected = Some(trials.chunk_by(|a, b| a / block == b / block).map(mean).sum());
    let mut order = trials.to_vec();
    tally.fill(|drawn| match shared.get(drawn as usize * size..(drawn as usize + 1) * size).filter(|_| is_complete) {
        Some(cells) => cells.iter().map(|&cell| u64::from(counts[cell as usize])).sum::<u64>() as f64,
        None => {
            shuffle(&mut order, block, random);
            sum(&order)
        }
    });
}

/// Any number of channels: each combination of trials is counted when first met, and kept if there is room.
fn resample_subset(plan: &Plan, trains: &[Vec<&[f64]>], tally: &mut Tally, random: &mut Stream) {
    let size = trains[0].len();
    let cells = Some((size as f64).powi(trains.len() as i32)).filter(|&cells| cells <= MOST_CELLS).unwrap_or(0.0);
    let (mut known, mut chosen) = (vec![-1f32; cells as usize], Vec::new());
    let mut sum = |orders: &[Vec<usize>]| -> f64 {
        let of_trial = |trial: usize| {
            let slot = known
                .get_mut(orders.iter().fold(0usize, |cell, order| cell.wrapping_mul(size).wrapping_add(order[trial])));
            if let Some(&count) = slot.as_deref().filter(|&&count| count >= 0.0) {
                return f64::from(count);
            }
            chosen.clear();
            chosen.extend(trains.iter().zip(orders).map(|(trials, order)| trials[order[trial]]));
            let count = plan.counter.count_f64(&chosen);
            slot.filter(|_| count < 1e7).into_iter().for_each(|slot| *slot = count as f32);
            count
        };
        (0..size).map(of_trial).sum()
    };
    let mut orders = vec![(0..size).collect::<Vec<_>>(); trains.len()];
    let pooled: Vec<Vec<f64>> = trains.iter().map(|trials| sorted(trials.concat())).collect();
    let all = plan.counter.count_f64(&pooled.iter().map(Vec::as_slice).collect::<Vec<_>>());
    (tally.observed, tally.expected) =
        (sum(&orders), Some(all / (size as f64).powi(trains.len() as i32 - 1)).filter(|mean| mean.is_finite()));
    tally.fill(|_| {
        orders[1..].iter_mut().for_each(|order| order.shuffle(random));
        sum(&orders)
    });
}

pub(super) fn run(plan: &Plan, notes: &mut Vec<String>) -> (Vec<Verdict>, String) {
    let size = plan.lengths.len();
    let tabulated = (size * plan.block) as f64 <= MOST_CELLS;
    let batch = |batch: usize| {
        let mut random = stream(plan.options.seed, u64::MAX - 2 - batch as u64);
        let (mut order, mut cells) = ((0..size).collect::<Vec<_>>(), Vec::new());
        for _ in (batch..SHARED).step_by(8) {
            shuffle(&mut order, plan.block, &mut random);
            cells.extend(order.iter().enumerate().map(|(row, column)| (row * plan.block + column % plan.block) as u32));
        }
        cells
    };
    let shared = map_indexed(if tabulated && plan.tests() > 8 { 8 } else { 0 }, batch).concat();
    let orders: f64 = (1..=size.min(20)).map(|k| k as f64).product();
    if orders < 2.0 * plan.tests() as f64 / plan.options.level {
        notes.push(format!("{size} trials have only {orders} orders, too few for one pair alone to pass the threshold. Consider the jitter method."));
    }
    if plan.block < size {
        notes.push(format!("Pairs are permuted within blocks of {} successive trials.", plan.block));
    }
    resampling::run(plan, "permutations of the trials", plan.tests(), |index, tally, random| {
        let (channels, window) = plan.task(index);
        let trials = Some(plan.trials(window))
            .filter(|trials| trials.len() >= 2)
            .ok_or("fewer than two trials last through the window")?;
        plan.room(window)?;
        if channels.iter().any(|&channel| trials.iter().all(|&trial| plan.spikes(channel, trial, window).is_empty())) {
            return SILENT.map(drop);
        }
        if channels.len() == 2 && tabulated {
            resample_pair(plan, &pair_counts(plan, channels, window), &trials, &shared, tally, random);
        } else {
            let trains: Vec<Vec<&[f64]>> = channels
                .iter()
                .map(|&channel| trials.iter().map(|&trial| plan.spikes(channel, trial, window)).collect())
                .collect();
            resample_subset(plan, &trains, tally, random);
        }
        Ok(())
    })
}
