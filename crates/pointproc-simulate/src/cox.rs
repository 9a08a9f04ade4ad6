//! Cox processes.

use pointproc_core::{Events, Process, Stream, Window, stream};
use rand::Rng;

use crate::{SimulateError, Simulation};

/// A Cox process: each trial is simulated from a process of its own, usually a Poisson process with a random rate,
/// that `draw` makes from the stream it is given.
///
/// ```
/// use pointproc_core::{Stream, Window};
/// use pointproc_distributions::{Gamma, GapLaw};
/// use pointproc_models::Poisson;
///
/// // With a unit exponential rate R, a unit window is empty with probability E[e^(−R)] = 1/2.
/// let law = Gamma::from_shape_scale(1.0, 1.0)?;
/// let draw = |random: &mut Stream| {
///     let mut rate = [0.0];
///     law.fill(random, &mut rate);
///     Poisson::new(rate[0]).unwrap()
/// };
/// let events = pointproc_simulate::cox(draw, Window::new(0.0, 1.0)?, 1600, 0)?;
/// let empty = events.trials().iter().filter(|trial| trial.count() == 0).count();
/// assert!((empty as f64 - 800.0).abs() < 4.0 * (1600.0 * 0.25f64).sqrt());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If `trials` is 0, if a trial passes the [cap](SimulateError::Cap) of 1,000,000 events, or if a process exceeds its
/// own [bound](SimulateError::Bound).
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
