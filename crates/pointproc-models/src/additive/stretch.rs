//! Trials cut into stretches that can be worked on side by side.

use std::ops::Range;

use pointproc_core::{Events, Trial};

use super::Past;

/// Some successive events of a trial, and what came before them.
pub struct Stretch<'a> {
    trial: &'a Trial,
    events: Range<usize>,
    past: Past,
    /// What is added to the channel of each of the trial's events.
    first_channel: usize,
}

/// What is met along a stretch.
#[derive(Debug, Clone, Copy)]
pub enum Step {
    /// Observed time between two offsets, with no event in it.
    Silence([f64; 2]),
    /// An event of a channel, at an offset. Tied events all see the past from before any of them.
    Event(usize, f64),
}

impl<'a> Stretch<'a> {
    /// Every `stride`-th of the stretches of `size` events. `scales` holds the time scales of each channel in turn.
    ///
    /// `events` may be only some channels of the `whole`, from `first_channel` on. The others then seem silent.
    pub fn of_channels(
        events: &'a Events,
        first_channel: usize,
        whole: &Events,
        scales: &[f64],
        size: usize,
        stride: usize,
    ) -> Vec<Self> {
        let mut all = Vec::new();
        let mut passed = 0;
        for (trial, whole) in events.trials().iter().zip(whole.trials()) {
            let offsets = trial.all_offsets();
            // A trial is known by its first events, of whichever channel.
            let mut past = Past::of_trial(whole, scales);
            let mut first = trial.history();
            trial.iter().take(first).for_each(|event| past.record(first_channel + event.channel, event.offset));
            loop {
                let mut end = offsets.len().min(first + size);
                end += offsets[end..].iter().take_while(|&&offset| offset == offsets[end - 1]).count();
                if passed % stride == 0 {
                    all.push(Self { trial, events: first..end, past: past.clone(), first_channel });
                }
                passed += 1;
                if end == offsets.len() {
                    break;
                }
                let own = (first..end).filter_map(|index| trial.get(index));
                own.for_each(|event| past.record(first_channel + event.channel, event.offset));
                first = end;
            }
        }
        all
    }

    /// Its trial's place among `events`, from which it was cut.
    pub fn place(&self, events: &Events) -> usize {
        events.trials().element_offset(self.trial).unwrap_or(0)
    }

    /// Has its effects find its trial by its place, which tells even trials that are alike apart.
    pub fn placed(mut self, events: &Events) -> Self {
        self.past.place = Some(self.place(events));
        self
    }

    /// Visits its steps in order. The last stretch of a trial runs on to the window's end.
    pub fn walk(mut self, mut visit: impl FnMut(&Past, Step)) {
        let offsets = self.trial.all_offsets();
        let mut now = if self.events.start == self.trial.history() { 0.0 } else { offsets[self.events.start - 1] };
        let mut observed = self.trial.observed().peekable();
        let mut unrecorded = self.events.start;
        for index in self.events.start..self.events.end + usize::from(self.events.end == offsets.len()) {
            let event = self.trial.get(index);
            let until = event.map_or(self.trial.window().length(), |event| event.offset);
            if until > now {
                let earlier = (unrecorded..index).filter_map(|earlier| self.trial.get(earlier));
                earlier.for_each(|earlier| self.past.record(self.first_channel + earlier.channel, earlier.offset));
                unrecorded = index;
            }
            while let Some([from, to]) = observed.peek().copied().filter(|stretch| stretch[0] < until) {
                visit(&self.past, Step::Silence([from.max(now), to.min(until)]));
                if observed.next_if(|_| to <= until).is_none() {
                    break;
                }
            }
            if let Some(event) = event {
                visit(&self.past, Step::Event(self.first_channel + event.channel, until));
            }
            now = until;
        }
    }
}
