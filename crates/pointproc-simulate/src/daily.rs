//! The scheme of Abi-Zeid 1998, Annex B: one Bernoulli draw for each unit of time.

use pointproc_core::{Events, Stream, Trial, Window};
use pointproc_models::Rate;
use rand::RngExt;

use crate::SimulateError;
use crate::source::{Batch, Job, Source};

/// The most draws in a trial. They take time whether or not an event comes, so the cap on events does not bound them.
const MOST_DAYS: f64 = 1e8;
/// The draws between two looks at whether the user has cancelled.
const DAYS_AT_ONCE: usize = 1 << 16;

pub(crate) struct Daily<'a> {
    rate: &'a dyn Rate,
    start: f64,
    days: std::ops::RangeInclusive<u64>,
    random: Stream,
}

impl<'a> Daily<'a> {
    pub(crate) fn new(rate: Option<&'a dyn Rate>, job: Job) -> Result<Self, SimulateError> {
        let needs = "a one-channel Poisson model, and an end at most 100,000,000 units of time away";
        let rate = rate.filter(|_| job.to <= MOST_DAYS).ok_or(SimulateError::Unsuited { method: "daily", needs })?;
        Ok(Self { rate, start: job.start, days: job.from as u64 + 1..=job.to as u64, random: job.random() })
    }
}

impl Source for Daily<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, SimulateError> {
        for day in self.days.by_ref().take(DAYS_AT_ONCE) {
            let offset = day as f64;
            let intensity = self.rate.rate(self.start, offset);
            if !(0.0..=1.0).contains(&intensity) {
                return Err(SimulateError::Bound { time: self.start + offset, intensity, bound: 1.0 });
            }
            if self.random.random::<f64>() < intensity {
                batch.offsets.push(offset);
            }
        }
        Ok(!self.days.is_empty())
    }
}

/// One trial by [`Method::Daily`](crate::Method::Daily), for any rate: at each whole offset 1, 2, … an event happens
/// with probability equal to the rate there. The events have the resolution 1.
///
/// ```
/// use pointproc_core::Window;
/// use pointproc_models::Poisson;
///
/// let events = pointproc_simulate::daily(&Poisson::new(0.2)?, Window::new(0.0, 10_000.0)?, 0)?;
/// // The count is binomial.
/// assert!((events.count() as f64 - 2000.0).abs() < 4.0 * (10_000.0 * 0.2 * 0.8f64).sqrt());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// [`SimulateError::Bound`] if the rate at a whole offset exceeds 1, is negative or is NaN.
pub fn daily(rate: &dyn Rate, window: Window, seed: u64) -> Result<Events, SimulateError> {
    let random = pointproc_core::stream(seed, 0);
    let mut source = Daily { rate, start: window.start(), days: 1..=window.length() as u64, random };
    let mut batch = Batch::default();
    while source.fill(&mut batch)? {}
    Ok(Events::new(vec![Trial::from_offsets(window, batch.offsets)?], 1)?.with_resolution(1.0)?)
}
