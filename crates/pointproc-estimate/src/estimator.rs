//! The list of estimators, gathered from the families.

use std::sync::LazyLock;

use pointproc_core::Window;
use pointproc_models::{Spec, family};

use crate::families::{FITTINGS, fitting};
use crate::family::Method;
use crate::{FitError, FitOptions};

/// A way of fitting some models.
#[derive(Debug)]
pub struct Estimator {
    method: Method,
    models: &'static [&'static str],
}

impl Estimator {
    /// The name that [`FitOptions::method`] takes.
    pub fn method(&self) -> &'static str {
        self.method.name
    }

    /// The models that it fits.
    pub fn models(&self) -> &'static [&'static str] {
        self.models
    }

    /// What it does, in one line.
    pub fn summary(&self) -> &'static str {
        self.method.summary
    }

    /// A truth with about `events` events in the window, the options to fit it with, and the rough cost of that in
    /// microseconds.
    #[doc(hidden)]
    pub fn trial_case(&self, model: &str, events: usize) -> Result<(Spec, Window, FitOptions, f64), FitError> {
        let (mut spec, window) = family(model)?.example(events);
        if let Some((kernel, parameters)) = self.method.example {
            spec = Spec::new(model).with_option("kernel", kernel).parse(parameters)?;
        }
        let spec = spec.build()?.spec();
        let options = FitOptions::new().method(self.method.name).structure_of(&spec);
        Ok((spec, window, options, self.method.cost * events.max(1000) as f64))
    }
}

/// Whether the model's estimates are normal in the limit, at the usual rate.
pub fn is_regular(model: &str) -> bool {
    fitting(model).is_some_and(|fitting| fitting.is_regular)
}

fn gather() -> Vec<Estimator> {
    let defaults = FITTINGS.iter().map(|fitting| (fitting.name, &fitting.methods[..1]));
    let others = FITTINGS.iter().map(|fitting| (fitting.name, &fitting.methods[1..]));
    let mut groups: Vec<(Method, Vec<&str>)> = Vec::new();
    for (model, methods) in defaults.chain(others) {
        for method in methods {
            match groups.iter_mut().find(|group| group.0.summary == method.summary) {
                Some(group) => group.1.push(model),
                None => groups.push((*method, vec![model])),
            }
        }
    }
    // A method that is one family's default may be another's alternative, and must follow that family's default.
    let is_alternative = |(method, models): &(Method, Vec<&str>)| {
        models.iter().filter_map(|model| fitting(model)).any(|fitting| fitting.methods[0].summary != method.summary)
    };
    groups.sort_by_key(is_alternative);
    groups.into_iter().map(|(method, models)| Estimator { method, models: models.leak() }).collect()
}

/// Every estimator. A model's default is the first that lists it.
///
/// ```
/// let of_hawkes = pointproc_estimate::estimators().iter().filter(|estimator| estimator.models().contains(&"hawkes"));
/// let methods: Vec<&str> = of_hawkes.map(|estimator| estimator.method()).collect();
/// assert!(methods.contains(&"em"));
/// ```
pub fn estimators() -> &'static [Estimator] {
    static ESTIMATORS: LazyLock<Vec<Estimator>> = LazyLock::new(gather);
    &ESTIMATORS
}
