//! Two relatives of the Poisson process: Cox processes, and a day-by-day scheme.

use pointproc_core::{Events, Process, Stream, Window, stream};
use pointproc_models::Rate;
use rand::{Rng, RngExt};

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

/// The scheme of Abi-Zeid 1998, Annex B: at each whole offset 1, 2, … an event happens with probability equal to the
/// rate there. It only approximates a Poisson process, and fails where the rate exceeds 1.
pub fn daily(rate: &dyn Rate, window: Window, seed: u64) -> Result<Events, SimulateError> {
    let (mut random, mut times) = (stream(seed, 0), Vec::new());
    for day in (1..=window.length() as u64).map(|day| day as f64) {
        let intensity = rate.rate(window.start(), day);
        if !(0.0..=1.0).contains(&intensity) {
            return Err(SimulateError::Bound { time: window.start() + day, intensity, bound: 1.0 });
        }
        times.extend((random.random::<f64>() < intensity).then_some(day));
    }
    Ok(Events::new(vec![pointproc_core::Trial::from_offsets(window, times)?], 1)?.with_resolution(1.0)?)
}
