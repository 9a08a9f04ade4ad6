//! The events, arranged for counting the pairs that lie close together.

use pointproc_core::{Events, Trial};
use pointproc_special::internal::sorted;

/// The events of some channels, with all trials end to end.
#[derive(Default)]
pub(super) struct Merged {
    /// Each trial's offsets, followed by an infinite one.
    pub(super) times: Vec<f64>,
    pub(super) channels: Vec<u16>,
    /// Where each trial begins, and where the last ends.
    pub(super) starts: Vec<usize>,
    /// The places of each channel's events.
    pub(super) places: Vec<Vec<u32>>,
}

pub(super) struct Trains<'a> {
    pub(super) events: &'a Events,
    /// The step of the clock, if the times lie on one.
    pub(super) tick: Option<f64>,
}

/// The step of a sampling clock that the digits do not show, such as 1/30,000 written with six decimals.
fn hidden_tick(events: &Events) -> Option<f64> {
    let blur = 2.0 * events.resolution().unwrap_or(0.0)
        + 8.0 * f64::EPSILON * (events.span().start().abs() + events.longest());
    let gaps = events.trials().iter().flat_map(|trial| trial.offsets().windows(2)).map(|pair| pair[1] - pair[0]);
    let gaps = sorted(gaps.filter(|&gap| gap > blur).take(200_000).collect());
    let mut tick = Some(*gaps.first()?).filter(|&tick| tick > 3.0 * blur)?;
    let mut steps = 0.0;
    let mut length = 0.0;
    let mut seen = 0;
    let near = 30.0 * tick;
    for &gap in gaps.iter().take_while(|&&gap| gap < near) {
        let multiple = (gap / tick).round();
        if (gap / tick - multiple).abs() > 0.2 {
            return None;
        }
        steps += multiple;
        length += gap;
        seen += 1;
        tick = length / steps;
    }
    (seen >= 20).then_some(tick)
}

impl<'a> Trains<'a> {
    pub(super) fn new(events: &'a Events) -> Self {
        Self { events, tick: hidden_tick(events).or(events.resolution()) }
    }

    /// The mean gap of a typical channel.
    pub(super) fn gap(&self) -> f64 {
        self.events.channels() as f64 / self.events.mean_rate()
    }

    /// The nearest width that is a whole number of ticks. Any other would comb the correlograms.
    pub(super) fn on_clock(&self, width: f64) -> f64 {
        self.tick.map_or(width, |tick| (width / tick).round().max(1.0) * tick)
    }

    /// The events of the `chosen` channels, which are numbered by their places in that list.
    pub(super) fn merged(&self, chosen: &[usize]) -> Merged {
        let mut numbers = vec![None; self.events.channels()];
        chosen.iter().zip(0..).for_each(|(&channel, number)| numbers[channel] = Some(number));
        let mut merged = Merged { starts: vec![0], places: vec![Vec::new(); chosen.len()], ..Merged::default() };
        for trial in self.events.trials() {
            for event in Trial::inside(trial) {
                let Some(number) = numbers[event.channel] else { continue };
                merged.places[usize::from(number)].push(merged.times.len() as u32);
                merged.times.push(event.offset);
                merged.channels.push(number);
            }
            merged.times.push(f64::INFINITY);
            merged.channels.push(0);
            merged.starts.push(merged.times.len());
        }
        merged
    }
}

impl Merged {
    /// Calls `count(channel, lag)` for each event that follows one of `source` by less than `reach`. The lag is less
    /// `slack`, and may be negative. The later event is taken from the trial that lies `shift` further on.
    #[inline]
    pub(super) fn follow(
        &self,
        source: usize,
        shift: usize,
        [slack, reach]: [f64; 2],
        mut count: impl FnMut(usize, f64),
    ) {
        let trials = self.starts.len() - 1;
        for &place in &self.places[source] {
            let time = self.times[place as usize] + slack;
            let mut first = place as usize + 1;
            if shift > 0 {
                let other = (self.starts.partition_point(|&start| start < first) - 1 + shift) % trials;
                let times = &self.times[self.starts[other]..self.starts[other + 1]];
                first = self.starts[other] + times.partition_point(|&later| later <= time);
            }
            for (&later, &channel) in self.times[first..].iter().zip(&self.channels[first..]) {
                let lag = later - time;
                if lag >= reach {
                    break;
                }
                count(usize::from(channel), lag);
            }
        }
    }
}
