use pointproc_core::Events;

use crate::error::needs;
use crate::outcome::Outcome;
use crate::{TestError, TestOptions, TestResult};

/// How a test deals with pauses in observation.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Pauses {
    /// Its statistic allows for them.
    Understood,
    /// It runs on a clock that stops in them, which is exact under a Poisson null.
    ClosedUp,
    /// It takes each observed stretch alone.
    Split,
}

/// A test on the events of one channel, in any number of trials.
#[derive(Debug)]
pub struct Test {
    pub(crate) name: &'static str,
    pub(crate) null: &'static str,
    pub(crate) alternative: &'static str,
    /// What a rejection upwards means, a rejection downwards, and no rejection.
    pub(crate) findings: [&'static str; 3],
    pub(crate) needs_rate: bool,
    pub(crate) needs_units: bool,
    /// The names of the options that it reads.
    pub(crate) options: &'static [&'static str],
    pub(crate) pauses: Pauses,
    pub(crate) run: fn(&Events, &TestOptions) -> Result<Outcome, TestError>,
}

impl Test {
    /// The name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether it applies only when the [rate](TestOptions::rate) is given.
    pub fn needs_rate(&self) -> bool {
        self.needs_rate
    }

    /// Whether it applies only to several trials or units.
    pub fn needs_units(&self) -> bool {
        self.needs_units
    }

    /// Whether it reads the option of that name.
    #[doc(hidden)]
    pub fn reads(&self, option: &str) -> bool {
        self.options.contains(&option)
    }

    /// Runs the test. The error says why it does not apply.
    pub fn run(&self, events: &Events, options: &TestOptions) -> Result<TestResult, TestError> {
        needs(events.channels() == 1, "one channel; split or pool them")?;
        needs(options.rate.is_some() || !self.needs_rate, "a known rate (--rate)")?;
        needs(events.trials().len() > 1 || !self.needs_units, "several units (--trial)")?;
        let unbroken = match self.pauses {
            Pauses::ClosedUp if events.has_pauses() => Some(events.closed_up()),
            Pauses::Split if events.has_pauses() => Some(events.split_at_pauses()),
            _ => None,
        };
        let unbroken = unbroken.transpose().map_err(|_| TestError::Needs("some time under observation"))?;
        let events = unbroken.as_ref().unwrap_or(events);
        let Outcome { statistic, p_value, method, upward } = (self.run)(events, options)?;
        needs(statistic.is_finite() && p_value.is_finite(), "gaps that are not all equal")?;
        let reading = self.findings[if p_value > 0.05 { 2 } else { usize::from(!upward) }].into();
        Ok(TestResult {
            test: self.name,
            statistic,
            p_value,
            null: self.null.into(),
            alternative: self.alternative.into(),
            method,
            reading,
        })
    }
}
