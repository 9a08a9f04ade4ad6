//! Poisson processes: independent events at a rate λ(t), with the cumulative rate Λ(t).

use super::Fitted;
use crate::{Estimate, FitOptions};

/// How the parameters of a rate are estimated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum RateSolver {
    /// By maximum likelihood.
    #[default]
    MaximumLikelihood,
    /// By the Λ that is nearest to the mean count, with sandwich errors.
    MinimumDistance,
}

impl RateSolver {
    fn set(self, options: FitOptions) -> FitOptions {
        options.method(match self {
            Self::MaximumLikelihood => "ml",
            Self::MinimumDistance => "min-distance",
        })
    }
}

/// The options of the families that can be fitted to a fleet.
macro_rules! of_fleets {
    ($($builder:ident),+) => {$(
        impl $builder {
            /// Gives each unit a rate of its own, as a gamma factor with the mean 1 and the variance θ.
            pub fn frailty(self, has_frailty: bool) -> Self {
                self.with(|options| options.frailty(has_frailty))
            }

            /// Leaves the events' covariates out. By default each multiplies the rate by e^(b·x).
            pub fn ignore_covariates(self, ignores: bool) -> Self {
                self.with(|options| options.ignore_covariates(ignores))
            }

            /// Asks for the [mean time between failures](crate::Fit::mtbf) at these ages.
            pub fn mtbf_at(self, ages: &[f64]) -> Self {
                self.with(|options| options.ages(ages.to_vec()))
            }
        }

        impl Fitted<$builder> {
            /// θ, the variance of the frailty, if the model has one.
            pub fn theta(&self) -> Option<&Estimate> {
                self.list(pointproc_models::internal::THETA).first()
            }
        }
    )+};
}

of_fleets!(PoissonFit, LogLinearFit, PowerLawFit, PeriodicFit, PiecewiseFit);

builder! {
    /// A constant rate: λ = `rate`.
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::PoissonFit;
    ///
    /// let truth = Spec::new("poisson").parse("rate=2")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 100.0)?).run()?;
    /// let fit = PoissonFit::new().fit(&events)?;
    /// assert!((fit.rate().value - events.count() as f64 / 100.0).abs() < 1e-9);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct PoissonFit = "poisson";
    numbers {
        /// The events in a unit of time.
        rate, hold_rate;
    }
}

impl PoissonFit {
    /// The way of estimating.
    pub fn solver(self, solver: RateSolver) -> Self {
        self.with(|options| solver.set(options))
    }
}

builder! {
    /// A rate that grows or fades exponentially: λ(t) = exp(`a` + `b`·(t − start)).
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::LogLinearFit;
    ///
    /// let truth = Spec::new("log-linear").parse("a=0,b=0.02")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 100.0)?).run()?;
    /// let fit = LogLinearFit::new().fit(&events)?;
    /// assert!((fit.b().value - 0.02).abs() < 4.0 * fit.b().standard_error.unwrap());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct LogLinearFit = "log-linear";
    numbers {
        /// The logarithm of the rate at the start.
        a, hold_a;
        /// What that logarithm gains in a unit of time.
        b, hold_b;
    }
}

impl LogLinearFit {
    /// The way of estimating.
    pub fn solver(self, solver: RateSolver) -> Self {
        self.with(|options| solver.set(options))
    }
}

/// How a power law is estimated.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum PowerLawSolver {
    /// By maximum likelihood, with Crow's exact intervals where they apply.
    #[default]
    MaximumLikelihood,
    /// By the Λ that is nearest to the mean count, with sandwich errors.
    MinimumDistance,
    /// By posterior medians.
    Bayes {
        /// The range of a uniform prior on the shape. With none, the prior is 1/(shape·scale).
        shape_prior: Option<[f64; 2]>,
        /// The draws that each of four chains keeps.
        draws: usize,
    },
}

builder! {
    /// The power law of Crow and Duane: Λ(t) = ((t − start)/`scale`)^`shape`.
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::PowerLawFit;
    ///
    /// let truth = Spec::new("power-law").parse("shape=2,scale=3,theta=0.5")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 10.0)?).trials(40).run()?;
    /// let fit = PowerLawFit::new().frailty(true).fit(&events)?;
    /// assert!((fit.shape().value - 2.0).abs() < 4.0 * fit.shape().standard_error.unwrap());
    /// assert!(fit.theta().is_some_and(|theta| theta.value > 0.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct PowerLawFit = "power-law";
    numbers {
        /// Above 1 the rate rises, and below 1 it falls.
        shape, hold_shape;
        /// The age by which one event is expected.
        scale, hold_scale;
    }
}

impl PowerLawFit {
    /// The way of estimating.
    pub fn solver(self, solver: PowerLawSolver) -> Self {
        self.with(|options| {
            let options = FitOptions { shape_prior: None, ..options.without_draws() };
            match solver {
                PowerLawSolver::MaximumLikelihood => RateSolver::MaximumLikelihood.set(options),
                PowerLawSolver::MinimumDistance => RateSolver::MinimumDistance.set(options),
                PowerLawSolver::Bayes { shape_prior, draws } => {
                    FitOptions { shape_prior, draws, ..options.method("bayes") }
                }
            }
        })
    }
}

builder! {
    /// A rate that repeats: ln λ(t) = `a0` + Σₖ cosₖ·cos(2πkt/`period`) + sinₖ·sin(2πkt/`period`).
    ///
    /// The period is searched for unless it is held.
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::PeriodicFit;
    ///
    /// let truth = Spec::new("periodic").parse("period=7,a0=0,cos1=0.8,sin1=0")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 500.0)?).run()?;
    /// let fit = PeriodicFit::new().hold_period(7.0).harmonics(1).fit(&events)?;
    /// let [cosine, _] = fit.harmonics()[0];
    /// assert!((cosine.value - 0.8).abs() < 4.0 * cosine.standard_error.unwrap());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct PeriodicFit = "periodic";
    numbers {
        /// The time after which the rate repeats.
        period, hold_period;
        /// The mean of the rate's logarithm.
        a0, hold_a0;
    }
}

impl PeriodicFit {
    /// The way of estimating.
    pub fn solver(self, solver: RateSolver) -> Self {
        self.with(|options| solver.set(options))
    }

    /// The number of harmonics. By default AIC chooses it.
    pub fn harmonics(self, count: usize) -> Self {
        self.with(|options| options.order(count))
    }
}

impl Fitted<PeriodicFit> {
    /// The weights of the cosine and the sine of each harmonic, from the first.
    pub fn harmonics(&self) -> Vec<[&Estimate; 2]> {
        let harmonic = |k: usize| Some([self.estimate(&format!("cos{k}"))?, self.estimate(&format!("sin{k}"))?]);
        (1..).map_while(harmonic).collect()
    }
}

builder! {
    /// A rate in steps: λ = `rates[k]` between `breaks[k − 1]` and `breaks[k]`.
    ///
    /// The breaks, and their number, are found by penalised likelihood unless they are held.
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::PiecewiseFit;
    ///
    /// let truth = Spec::new("piecewise").parse("breaks=[40],rates=[1,5]")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 100.0)?).run()?;
    /// let fit = PiecewiseFit::new().fit(&events)?;
    /// assert_eq!((fit.breaks().len(), fit.rates().len()), (1, 2));
    /// assert!((fit.rates()[1].value - 5.0).abs() < 4.0 * fit.rates()[1].standard_error.unwrap());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct PiecewiseFit = "piecewise";
    lists {
        /// The times at which the rate changes.
        breaks, hold_breaks;
        /// The rate of each piece.
        rates, hold_rates;
    }
}

impl PiecewiseFit {
    /// The way of estimating.
    pub fn solver(self, solver: RateSolver) -> Self {
        self.with(|options| solver.set(options))
    }

    /// The log-likelihood that a break must gain. The default grows with the logarithm of the events.
    pub fn penalty(self, penalty: f64) -> Self {
        self.with(|options| options.penalty(penalty))
    }
}

builder! {
    /// A known course with jumps, on an unknown clock: λ(t) = `gamma`·g(`omega`·(t − start) + `psi`) + `base` (Ba 2014).
    ///
    /// It is fitted by minimum distance. Only `gamma`, `omega` and `psi` are estimated; hold the others to set them.
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::JumpFit;
    ///
    /// let truth = Spec::new("jump").parse("gamma=20,omega=3,psi=1")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 1.0)?).trials(200).run()?;
    /// let fit = JumpFit::new().fit(&events)?;
    /// assert!((fit.gamma().value - 20.0).abs() < 4.0 * fit.gamma().standard_error.unwrap());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct JumpFit = "jump";
    numbers {
        /// The factor on g.
        gamma, hold_gamma;
        /// The speed of its clock.
        omega, hold_omega;
        /// The phase of that clock at the start.
        psi, hold_psi;
        /// The rate that is added to it; 1 unless held.
        base, hold_base;
    }
    lists {
        /// The places at which g jumps.
        steps, hold_steps;
        /// The values of g between them.
        levels, hold_levels;
        /// The places of a curve that is added to g.
        knots, hold_knots;
        /// The values of that curve there.
        heights, hold_heights;
    }
}

builder! {
    /// Aftershocks by the Omori-Utsu law: λ(t) = `mu` + `k`·(t − `t0` + `c`)^(−`p`) after `t0`, and `mu` before it (Ogata 1983).
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::OmoriFit;
    ///
    /// let truth = Spec::new("omori").parse("mu=0.5,k=100,c=0.05,p=1.1,t0=0")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 100.0)?).run()?;
    /// let fit = OmoriFit::new().hold_t0(0.0).fit(&events)?;
    /// assert!((fit.p().value - 1.1).abs() < 4.0 * fit.p().standard_error.unwrap());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct OmoriFit = "omori";
    numbers {
        /// The background rate.
        mu, hold_mu;
        /// The productivity of the mainshock.
        k, hold_k;
        /// The delay before the decay sets in.
        c, hold_c;
        /// The exponent of the decay.
        p, hold_p;
        /// The time of the mainshock. Unless held, it is that of the largest event or the start.
        t0, hold_t0;
    }
}

/// How a partial likelihood treats events at the same age.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum TieRule {
    /// Efron's rule, the more exact one.
    #[default]
    Efron,
    /// Breslow's rule.
    Breslow,
}

builder! {
    /// The effects of [covariates](crate::Fit::covariates) x, whatever the course λ₀ of the rate with age:
    /// λ(t) = λ₀(t − start)·exp(Σ b·x) (Andersen and Gill 1982). It is fitted by partial likelihood, with robust errors.
    ///
    /// ```
    /// # use pointproc_core::{Covariates, Events, Trial, Window};
    /// use pointproc_estimate::typed::AndersenGillFit;
    ///
    /// let unit = |load: f64, times: Vec<f64>| -> Result<Trial, Box<dyn std::error::Error>> {
    ///     let trial = Events::from_times(Window::new(0.0, 10.0)?, times)?.into_trials().remove(0);
    ///     Ok(trial.with_covariates(Covariates::fixed(["load".to_owned()].into(), &[load])?))
    /// };
    /// let units = vec![unit(0.0, vec![3.0, 8.0])?, unit(1.0, vec![1.0, 2.0, 4.0, 5.0, 7.0, 9.0])?];
    /// let fit = AndersenGillFit::new().fit(&Events::new(units, 1)?)?;
    /// assert!((fit.covariates()[0].ratio - 3.0).abs() < 1e-6);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct AndersenGillFit = "andersen-gill";
}

impl AndersenGillFit {
    /// The rule for tied ages.
    pub fn ties(self, rule: TieRule) -> Self {
        self.with(|options| {
            options.method(match rule {
                TieRule::Efron => "efron",
                TieRule::Breslow => "breslow",
            })
        })
    }
}
