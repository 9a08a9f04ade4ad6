//! The table of estimators, and the entry point that runs one.

use pointproc_core::{Events, Window};
use pointproc_models::internal::listed;
use pointproc_models::{Spec, family};

use crate::error::{enough, needs};
use crate::estimators::ESTIMATORS;
use crate::shared::channels::fit_each_channel;
use crate::{Fit, FitError, FitOptions, Status};

/// A way of fitting some models.
#[derive(Debug)]
pub struct Estimator {
    pub(crate) method: &'static str,
    pub(crate) models: &'static [&'static str],
    pub(crate) summary: &'static str,
    /// Roughly the microseconds it takes for each event.
    pub(crate) cost: f64,
    /// The kernel and parameters to calibrate it on, if the family's example will not do.
    pub(crate) example: Option<(&'static str, &'static str)>,
    pub(crate) fit: fn(&Request) -> Result<Fit, FitError>,
}

impl Estimator {
    /// The name that [`FitOptions::method`] takes.
    pub fn method(&self) -> &'static str {
        self.method
    }

    /// The models that it fits.
    pub fn models(&self) -> &'static [&'static str] {
        self.models
    }

    /// What it does, in one line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// A truth with about `events` events in the window, the options to fit it with, and the rough cost of that in
    /// microseconds.
    #[doc(hidden)]
    pub fn trial_case(&self, model: &str, events: usize) -> Result<(Spec, Window, FitOptions, f64), FitError> {
        let (mut spec, window) = family(model)?.example(events);
        if let Some((kernel, parameters)) = self.example {
            spec = Spec::new(model).with_option("kernel", kernel).parse(parameters)?;
        }
        let spec = spec.build()?.spec();
        let options = FitOptions::new().method(self.method).structure_of(&spec);
        Ok((spec, window, options, self.cost * events.max(1000) as f64))
    }
}

/// Every estimator. A model's default is the first that lists it.
pub fn estimators() -> &'static [Estimator] {
    ESTIMATORS
}

/// What an estimator is asked to do.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) model: &'a str,
    pub(crate) events: &'a Events,
    pub(crate) options: &'a FitOptions,
    /// A fit to similar events, from which a costly search may start.
    pub(crate) warm: Option<&'a Spec>,
}

impl Request<'_> {
    pub(crate) fn run(&self, method: Option<&str>) -> Result<Fit, FitError> {
        let (family, events, options) = (family(self.model)?, self.events, self.options);
        let offered = || ESTIMATORS.iter().filter(|estimator| estimator.models.contains(&self.model));
        let named = |name: &str| offered().find(|estimator| estimator.method == name);
        let estimator = match method {
            None | Some("ml" | "mle") => offered().next(),
            Some(name @ "bayes") => named(name).or(named("mcmc")).or(named("gibbs")),
            Some(name) => named(name),
        };
        let estimator = estimator.ok_or_else(|| {
            let known = Some(listed(offered().map(Estimator::method))).filter(|known| !known.is_empty());
            let known = known.unwrap_or("none, so it can only be simulated, checked and forecast".into());
            FitError::Method { model: self.model.into(), method: method.unwrap_or("ml").into(), known }
        })?;
        let is_hawkes = matches!(self.model, "hawkes" | "etas");
        let hawkes_options =
            options.kernel.is_some() || options.baseline.is_some() || options.per_pair || options.marked;
        needs(is_hawkes || !hawkes_options, "a kernel, baseline, per-pair decay or marked effect", "the hawkes model")?;
        enough(events.count(), 2)?;
        let mut fit = if events.channels() > 1 && family.is_per_channel() {
            fit_each_channel(self, estimator.fit)?
        } else {
            needs(
                is_hawkes || events.channels() == 1,
                self.model,
                "one channel; select one with --where, or pool them with --pool",
            )?;
            (estimator.fit)(self)?
        };
        (fit.method, fit.options) = (estimator.method, options.clone());
        annotate(&mut fit, events);
        Ok(fit)
    }
}

/// Adds what every fit should say, whatever its estimator.
fn annotate(fit: &mut Fit, events: &Events) {
    if !fit.converged() {
        fit.notes.insert(
            0,
            format!("The fit did not converge: {}. Its numbers are the best found, and may be wrong.", fit.stop),
        );
    }
    for (status, meaning) in [
        (
            Status::Boundary,
            "On the boundary of what is allowed, or of the time scales the data can show, so with no standard error",
        ),
        (Status::Unidentified, "Not identifiable from these events, so with no standard error"),
    ] {
        let names: Vec<&str> =
            fit.estimates.iter().filter(|estimate| estimate.status == status).map(|estimate| &*estimate.name).collect();
        let more = (names.len() > 6).then(|| format!("{} more", names.len() - 6));
        if !names.is_empty() {
            fit.notes.push(format!("{meaning}: {}.", listed(names.into_iter().take(6).chain(more.as_deref()))));
        }
    }
    if events.count() < 20 * fit.free.max(1) {
        fit.notes.push(format!(
            "The data are few: {} events for {} parameter(s). The intervals are rough.",
            events.count(),
            fit.free
        ));
    }
    let model = fit.model.clone();
    if let Some(ratio) = model.as_hawkes().map(|hawkes| hawkes.branching_ratio()) {
        fit.add_number("branching_ratio", ratio);
        if ratio >= 1.0 {
            fit.notes
                .push("The branching ratio is 1 or more: left to run, this process would grow without limit.".into());
        }
        if ratio.is_infinite() {
            fit.notes.push(
                "The ratio is infinite: the kernel fades too slowly (p ≤ 1), or large marks add too much. \
                 The number that each event is said to trigger counts lags up to the window's length only."
                    .into(),
            );
        }
    }
}

/// Fits the named model to `events`. Several channels give one joint Hawkes or ETAS model, or else independent models.
///
/// Fails on an unknown model or method, on too few events, and on events that the model cannot have produced. A search
/// that does not converge is no failure: the [`Fit`] says so.
pub fn fit(model: &str, events: &Events, options: &FitOptions) -> Result<Fit, FitError> {
    Request { model, events, options, warm: None }.run(options.method.as_deref())
}
