//! What every algorithm is given and what it yields.

use pointproc_core::{Event, Process, State, Stream, Trial, stream, subseed};
use pointproc_special::internal::BLOCK;

use crate::SimulateError;

/// Successive events of one trial.
#[derive(Debug, Clone, Default)]
pub struct Batch {
    pub(crate) offsets: Vec<f64>,
    /// Empty for one channel.
    pub(crate) channels: Vec<u32>,
    /// Empty without marks.
    pub(crate) marks: Vec<f64>,
    /// Empty without places.
    pub(crate) places: Vec<[f64; 2]>,
}

impl Batch {
    /// The events, with offsets from the start of the trial's window.
    pub fn events(&self) -> impl ExactSizeIterator<Item = Event> + '_ {
        (0..self.offsets.len()).map(|index| {
            let channel = self.channels.get(index).map_or(0, |&channel| channel as usize);
            self.places
                .get(index)
                .into_iter()
                .fold(Event::new(self.offsets[index], channel, self.marks.get(index).copied()), |event, &place| {
                    event.at(place)
                })
        })
    }

    /// Their offsets alone.
    pub fn offsets(&self) -> &[f64] {
        &self.offsets
    }

    pub(crate) fn push(&mut self, event: Event, channels: usize) {
        self.offsets.push(event.offset);
        self.channels.extend((channels > 1).then_some(event.channel as u32));
        self.marks.extend(event.mark);
        self.places.extend(event.place);
    }

    /// Copies some events of another batch.
    pub(crate) fn append(&mut self, other: &Self, range: std::ops::Range<usize>) {
        self.channels.extend_from_slice(other.channels.get(range.clone()).unwrap_or_default());
        self.marks.extend_from_slice(other.marks.get(range.clone()).unwrap_or_default());
        self.offsets.extend_from_slice(&other.offsets[range]);
    }

    /// Once a long trial shows its pace, makes room for its events up to `end`, which saves copying as it grows.
    pub(crate) fn reserve_until(&mut self, end: f64, most: usize) {
        let count = self.offsets.len();
        if count >= 1 << 15 && self.offsets.capacity() < count + count / 16 {
            let projected = ((1.15 * count as f64 * end / self.offsets[count - 1]) as usize).min(most).min(64 * count);
            // A projection that cannot be met is no error: the trial may slow down.
            let _ = self.offsets.try_reserve(projected.saturating_sub(count));
            let _ = self.channels.try_reserve(projected.saturating_sub(count) * self.channels.len().min(1));
        }
    }

    pub(crate) fn truncate(&mut self, length: usize) {
        self.offsets.truncate(length);
        self.channels.truncate(length);
        self.marks.truncate(length);
        self.places.truncate(length);
    }
}

/// One trial to simulate: the offsets `(from, to]` of a window that starts at `start`, after the events `past`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) start: f64,
    pub(crate) from: f64,
    pub(crate) to: f64,
    /// Where the caller is likely to stop, if `to` is infinite.
    pub(crate) likely_to: f64,
    /// Its events up to `from` are the past.
    pub(crate) past: Option<&'a Trial>,
    pub(crate) seed: u64,
    pub(crate) cap: usize,
}

impl<'a> Job<'a> {
    pub(crate) fn random(&self) -> Stream {
        stream(self.seed, 0)
    }

    /// The same job with a seed of its own.
    pub(crate) fn part(&self, index: usize) -> Self {
        Self { seed: subseed(self.seed, 1 + index as u64), ..*self }
    }

    pub(crate) fn past_offsets(&self) -> &'a [f64] {
        let all = self.past.map_or(&[][..], Trial::all_offsets);
        &all[..all.partition_point(|&offset| offset <= self.from)]
    }

    /// The past events that are at most `reach` old at `from`.
    pub(crate) fn recent(&self, reach: f64) -> impl Iterator<Item = Event> + use<'a> {
        let offsets = self.past_offsets();
        let first = offsets.partition_point(|&offset| self.from - offset > reach);
        self.past.into_iter().flat_map(move |trial| (first..offsets.len()).filter_map(|index| trial.get(index)))
    }

    /// The state of `process` at `from`.
    pub(crate) fn state<'p>(&self, process: &'p dyn Process, reach: f64) -> Box<dyn State + 'p> {
        let mut state = self.past.map_or_else(|| process.begin(self.start), |trial| process.begin_trial(trial));
        for event in self.recent(reach) {
            state.advance(event.offset);
            state.record(event.channel, event.mark);
        }
        state.advance(self.from);
        state
    }
}

/// An algorithm at work on one trial.
pub(crate) trait Source {
    /// Appends the next events in order, which may run past the job's end, and says whether more can follow.
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, SimulateError>;
}

/// Blocks start small, so that short trials waste few draws, and grow to the size that vector code likes.
pub(crate) struct Blocks(usize);

impl Blocks {
    pub(crate) fn new() -> Self {
        Self(8)
    }

    /// Room for the next block at the end of `offsets`.
    pub(crate) fn extend<'a>(&mut self, offsets: &'a mut Vec<f64>) -> &'a mut [f64] {
        self.0 = (2 * self.0).min(BLOCK);
        let first = offsets.len();
        offsets.resize(first + self.0, 0.0);
        &mut offsets[first..]
    }
}

/// Turns gaps into the times that follow `now`, and moves `now` to the last.
#[inline(always)]
pub(crate) fn accumulate(gaps: &mut [f64], now: &mut f64) {
    let mut time = *now;
    for gap in gaps {
        time += *gap;
        *gap = time;
    }
    *now = time;
}

/// The channel on whose share of the summed `rates` the level `target` falls.
pub(crate) fn pick(rates: &[f64], mut target: f64) -> Option<usize> {
    rates.iter().position(|rate| {
        target -= rate;
        target < 0.0
    })
}
