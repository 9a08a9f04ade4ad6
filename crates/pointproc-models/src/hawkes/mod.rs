//! Hawkes processes: every event changes the rate of later ones.

mod baseline;
mod design;
mod exponential;
mod input;
mod kernel;
mod memory;
mod naming;
mod network;
mod response;
mod state;
mod theory;

pub use baseline::Baseline;
pub use design::{Design, Feature, Layout, Silence};
pub use exponential::ExponentialLikelihood;
pub use kernel::Kernel;
pub use network::{PairSums, pair_sums};
use pointproc_core::internal::walk;
use pointproc_core::{Events, Process, State, Stream, Window};
use pointproc_distributions::internal::{finite, positive};
use pointproc_special::internal::exp_moments;
use rand_distr::{Distribution, Exp1};

use self::input::Input;
use self::state::HawkesState;
use crate::likelihood::Likelihood;
use crate::model::same_channels;
use crate::spec::{each, sized};
use crate::words::significant;
use crate::{Model, ModelError, Rate, Spec, Units};

/// How a mark m scales an event's effect, e^(alpha·(m − threshold)), and the Gutenberg-Richter slope of the marks.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Productivity {
    alpha: f64,
    threshold: f64,
    b: f64,
}

impl Productivity {
    /// The rate of the exponential law of m − threshold.
    fn decay(&self) -> f64 {
        self.b * std::f64::consts::LN_10
    }
}

/// A Hawkes process: λᵢ(t) = max(0, baselineᵢ(t) + Σⱼ Σₖ alpha\[i\]\[j\]\[k\] · Σ φₖ(t − s)), the last sum over
/// earlier events s of channel j, with φ given by the [`Kernel`].
///
/// `alpha[i][j]` is the effect of j on i; a negative one inhibits. The likelihood takes time linear in the number of
/// events, except that Weibull and step kernels also pay for each pair of events within their reach.
///
/// Sources: Damaj 2015, chapter I; Chevallier 2013, Definition III.9, whose hᵢⱼ is the effect of i on j.
#[derive(Debug, Clone)]
pub struct Hawkes {
    baseline: Baseline,
    rates: Vec<baseline::Scaled>,
    kernel: Kernel,
    alpha: Vec<f64>,
    productivity: Option<Productivity>,
    input: Option<Input>,
    is_etas: bool,
}

impl Hawkes {
    /// The process with `alpha` listed by receiving channel, then source channel, then kernel term.
    pub fn new(baseline: Baseline, kernel: Kernel, alpha: Vec<f64>) -> Result<Self, ModelError> {
        let rates = baseline.rates()?;
        let (channels, terms) = (rates.len(), kernel.terms());
        kernel.check(channels)?;
        sized(
            "alpha",
            &alpha,
            channels * channels * terms,
            &format!("{channels} × {channels} channels × {terms} kernel term(s)"),
        )?;
        each("alpha", &alpha, finite)?;
        Ok(Self { baseline, rates, kernel, alpha, productivity: None, input: None, is_etas: false })
    }

    /// One channel with λ = μ + Σ α·e^(−β(t − tᵢ)). Its branching ratio is α/β.
    pub fn exponential(mu: f64, alpha: f64, beta: f64) -> Result<Self, ModelError> {
        Self::new(Baseline::Constant(vec![mu]), Kernel::Exponential(beta), vec![alpha])
    }

    /// Scales the effect of an event with the mark m by e^(alpha·(m − threshold)). Simulated marks follow the
    /// Gutenberg-Richter law with slope `b` above the threshold. With the power kernel this is ETAS.
    pub fn with_marks(self, alpha: f64, threshold: f64, b: f64) -> Result<Self, ModelError> {
        let (alpha, threshold, b) = (finite("the marks' alpha", alpha)?, finite("m0", threshold)?, positive("b", b)?);
        Ok(Self { productivity: Some(Productivity { alpha, threshold, b }), ..self })
    }

    /// Adds the exogenous input of Ogata and Akaike to a Laguerre kernel: each impulse, at one of the rising `times`
    /// and of the matching size, adds size · Σₖ drive\[i\]\[k\] · lagᵏ·e^(−β·lag) to channel i.
    pub fn with_input(self, times: Vec<f64>, sizes: Vec<f64>, drive: Vec<f64>) -> Result<Self, ModelError> {
        Ok(Self { input: Some(Input::new(&self.kernel, self.channels(), times, sizes, drive)?), ..self })
    }

    /// The kernel.
    pub fn kernel(&self) -> &Kernel {
        &self.kernel
    }

    /// The baseline.
    pub fn baseline(&self) -> &Baseline {
        &self.baseline
    }

    /// The weights of the kernel's terms for the effect of `source` on `receiver`.
    pub fn alpha(&self, receiver: usize, source: usize) -> &[f64] {
        let terms = self.kernel.terms();
        &self.alpha[(receiver * self.channels() + source) * terms..][..terms]
    }

    /// The factor by which an event's mark scales its effect.
    #[inline]
    pub fn weight(&self, mark: Option<f64>) -> f64 {
        self.productivity.zip(mark).map_or(1.0, |(law, mark)| (law.alpha * (mark - law.threshold)).exp())
    }

    /// Whether the process is a sum of clusters: no inhibition and no exogenous input.
    #[doc(hidden)]
    pub fn is_branching(&self) -> bool {
        self.input.is_none() && self.alpha.iter().all(|&alpha| alpha >= 0.0)
    }

    /// For each event inside the windows, trial by trial, the probability that no earlier event triggered it.
    /// `None` unless the process [is branching](Self::is_branching) and accepts the events.
    pub fn background_probabilities(&self, events: &Events) -> Option<Vec<f64>> {
        self.accepts(events).ok().filter(|()| self.is_branching())?;
        let (mut shares, mut rates) = (Vec::with_capacity(events.count()), vec![0.0; self.channels()]);
        for trial in events.trials() {
            let mut offsets = trial.offsets().iter();
            walk(self, trial, |state, _, firing| {
                state.intensities(&mut rates);
                for (&channel, &offset) in firing.iter().zip(&mut offsets) {
                    let (factor, rate) = self.background(channel);
                    shares.push((factor * rate.rate(trial.window().start(), offset) / rates[channel]).min(1.0));
                }
            });
        }
        Some(shares)
    }

    /// One channel's baseline, as a factor and a rate.
    #[doc(hidden)]
    pub fn background(&self, channel: usize) -> (f64, &dyn Rate) {
        (self.rates[channel].0, &*self.rates[channel].1)
    }

    /// (μ, α, β), if this is the plain one-channel exponential process without inhibition.
    #[doc(hidden)]
    pub fn as_exponential(&self) -> Option<[f64; 3]> {
        match (&self.baseline, &self.kernel, &self.alpha[..], &self.productivity) {
            (Baseline::Constant(mu), &Kernel::Exponential(beta), &[alpha], None) if alpha >= 0.0 => {
                Some([mu[0], alpha, beta])
            }
            _ => None,
        }
    }

    /// The mark of an event known to have a child, which favours the productive marks.
    #[doc(hidden)]
    pub fn draw_parent_mark(&self, random: &mut Stream) -> Option<f64> {
        self.productivity
            .map(|law| law.threshold + Distribution::<f64>::sample(&Exp1, random) / (law.decay() - law.alpha))
    }

    fn describe_links(&self, window: Window) -> String {
        let (channels, (links, whose)) = (self.channels(), self.quoted_offspring(window.length()));
        let strongest = (0..links.len())
            .filter(|at| at / channels != at % channels)
            .max_by(|&a, &b| links[a].abs().total_cmp(&links[b].abs()));
        let at = strongest.unwrap_or(0);
        format!(
            "Events change the rates of later ones. The strongest link between channels: each event of the {} channel {} about {} events of the {} {whose}.",
            ordinal(at % channels + 1),
            if links[at] < 0.0 { "suppresses" } else { "triggers" },
            significant(links[at].abs(), 2),
            ordinal(at / channels + 1)
        )
    }
}

fn ordinal(number: usize) -> String {
    let suffix = if number % 100 / 10 == 1 { None } else { ["th", "st", "nd", "rd"].get(number % 10) };
    format!("{number}{}", suffix.unwrap_or(&"th"))
}

impl Process for Hawkes {
    fn channels(&self) -> usize {
        self.rates.len()
    }

    fn begin(&self, start: f64) -> Box<dyn State + '_> {
        Box::new(HawkesState::new(self, 0..self.channels(), start))
    }

    #[inline]
    fn draw_mark(&self, random: &mut Stream) -> Option<f64> {
        self.productivity.map(|law| law.threshold + Distribution::<f64>::sample(&Exp1, random) / law.decay())
    }
}

impl Model for Hawkes {
    fn spec(&self) -> Spec {
        self.to_spec()
    }

    fn describe(&self, window: Window, units: &dyn Units) -> String {
        if self.channels() > 1 {
            return self.describe_links(window);
        }
        let (links, whose) = self.quoted_offspring(window.length());
        let offspring = links[0];
        let (factor, rate) = self.background(0);
        let background = units.rate(factor * rate.cumulative(window.start(), window.length()) / window.length());
        if offspring == 0.0 {
            return format!("No event triggers another: they come independently at {background}.");
        }
        let effect = if offspring < 0.0 {
            "Events suppress later ones: each prevents"
        } else {
            "Events provoke further events: each triggers"
        };
        let growth = self.productivity.map_or(String::new(), |law| {
            format!(" One unit more of magnitude multiplies an event's effect by {}.", significant(law.alpha.exp(), 2))
        });
        let (offspring, delay) = (significant(offspring.abs(), 2), units.duration(self.median_delay(window.length())));
        format!(
            "{effect} about {offspring} {whose}, half of them within {delay}. The background rate is {background}.{growth}"
        )
    }

    fn accepts(&self, events: &Events) -> Result<(), ModelError> {
        same_channels(self.channels(), events)?;
        let Some(Productivity { threshold, .. }) = self.productivity else { return Ok(()) };
        events.trials().iter().flat_map(|trial| trial.iter()).try_for_each(|event| match event.mark {
            None => Err(ModelError::NeedsMarks),
            Some(mark) if mark < threshold => Err(ModelError::BelowThreshold { mark, threshold }),
            Some(_) => Ok(()),
        })
    }

    fn log_likelihood(&self, events: &Events) -> f64 {
        match self.as_exponential() {
            // The kernel's compensator is a difference that cancels when the decay is far slower than the window.
            Some(values) if !events.has_ties() && values[0] > 0.0 && values[2] * events.longest() > 1e-3 => {
                ExponentialLikelihood::new(events).value(&values)
            }
            _ => pointproc_core::log_likelihood(self, events),
        }
    }

    fn expected_count(&self, window: Window) -> Option<f64> {
        let length = window.length();
        if let Some([mu, alpha, beta]) = self.as_exponential() {
            let [mass, first, _] = exp_moments(((alpha - beta) * length).min(700.0));
            return Some(mu * length * (1.0 + alpha * length * (mass - first)));
        }
        let immigrants = self.rates.iter().map(|(factor, rate)| factor * rate.cumulative(window.start(), length));
        self.is_branching().then(|| immigrants.sum())
    }

    fn is_explosive(&self) -> bool {
        !self.is_subcritical()
    }

    fn diluted(&self, factor: f64) -> Option<Box<dyn Model>> {
        if matches!(self.baseline, Baseline::Constant(_)) {
            return None;
        }
        let spec = self.spec();
        let mut values = spec.values();
        values[spec.range("mu")].iter_mut().for_each(|mu| *mu *= factor);
        spec.with_values(&values).build().ok()
    }

    fn as_hawkes(&self) -> Option<&Hawkes> {
        Some(self)
    }
}
