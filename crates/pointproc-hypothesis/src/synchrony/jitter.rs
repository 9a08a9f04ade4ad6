//! Interval jitter (Amarasingham, Harrison, Hatsopoulos and Geman 2012).
//!
//! The window is cut into fixed intervals. The first channel stays put. The spikes of each other channel are shifted
//! around inside their interval all together, and not one by one, so that a burst stays a burst. Rounded times move by
//! whole steps of their grid.

use pointproc_core::Stream;
use pointproc_models::internal::significant;
use rand::RngExt;

use super::Verdict;
use super::plan::{Plan, SILENT};
use super::resampling;
use crate::TestError;
use crate::error::{needs, positive};

/// The spikes of one interval. They live on a circle from `from`, of the given `length`.
struct Interval<'a> {
    spikes: &'a [f64],
    from: f64,
    length: f64,
}

/// The intervals of `train` that lie within reach of a spike of `anchor`; the others can never coincide.
fn intervals<'a>(plan: &Plan, train: &'a [f64], anchor: &[f64], window: [f64; 2], width: f64) -> Vec<Interval<'a>> {
    let (tolerance, reach) = (plan.counter.tolerance, plan.counter.reach());
    let number = |time: &f64| ((time - window[0] - tolerance) / width).ceil().max(1.0);
    let interval = |spikes: &'a [f64]| {
        let (from, to) =
            (window[0] + (number(&spikes[0]) - 1.0) * width, (window[0] + number(&spikes[0]) * width).min(window[1]));
        anchor.get(anchor.partition_point(|&time| time < from - reach)).filter(|&&time| time <= to + reach)?;
        let Some(step) = plan.resolution else { return Some(Interval { spikes, from, length: to - from }) };
        let (before, after) =
            (((spikes[0] - from) / step - 1e-6).floor().max(0.0), ((to - spikes[0]) / step + 1e-6).floor().max(0.0));
        Some(Interval { spikes, from: spikes[0] - (before + 0.5) * step, length: (before + after + 1.0) * step })
    };
    train.chunk_by(|a, b| number(a) == number(b)).filter_map(interval).collect()
}

fn shift(intervals: &[Interval], step: Option<f64>, random: &mut Stream, out: &mut Vec<f64>) {
    out.clear();
    for Interval { spikes, from, length } in intervals {
        let by = random.random::<f64>() * length;
        let by = step.map_or(by, |step| (by / step) as i64 as f64 * step);
        let (staying, wrapping) = spikes.split_at(spikes.iter().take_while(|&time| time + by <= from + length).count());
        out.extend(wrapping.iter().map(|time| time + (by - length)).chain(staying.iter().map(|time| time + by)));
    }
}

pub(super) fn run(plan: &Plan, notes: &mut Vec<String>) -> Result<(Vec<Verdict>, String), TestError> {
    let width = positive(
        "the jitter interval",
        plan.options.jitter.unwrap_or(5.0 * plan.delta.max(plan.resolution.unwrap_or(0.0))),
    )?;
    needs(width > plan.delta, "a jitter interval longer than delta")?;
    notes.push(format!(
        "Spikes are jittered in intervals of {}, so only synchrony finer than that is tested.",
        significant(width, 4)
    ));
    Ok(resampling::run(plan, "jitters", |index, tally, random| {
        let (channels, window) = plan.task(index);
        plan.room(window)?;
        let trials: Vec<Vec<&[f64]>> = plan
            .trials(window)
            .into_iter()
            .map(|trial| channels.iter().map(|&channel| plan.spikes(channel, trial, window)).collect())
            .collect();
        if (0..channels.len()).any(|place| trials.iter().all(|trains| trains[place].is_empty())) {
            return SILENT.map(drop);
        }
        let movable: Vec<Vec<Vec<Interval>>> = trials
            .iter()
            .map(|trains| trains[1..].iter().map(|train| intervals(plan, train, trains[0], window, width)).collect())
            .collect();
        let mut moved = vec![Vec::new(); channels.len() - 1];
        tally.observed = trials.iter().map(|trains| plan.counter.count_f64(trains)).sum();
        tally.fill(|_| {
            let of_trial = |(trains, intervals): (&Vec<&[f64]>, &Vec<Vec<Interval>>)| {
                moved
                    .iter_mut()
                    .zip(intervals)
                    .for_each(|(out, intervals)| shift(intervals, plan.resolution, random, out));
                plan.counter.count_f64(&moved.iter().map(Vec::as_slice).chain([trains[0]]).collect::<Vec<_>>())
            };
            trials.iter().zip(&movable).map(of_trial).sum()
        });
        Ok(())
    }))
}
