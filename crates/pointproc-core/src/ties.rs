use rand::RngExt;

use crate::{Event, Events, EventsError, Ties, Trial, stream};

/// Tells, event by event, whether the same channel has already fired at that time.
fn repeats(channels: usize) -> impl FnMut(&Event) -> bool {
    let mut last = vec![f64::NAN; channels];
    move |event| std::mem::replace(&mut last[event.channel], event.offset) == event.offset
}

impl Events {
    fn repeated_times(&self) -> impl Iterator<Item = f64> {
        self.trials.iter().filter(|trial| trial.has_ties()).flat_map(|trial| {
            trial.iter().filter(repeats(self.channels())).map(|event| trial.window().start() + event.offset)
        })
    }

    /// The number of events that repeat the time of an earlier event of their own channel and trial.
    pub fn tie_count(&self) -> usize {
        self.repeated_times().count()
    }

    /// Applies a tie rule. Without a tie inside a channel, the times stay as they are.
    ///
    /// Dithering uses the resolution, or the smallest positive gap when none is known, and depends on `seed` alone.
    /// Fails if there is such a tie and the rule is [`Ties::Error`].
    pub fn resolve_ties(mut self, rule: Ties, seed: u64) -> Result<Self, EventsError> {
        let Some(time) = self.repeated_times().next() else { return Ok(self) };
        let (step, channels) = (self.finest_scale(), self.channels());
        self.resolution = Some(step);
        self.untied = Some((if rule == Ties::Batch { Ties::Merge } else { rule }, time));
        match rule {
            Ties::Keep => {}
            Ties::Error => return Err(EventsError::Ties { count: self.tie_count(), time }),
            Ties::Merge | Ties::Batch => {
                for trial in &mut self.trials {
                    let mut repeated = repeats(channels);
                    *trial = trial.filtered(|event| !repeated(event));
                }
            }
            Ties::Dither => {
                // An index of its own, so that data simulated from the same seed are not dithered by their own draws.
                let mut random = stream(seed, u64::MAX);
                let spread = |trial: Trial| {
                    let stretches = trial.stretches().cloned();
                    let opening = |offset| {
                        stretches.as_ref().and_then(|stretches| stretches.around(offset)).map_or(0.0, |ends| ends[0])
                    };
                    trial.moved(|offset| match offset > 0.0 {
                        true => offset - step.min(offset - opening(offset)) * random.random::<f64>(),
                        false => offset - step * random.random::<f64>(),
                    })
                };
                self.trials = std::mem::take(&mut self.trials).into_iter().map(spread).collect::<Result<_, _>>()?;
            }
        }
        Ok(self)
    }
}
