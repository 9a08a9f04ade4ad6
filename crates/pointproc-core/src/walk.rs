//! The algorithms that need nothing more than a [`Process`].

use crate::masked::Masked;
use crate::{Events, Process, State, Trial};

fn opened<'a>(process: &'a (impl Process + ?Sized), trial: &Trial) -> Box<dyn State + 'a> {
    let mut state = process.begin_trial(trial);
    for event in trial.iter().take(trial.history()) {
        state.advance(event.offset);
        state.record(event.channel, event.mark);
    }
    state.advance(0.0);

    state
}

/// The state of `process` at the end of `trial`. The trial must have no channel that the process lacks.
///
/// With the process of the example of [`log_likelihood`], whose rate starts at 1 and rises by 1 at each event:
///
/// ```
/// # use pointproc_core::{Bound, Process, State};
/// # struct Births;
/// # struct Alive { rate: f64, now: f64 }
/// # impl Process for Births {
/// #     fn begin(&self, _: f64) -> Box<dyn State + '_> { Box::new(Alive { rate: 1.0, now: f64::NEG_INFINITY }) }
/// # }
/// # impl State for Alive {
/// #     fn advance(&mut self, offset: f64) { self.now = offset }
/// #     fn record(&mut self, _: usize, _: Option<f64>) { self.rate += 1.0 }
/// #     fn intensities(&self, out: &mut [f64]) { out[0] = self.rate }
/// #     fn compensators(&self, until: f64, out: &mut [f64]) { out[0] = self.rate * (until - self.now) }
/// #     fn bound(&self) -> Bound { Bound::new(self.rate, f64::INFINITY) }
/// # }
/// use pointproc_core::{Trial, Window, replay};
///
/// let trial = Trial::new(Window::new(0.0, 4.0)?, vec![1.0, 3.0])?;
/// let mut rates = [0.0];
/// replay(&Births, &trial).intensities(&mut rates);
/// assert_eq!(rates, [3.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
/// The compensators count observed time only.
pub fn walk(process: &(impl Process + ?Sized), trial: &Trial, visit: impl FnMut(&dyn State, &[f64], &[usize])) {
    match Masked::new(process, trial) {
        Some(masked) => walk_whole(&masked, trial, visit),
        None => walk_whole(process, trial, visit),
    }
}

fn walk_whole(process: &(impl Process + ?Sized), trial: &Trial, mut visit: impl FnMut(&dyn State, &[f64], &[usize])) {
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
///
/// ```
/// use pointproc_core::{Bound, Events, Process, State, Window, log_likelihood};
///
/// // The rate starts at 1, and each event adds 1.
/// struct Births;
/// struct Alive { rate: f64, now: f64 }
/// impl Process for Births {
///     fn begin(&self, _: f64) -> Box<dyn State + '_> { Box::new(Alive { rate: 1.0, now: f64::NEG_INFINITY }) }
/// }
/// impl State for Alive {
///     fn advance(&mut self, offset: f64) { self.now = offset }
///     fn record(&mut self, _: usize, _: Option<f64>) { self.rate += 1.0 }
///     fn intensities(&self, out: &mut [f64]) { out[0] = self.rate }
///     fn compensators(&self, until: f64, out: &mut [f64]) { out[0] = self.rate * (until - self.now) }
///     fn bound(&self) -> Bound { Bound::new(self.rate, f64::INFINITY) }
/// }
///
/// let events = Events::from_times(Window::new(0.0, 4.0)?, vec![1.0, 3.0])?;
/// let by_hand = 1f64.ln() + 2f64.ln() - (1.0 * 1.0 + 2.0 * 2.0 + 3.0 * 1.0);
/// assert!((log_likelihood(&Births, &events) - by_hand).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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

/// The gaps between events on the clock Λ = ∫ λ, one list for each channel: Λ(tᵢ) − Λ(tᵢ₋₁). Under the true process
/// they are independent unit exponentials.
///
/// The stretch after a trial's last event is carried into the next trial: dropping it would favour short gaps. There
/// are no lists when the events have a channel that the process lacks.
///
/// With the process of the example of [`log_likelihood`], whose rate starts at 1 and rises by 1 at each event:
///
/// ```
/// # use pointproc_core::{Bound, Process, State};
/// # struct Births;
/// # struct Alive { rate: f64, now: f64 }
/// # impl Process for Births {
/// #     fn begin(&self, _: f64) -> Box<dyn State + '_> { Box::new(Alive { rate: 1.0, now: f64::NEG_INFINITY }) }
/// # }
/// # impl State for Alive {
/// #     fn advance(&mut self, offset: f64) { self.now = offset }
/// #     fn record(&mut self, _: usize, _: Option<f64>) { self.rate += 1.0 }
/// #     fn intensities(&self, out: &mut [f64]) { out[0] = self.rate }
/// #     fn compensators(&self, until: f64, out: &mut [f64]) { out[0] = self.rate * (until - self.now) }
/// #     fn bound(&self) -> Bound { Bound::new(self.rate, f64::INFINITY) }
/// # }
/// use pointproc_core::{Events, Window, residuals};
///
/// let events = Events::from_times(Window::new(0.0, 4.0)?, vec![1.0, 3.0])?;
/// // One unit of time at the rate 1, then two at the rate 2.
/// assert_eq!(residuals(&Births, &events), [[1.0, 4.0]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
