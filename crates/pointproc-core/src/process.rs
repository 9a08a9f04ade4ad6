//! What a point process must tell, and the algorithms that need nothing more.

use crate::{Events, Stream, Trial};

/// A point process. It holds parameters only; what depends on past events lives in a [`State`].
pub trait Process: Send + Sync {
    /// The number of channels.
    fn channels(&self) -> usize {
        1
    }

    /// The state of a trial whose window starts at the time `start`, before any event.
    fn begin(&self, start: f64) -> Box<dyn State + '_>;

    /// The mark of a simulated event, for a marked process.
    fn draw_mark(&self, _random: &mut Stream) -> Option<f64> {
        None
    }
}

/// A process part-way through a trial. Times are offsets from the window's start, and never go back.
///
/// A new state stands at minus infinity, so that history can be fed to it. Rates are asked for only from offset 0 on.
pub trait State {
    /// Moves on to `offset`, with no event on the way.
    fn advance(&mut self, offset: f64);

    /// Takes in an event at the present time.
    fn record(&mut self, channel: usize, mark: Option<f64>);

    /// Writes the present intensity of each channel.
    fn intensities(&self, out: &mut [f64]);

    /// Writes each channel's integral of the intensity from now to `until`, if no event comes.
    fn compensators(&self, until: f64, out: &mut [f64]);

    /// A ceiling on the summed intensity from now on, if no event comes.
    fn bound(&self) -> Bound;
}

/// A ceiling on the intensity, and the offset up to which it holds.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Bound {
    /// The ceiling. It is infinite at a pole of the intensity, which thinning then crosses by inversion.
    pub rate: f64,
    /// The offset at which it lapses; may be infinite.
    pub until: f64,
}

impl Bound {
    /// The ceiling `rate`, valid up to the offset `until`.
    pub fn new(rate: f64, until: f64) -> Self {
        Self { rate, until }
    }
}

fn opened<'a>(process: &'a (impl Process + ?Sized), trial: &Trial) -> Box<dyn State + 'a> {
    let mut state = process.begin(trial.window().start());
    for event in trial.iter().take(trial.history()) {
        state.advance(event.offset);
        state.record(event.channel, event.mark);
    }
    state.advance(0.0);

    state
}

/// The state of `process` at the end of `trial`. The trial must have no channel that the process lacks.
pub fn replay<'a>(process: &'a (impl Process + ?Sized), trial: &Trial) -> Box<dyn State + 'a> {
    let mut state = opened(process, trial);
    for event in trial.inside() {
        state.advance(event.offset);
        state.record(event.channel, event.mark);
    }
    state.advance(trial.window().length());
    state
}

/// Visits each distinct event time and then the window's end, with the state at that time, the compensators since
/// the last visit, and the channels that fire. Tied events all see the state from before any of them.
pub fn walk(process: &(impl Process + ?Sized), trial: &Trial, mut visit: impl FnMut(&dyn State, &[f64], &[usize])) {
    let mut state = opened(process, trial);
    let (mut spent, mut firing) = (vec![0.0; process.channels()], Vec::new());
    let mut index = trial.history();
    for group in trial.offsets().chunk_by(|a, b| a == b) {
        let events = (index..index + group.len()).map(|index| trial.event(index));
        index += group.len();
        firing.clear();
        firing.extend(events.clone().map(|event| event.channel));
        state.compensators(group[0], &mut spent);
        state.advance(group[0]);
        visit(&*state, &spent, &firing);
        events.for_each(|event| state.record(event.channel, event.mark));
    }
    state.compensators(trial.window().length(), &mut spent);
    state.advance(trial.window().length());
    visit(&*state, &spent, &[]);
}

/// The log-likelihood Σ ln λ(tᵢ) − ∫ λ over all windows, with every constant kept. Marks are taken as given.
///
/// It is minus infinity when the events have a channel that the process lacks.
pub fn log_likelihood(process: &(impl Process + ?Sized), events: &Events) -> f64 {
    if events.channels() > process.channels() {
        return f64::NEG_INFINITY;
    }
    let (mut total, mut rates) = (0.0, vec![0.0; process.channels()]);
    for trial in events.trials() {
        walk(process, trial, |state, spent, firing| {
            total -= spent.iter().sum::<f64>();
            if !firing.is_empty() {
                state.intensities(&mut rates);
                total += firing.iter().map(|&channel| rates[channel].ln()).sum::<f64>();
            }
        });
    }
    total
}

/// The gaps between events on the clock ∫ λ, one list for each channel. Under the true process they are independent
/// unit exponentials.
///
/// The stretch after a trial's last event is carried into the next trial: dropping it would favour short gaps.
pub fn residuals(process: &(impl Process + ?Sized), events: &Events) -> Vec<Vec<f64>> {
    if events.channels() > process.channels() {
        return Vec::new();
    }
    let mut gaps = vec![Vec::with_capacity(events.count() / events.channels()); process.channels()];
    let mut running = vec![0.0; process.channels()];
    for trial in events.trials() {
        walk(process, trial, |_, spent, firing| {
            running.iter_mut().zip(spent).for_each(|(sum, part)| *sum += part);
            firing.iter().for_each(|&channel| gaps[channel].push(std::mem::take(&mut running[channel])));
        });
    }
    gaps
}
