//! The likelihood and the residuals of the additive model, on all threads.

use pointproc_core::Events;
use pointproc_core::internal::map_each;

use super::stretch::{Step, Stretch};
use super::{Features, MOST_LINKED, Receiver};

/// The events of one task. It is fixed, so that sums do not depend on the number of threads.
const TASK: usize = 2048;

/// Some successive channels that depend on no others, with their events.
struct Group<'a> {
    receivers: &'a [Receiver],
    first_channel: usize,
    events: &'a Events,
}

/// What `work` gives for each group. Channels that can be taken apart are, since the work for each then follows its own
/// events and not those of all.
fn by_group<T: Send>(receivers: &[Receiver], events: &Events, work: impl Fn(Group) -> T + Sync) -> Vec<T> {
    let has_links = receivers.iter().flat_map(|own| &own.terms).any(|term| term.effect.source().is_some());
    if has_links || receivers.len() <= MOST_LINKED {
        return vec![work(Group { receivers, first_channel: 0, events })];
    }
    map_each(events.split_channels().into_iter().enumerate().collect(), |(channel, own): (usize, Events)| {
        work(Group { receivers: &receivers[channel..=channel], first_channel: channel, events: &own })
    })
}

pub(super) fn log_likelihood(receivers: &[Receiver], scales: &[f64], events: &Events) -> f64 {
    by_group(receivers, events, |group| log_likelihood_of(group, scales, events)).into_iter().sum()
}

pub(super) fn residuals(receivers: &[Receiver], scales: &[f64], events: &Events) -> Vec<Vec<f64>> {
    by_group(receivers, events, |group| residuals_of(group, scales, events)).concat()
}

fn log_likelihood_of(Group { receivers, first_channel, events }: Group, scales: &[f64], whole: &Events) -> f64 {
    let of_stretch = |stretch: Stretch| {
        let mut scratch = Features::default();
        let mut sum = 0.0;
        stretch.walk(|past, step| match step {
            Step::Silence(ends) => sum -= receivers.iter().map(|own| own.spent(past, ends, &mut scratch)).sum::<f64>(),
            Step::Event(channel, offset) => {
                sum += receivers[channel - first_channel].rate(past, offset, &mut scratch).ln()
            }
        });
        sum
    };
    map_each(Stretch::of_channels(events, first_channel, whole, scales, TASK, 1), of_stretch).into_iter().sum()
}

fn residuals_of(Group { receivers, first_channel, events }: Group, scales: &[f64], whole: &Events) -> Vec<Vec<f64>> {
    // Each channel's list ends with a gap that is not finished, which the next stretch continues.
    let of_stretch = |stretch: Stretch| {
        let mut scratch = Features::default();
        let mut gaps = vec![vec![0.0]; receivers.len()];
        stretch.walk(|past, step| match step {
            Step::Silence(ends) => {
                for (own, open) in receivers.iter().zip(gaps.iter_mut().filter_map(|list| list.last_mut())) {
                    *open += own.spent(past, ends, &mut scratch);
                }
            }
            Step::Event(channel, _) => gaps[channel - first_channel].push(0.0),
        });
        gaps
    };
    let mut all = vec![Vec::new(); receivers.len()];
    for part in map_each(Stretch::of_channels(events, first_channel, whole, scales, TASK, 1), of_stretch) {
        for (list, mut more) in all.iter_mut().zip(part) {
            more[0] += list.pop().unwrap_or(0.0);
            list.append(&mut more);
        }
    }
    all.iter_mut().for_each(|list| list.truncate(list.len() - 1));
    all
}
