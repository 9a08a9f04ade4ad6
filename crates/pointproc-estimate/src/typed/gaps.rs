//! Processes whose rate depends on the time s since the last event.

use pointproc_models::internal::Repair;

use super::Fitted;
use crate::Estimate;

/// How a Mino process is estimated. All but the last find the maximum of the likelihood.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum MinoSolver {
    /// Newton-Raphson, after a search over the decay's time scales.
    #[default]
    Newton,
    /// BFGS, after the same search.
    Bfgs,
    /// Differential evolution, which needs no derivatives.
    RandomSearch,
    /// The best of random draws, as in Damaj's thesis.
    RandomDraws,
    /// EM, with an unobserved process that fills the events up to a Poisson one.
    Em,
    /// Posterior medians.
    Mcmc {
        /// The draws that each of four chains keeps.
        draws: usize,
    },
}

builder! {
    /// Mino's process, in which only the last event excites: λ = `mu`·(1 + `alpha`·e^(−`beta`·s)) (Damaj 2015).
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::{MinoFit, MinoSolver};
    ///
    /// let truth = Spec::new("mino").parse("mu=1.4,alpha=2,beta=8")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 1000.0)?).run()?;
    /// let fit = MinoFit::new().solver(MinoSolver::Bfgs).fit(&events)?;
    /// assert!((fit.alpha().value - 2.0).abs() < 4.0 * fit.alpha().standard_error.unwrap());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct MinoFit = "mino";
    numbers {
        /// The rate long after an event.
        mu, hold_mu;
        /// The share by which an event raises it; at least −1.
        alpha, hold_alpha;
        /// The rate at which that effect fades.
        beta, hold_beta;
    }
}

impl MinoFit {
    /// The way of estimating.
    pub fn solver(self, solver: MinoSolver) -> Self {
        self.with(|options| {
            let options = options.without_draws();
            match solver {
                MinoSolver::Newton => options.method("newton"),
                MinoSolver::Bfgs => options.method("bfgs"),
                MinoSolver::RandomSearch => options.method("rsm"),
                MinoSolver::RandomDraws => options.method("random-draws"),
                MinoSolver::Em => options.method("em"),
                MinoSolver::Mcmc { draws } => options.method("mcmc").draws(draws),
            }
        })
    }
}

builder! {
    /// Independent gaps with a density in proportion to s^(`shape` − 1)·e^(−s/`scale`).
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::GammaRenewalFit;
    ///
    /// let truth = Spec::new("gamma-renewal").parse("shape=3,scale=1")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 1000.0)?).run()?;
    /// let fit = GammaRenewalFit::new().fit(&events)?;
    /// assert!((fit.shape().value - 3.0).abs() < 4.0 * fit.shape().standard_error.unwrap());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct GammaRenewalFit = "gamma-renewal";
    numbers {
        /// Above 1 the events are regular, and below 1 they come in bursts.
        shape, hold_shape;
        /// The mean gap over the shape.
        scale, hold_scale;
    }
}

builder! {
    /// Independent gaps with P(gap > s) = exp(−(s/`scale`)^`shape`).
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::WeibullRenewalFit;
    ///
    /// let truth = Spec::new("weibull-renewal").parse("shape=2,scale=3")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 1000.0)?).run()?;
    /// let fit = WeibullRenewalFit::new().hold_shape(2.0).fit(&events)?;
    /// assert_eq!(fit.shape().value, 2.0);
    /// assert!((fit.scale().value - 3.0).abs() < 4.0 * fit.scale().standard_error.unwrap());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct WeibullRenewalFit = "weibull-renewal";
    numbers {
        /// Above 1 the hazard rises with the gap, and below 1 it falls.
        shape, hold_shape;
        /// The length that 63% of the gaps stay under.
        scale, hold_scale;
    }
}

builder! {
    /// Independent gaps whose logarithm is normal, with the mean `mu` and the standard deviation `sigma`.
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::LognormalRenewalFit;
    ///
    /// let truth = Spec::new("lognormal-renewal").parse("mu=0,sigma=0.5")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 500.0)?).run()?;
    /// let fit = LognormalRenewalFit::new().fit(&events)?;
    /// assert!((fit.sigma().value - 0.5).abs() < 4.0 * fit.sigma().standard_error.unwrap());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct LognormalRenewalFit = "lognormal-renewal";
    numbers {
        /// The logarithm of the median gap.
        mu, hold_mu;
        /// The standard deviation of the logarithms.
        sigma, hold_sigma;
    }
}

builder! {
    /// Independent gaps with a density in proportion to s^(−3/2)·exp(−`shape`·(s − `mean`)²/(2·`mean`²·s)).
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::InverseGaussianRenewalFit;
    ///
    /// let truth = Spec::new("inverse-gaussian-renewal").parse("mean=2,shape=1")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 1000.0)?).run()?;
    /// let fit = InverseGaussianRenewalFit::new().fit(&events)?;
    /// assert!((fit.mean().value - 2.0).abs() < 4.0 * fit.mean().standard_error.unwrap());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct InverseGaussianRenewalFit = "inverse-gaussian-renewal";
    numbers {
        /// The mean gap.
        mean, hold_mean;
        /// The cube of the mean over the variance.
        shape, hold_shape;
    }
}

builder! {
    /// Gaps that follow the gaps before them:
    /// ln gap = `mu` + Σₖ φₖ·(ln of the k-th gap before − `mu`) + `scale`·(a logistic error).
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::AutoregressiveFit;
    ///
    /// let truth = Spec::new("autoregressive").parse("mu=0,scale=0.15,phi1=0.5")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 500.0)?).run()?;
    /// let fit = AutoregressiveFit::new().order(1).fit(&events)?;
    /// assert!((fit.phi()[0].value - 0.5).abs() < 4.0 * fit.phi()[0].standard_error.unwrap());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct AutoregressiveFit = "autoregressive";
    numbers {
        /// The logarithm of the usual gap.
        mu, hold_mu;
        /// The scale of the logistic error.
        scale, hold_scale;
    }
}

impl AutoregressiveFit {
    /// The number of earlier gaps, at most 32. By default the [score](crate::Fit::score) chooses it.
    pub fn order(self, order: usize) -> Self {
        self.with(|options| options.order(order))
    }
}

impl Fitted<AutoregressiveFit> {
    /// The weight φₖ of each earlier gap, from the latest.
    pub fn phi(&self) -> Vec<&Estimate> {
        (1..).map_while(|lag| self.estimate(&format!("phi{lag}"))).collect()
    }
}

builder! {
    /// Imperfect repair (Kijima 1989): λ is the Weibull hazard at a virtual age v. In model I, the default, a repair after
    /// the gap x sets v to v + `q`·x. In [model II](Self::whole_age) it sets v to `q`·(v + x).
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::KijimaFit;
    ///
    /// let truth = Spec::new("kijima2").parse("shape=3,scale=1,q=0.5")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 200.0)?).run()?;
    /// let fit = KijimaFit::new().whole_age(true).fit(&events)?;
    /// assert!((fit.q().value - 0.5).abs() < 4.0 * fit.q().standard_error.unwrap());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct KijimaFit = "kijima1";
    numbers {
        /// The shape of the Weibull hazard.
        shape, hold_shape;
        /// Its scale.
        scale, hold_scale;
        /// The share of the wear that a repair leaves: 0 is as good as new, and 1 as bad as old.
        q, hold_q;
    }
}

impl KijimaFit {
    /// Lets a repair act on all the wear so far (model II), and not only on that since the last repair (model I).
    pub fn whole_age(self, acts_on_all: bool) -> Self {
        let repair = if acts_on_all { Repair::WholeAge } else { Repair::LastGap };
        Self { family: repair.name(), ..self }
    }
}
