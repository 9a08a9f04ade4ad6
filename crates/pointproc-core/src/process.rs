//! What a point process must tell.

use crate::{Stream, Trial};

/// A point process. It holds parameters only; what depends on past events lives in a [`State`].
pub trait Process: Send + Sync {
    /// The number of channels.
    fn channels(&self) -> usize {
        1
    }

    /// The state of a trial whose window starts at the time `start`, before any event.
    fn begin(&self, start: f64) -> Box<dyn State + '_>;

    /// The state at the start of a given trial, before any event. Only a process that tells trials apart needs more
    /// than the default.
    fn begin_trial(&self, trial: &Trial) -> Box<dyn State + '_> {
        self.begin(trial.window().start())
    }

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
