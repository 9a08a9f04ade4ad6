use std::marker::PhantomData;
use std::ops::Deref;

use pointproc_core::Events;
use pointproc_models::{Hawkes, family};

use crate::error::needs;
use crate::{Estimate, Fit, FitError, FitOptions};

/// A fit of the family that the builder `F` stands for. It has that family's parameters by name, and all that a [`Fit`] has.
#[derive(Debug, Clone)]
pub struct Fitted<F> {
    fit: Fit,
    family: PhantomData<F>,
}

impl<F> Fitted<F> {
    pub(super) fn new(name: &str, events: &Events, options: &FitOptions) -> Result<Self, FitError> {
        // Independent channels would have a list where an accessor promises one number.
        let suits = events.channels() == 1 || !family(name)?.is_per_channel();
        needs(suits, name, "one channel; fit each of Events::split_channels, or Events::pooled")?;
        Ok(Self { fit: crate::fit(name, events, options)?, family: PhantomData })
    }

    pub(super) fn number(&self, name: &str) -> &Estimate {
        self.fit.estimate(name).expect("a builder names only the parameters that its family always has")
    }

    pub(super) fn hawkes(&self) -> &Hawkes {
        self.fit.model().as_hawkes().expect("only the builders of Hawkes processes ask for one")
    }

    pub(super) fn channels(&self) -> usize {
        self.fit.model().channels()
    }

    pub(super) fn list(&self, name: &str) -> &[Estimate] {
        &self.fit.estimates()[self.fit.model().spec().range(name)]
    }
}

impl<F> Deref for Fitted<F> {
    type Target = Fit;

    fn deref(&self) -> &Fit {
        &self.fit
    }
}

impl<F> From<Fitted<F>> for Fit {
    fn from(fitted: Fitted<F>) -> Self {
        fitted.fit
    }
}
