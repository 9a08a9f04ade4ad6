//! Cox processes.

use pointproc_core::{Events, Process, Stream, Window, stream};
use rand::Rng;

use crate::{SimulateError, Simulation};

/// A Cox process: each trial is simulated from a process of its own, usually a Poisson process with a random rate,
/// that `draw` makes from the stream it is given.
pub fn cox<P: Process>(
    mut draw: impl FnMut(&mut Stream) -> P,
    window: Window,
    trials: usize,
    seed: u64,
) -> Result<Events, SimulateError> {
    let (mut all, mut channels) = (Vec::new(), 1);
    for index in 0..trials {
        let mut random = stream(seed, index as u64);
        let process = draw(&mut random);
        channels = channels.max(process.channels());
        all.extend_from_slice(Simulation::of_process(&process, window).seed(random.next_u64()).run()?.trials());
    }
    Ok(Events::new(all, channels)?)
}
