//! Processes in which every earlier event acts on the rate.

use pointproc_models::Hawkes;

use super::Fitted;
use crate::{Estimate, FitOptions, Solver};

/// The form of a Hawkes kernel at the lag s. Its numbers are estimated.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub enum KernelKind {
    /// α·e^(−βs), with one β for all channels.
    #[default]
    Exp,
    /// The same with a β for each pair of channels, of which there may be 30.
    ExpPerPair,
    /// Σₖ αₖ·e^(−βₖs).
    SumExp {
        /// The number of exponentials.
        terms: usize,
    },
    /// Σₖ αₖ·sᵏ·e^(−βs), from k = 0.
    Laguerre {
        /// The number of powers, at most 10.
        terms: usize,
    },
    /// α times the Weibull density with some `shape` and `scale`.
    Weibull,
    /// α·(s + c)^(−p).
    Power,
    /// αₖ for the lags between `edges[k − 1]` and `edges[k]`.
    Step {
        /// The rising ends of the steps. The first starts at 0.
        edges: Vec<f64>,
    },
}

impl KernelKind {
    fn set(self, options: FitOptions) -> FitOptions {
        let options = FitOptions { terms: None, per_pair: false, ..options.releasing("edges") };
        match self {
            Self::Exp => options.kernel("exp"),
            Self::ExpPerPair => options.kernel("exp").per_pair(true),
            Self::SumExp { terms } => options.kernel("sum-exp").terms(terms),
            Self::Laguerre { terms } => options.kernel("laguerre").terms(terms),
            Self::Weibull => options.kernel("weibull"),
            Self::Power => options.kernel("power"),
            Self::Step { edges } => options.kernel("step").fix_values("edges", &edges),
        }
    }
}

/// The form of the rate before any event acts on it. Letting it vary keeps a trend from passing for excitation.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub enum BaselineKind {
    /// μ.
    #[default]
    Constant,
    /// μ·e^(trend·(t − start)).
    LogLinear,
    /// μ times the exponential of a sum of harmonics.
    Periodic {
        /// The time after which it repeats.
        period: f64,
        /// The number of harmonics, at most 16.
        harmonics: usize,
    },
    /// A μ for each piece of time.
    Piecewise {
        /// The rising times at which one piece ends and the next begins.
        breaks: Vec<f64>,
    },
}

impl BaselineKind {
    fn set(self, options: FitOptions) -> FitOptions {
        let options = FitOptions { order: None, ..options.releasing("period").releasing("breaks") };
        match self {
            Self::Constant => options.baseline("constant"),
            Self::LogLinear => options.baseline("log-linear"),
            Self::Periodic { period, harmonics } => {
                options.baseline("periodic").order(harmonics).fix_values("period", &[period])
            }
            Self::Piecewise { breaks } => options.baseline("piecewise").fix_values("breaks", &breaks),
        }
    }
}

/// How a Hawkes process is estimated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum HawkesSolver {
    /// Maximum likelihood by Newton-Raphson, after a search over the kernel's time scales.
    #[default]
    Newton,
    /// The same by BFGS.
    Bfgs,
    /// Maximum likelihood by EM on who triggered whom. It allows no inhibition.
    Em,
    /// Least squares in closed form, for a [step kernel](KernelKind::Step).
    LeastSquares,
    /// Posterior medians, for one channel with an exponential kernel and a constant baseline.
    Mcmc {
        /// The draws that each of four chains keeps.
        draws: usize,
    },
}

builder! {
    /// A Hawkes process on any number of channels: λᵢ(t) = max(0, baselineᵢ(t) + Σⱼ Σₛ kernelᵢⱼ(t − s)), where s runs over the
    /// earlier events of channel j (Hawkes 1971).
    ///
    /// The parameters are lists, as their lengths depend on the channels and the kernel. A list that the kernel lacks is empty.
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::{HawkesFit, KernelKind};
    ///
    /// let truth = Spec::new("hawkes").parse("mu=[1,1],alpha=[[0,0],[2,0]],beta=4")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 500.0)?).run()?;
    /// let fit = HawkesFit::new().kernel(KernelKind::Exp).fit(&events)?;
    /// let (receiver, source) = (1, 0);
    /// assert!((fit.alpha_between(receiver, source)[0].value - 2.0).abs() < 4.0 * fit.alpha_between(receiver, source)[0].standard_error.unwrap());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct HawkesFit = "hawkes";
    lists {
        /// The baseline of each channel; for a piecewise one, by channel and then by piece.
        mu, hold_mu;
        /// The weights, by receiving channel, then by source, then by the kernel's terms.
        alpha, hold_alpha;
        /// The decays of an exponential, sum-of-exponentials or Laguerre kernel.
        beta, hold_beta;
        /// The shape of a Weibull kernel.
        shape, hold_shape;
        /// The scale of a Weibull kernel.
        scale, hold_scale;
        /// The delay of a power kernel.
        c, hold_c;
        /// The exponent of a power kernel.
        p, hold_p;
    }
}

impl HawkesFit {
    /// The form of the kernel.
    pub fn kernel(self, kernel: KernelKind) -> Self {
        self.with(|options| kernel.set(options))
    }

    /// The form of the baseline.
    pub fn baseline(self, baseline: BaselineKind) -> Self {
        self.with(|options| baseline.set(options))
    }

    /// The way of estimating.
    pub fn solver(self, solver: HawkesSolver) -> Self {
        self.with(|options| {
            let options = options.without_draws();
            match solver {
                HawkesSolver::Newton => options.method("newton"),
                HawkesSolver::Bfgs => options.method("bfgs"),
                HawkesSolver::Em => options.method("em"),
                HawkesSolver::LeastSquares => options.method("least-squares"),
                HawkesSolver::Mcmc { draws } => options.method("mcmc").draws(draws),
            }
        })
    }

    /// Whether weights may be negative. By default they may for several channels with one exponential decay.
    pub fn inhibition(self, is_allowed: bool) -> Self {
        self.with(|options| options.inhibition(is_allowed))
    }

    /// Whether only the weights that stand out are fitted. By default they are from 50 channels on, if the other pairs show
    /// nothing together.
    pub fn screen(self, screens: bool) -> Self {
        self.with(|options| options.screen(screens))
    }

    /// Lets an event's mark m scale its effect, by e^(`mark_alpha`·(m − the lowest mark)).
    pub fn marked(self, is_marked: bool) -> Self {
        self.with(|options| options.marked(is_marked))
    }

    /// The L1 penalty on each branching ratio, in log-likelihood.
    pub fn penalty(self, penalty: f64) -> Self {
        self.with(|options| options.penalty(penalty))
    }
}

impl Fitted<HawkesFit> {
    /// The fitted process.
    pub fn model(&self) -> &Hawkes {
        self.hawkes()
    }

    /// The weights of the kernel's terms for the effect of `source` on `receiver`.
    ///
    /// # Panics
    /// If either is not among the channels.
    pub fn alpha_between(&self, receiver: usize, source: usize) -> &[Estimate] {
        let (channels, terms) = (self.channels(), self.model().kernel().terms());
        &self.alpha()[receiver * channels * terms..][..channels * terms][source * terms..][..terms]
    }

    /// The exponent of the marks, if the model is [marked](HawkesFit::marked).
    pub fn mark_alpha(&self) -> Option<&Estimate> {
        self.estimate("mark_alpha")
    }
}

builder! {
    /// Earthquakes in time: λ(t) = `mu` + Σᵢ `k`·e^(`alpha`·(mᵢ − `m0`))·(t − tᵢ + `c`)^(−`p`), where the marks mᵢ are
    /// magnitudes (Ogata 1988).
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::EtasFit;
    ///
    /// let truth = Spec::new("etas").parse("mu=0.5,k=0.02,c=0.01,alpha=1,p=1.4,m0=3")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 1000.0)?).run()?;
    /// let fit = EtasFit::new().hold_m0(3.0).fit(&events)?;
    /// assert!((fit.p().value - 1.4).abs() < 4.0 * fit.p().standard_error.unwrap());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct EtasFit = "etas";
    numbers {
        /// The delay before the decay sets in.
        c, hold_c;
        /// What a unit of magnitude adds to the logarithm of the productivity.
        alpha, hold_alpha;
        /// The exponent of the decay.
        p, hold_p;
        /// The magnitude threshold. Unless held, it is the lowest magnitude.
        m0, hold_m0;
        /// The Gutenberg-Richter slope.
        b, hold_b;
    }
    lists {
        /// The background rate of each channel; for a piecewise baseline, by channel and then by piece.
        mu, hold_mu;
        /// The productivities, by receiving channel and then by source.
        k, hold_k;
    }
}

impl EtasFit {
    /// The form of the background rate.
    pub fn baseline(self, baseline: BaselineKind) -> Self {
        self.with(|options| baseline.set(options))
    }

    /// The way of climbing the likelihood.
    pub fn solver(self, solver: Solver) -> Self {
        self.with(|options| options.method(solver.name()))
    }
}

impl Fitted<EtasFit> {
    /// The fitted process.
    pub fn model(&self) -> &Hawkes {
        self.hawkes()
    }
}

/// How the earthquakes that nothing triggered are spread over the region.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Background {
    /// As the catalogue's own are, smoothed.
    #[default]
    Smoothed,
    /// Evenly.
    Uniform,
}

/// How distances between places are measured.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Distance {
    /// In degrees, with longitudes shrunk as at the centre.
    #[default]
    Degrees,
    /// In kilometres, on the map of the R package ETAS, which is sheared far from Greenwich.
    Km,
    /// In kilometres, on an equal-area map of the sphere.
    Sphere,
}

builder! {
    /// Earthquakes in space and time: λ(t, x) = `mu`·u(x) + Σᵢ `a`·e^(`alpha`·Δmᵢ)·g(t − tᵢ)·f(x − xᵢ), where Δm is the
    /// magnitude above `m0` (Zhuang, Ogata and Vere-Jones 2002).
    ///
    /// The densities are g(t) ∝ (1 + t/`c`)^(−`p`) and f(r) ∝ (1 + r²/(`d`·e^(`gamma`·Δm)))^(−`q`), and u is the background.
    ///
    /// ```
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::{Background, EtasSpaceFit};
    ///
    /// let (spec, window) = pointproc_models::family("etas-space")?.example(300);
    /// let events = Simulation::new(&*spec.build()?, window).run()?;
    /// let square = [[-5.0, -5.0], [5.0, -5.0], [5.0, 5.0], [-5.0, 5.0]];
    /// let fit = EtasSpaceFit::new().region(&square).background(Background::Uniform).hold_m0(3.0).fit(&events)?;
    /// assert!((fit.mu().value - 0.005).abs() < 4.0 * fit.mu().standard_error.unwrap());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct EtasSpaceFit = "etas-space";
    numbers {
        /// The factor on the background.
        mu, hold_mu;
        /// The aftershocks of an event at the threshold.
        a, hold_a;
        /// The delay before the decay in time sets in.
        c, hold_c;
        /// What a unit of magnitude adds to the logarithm of the productivity.
        alpha, hold_alpha;
        /// The exponent of the decay in time.
        p, hold_p;
        /// The square of the distance at which the decay in space sets in.
        d, hold_d;
        /// The exponent of the decay in space.
        q, hold_q;
        /// What a unit of magnitude adds to the logarithm of that square.
        gamma, hold_gamma;
        /// The magnitude threshold. Unless held, it is the lowest magnitude.
        m0, hold_m0;
        /// The Gutenberg-Richter slope.
        b, hold_b;
    }
}

impl EtasSpaceFit {
    /// The longitude and latitude of each corner of the region that is scored. The default is the events' bounding box.
    pub fn region(self, corners: &[[f64; 2]]) -> Self {
        self.with(|options| options.releasing("region").fix_values("region", corners.as_flattened()))
    }

    /// The form of the background.
    pub fn background(self, background: Background) -> Self {
        self.with(|options| {
            options.background(match background {
                Background::Smoothed => "kernel",
                Background::Uniform => "uniform",
            })
        })
    }

    /// The measure of distance.
    pub fn distance(self, distance: Distance) -> Self {
        self.with(|options| {
            options.distance(match distance {
                Distance::Degrees => "degrees",
                Distance::Km => "km",
                Distance::Sphere => "sphere",
            })
        })
    }

    /// Multiplies g by e^(−t/τ), which keeps the number of aftershocks finite.
    pub fn taper(self, is_tapered: bool) -> Self {
        self.with(|options| options.taper(is_tapered))
    }

    /// Counts the aftershocks over the whole plane, and not over the region.
    pub fn whole_plane(self, counts_all: bool) -> Self {
        self.with(|options| options.whole_plane(counts_all))
    }
}

impl Fitted<EtasSpaceFit> {
    /// The time scale τ, if the model has a [taper](EtasSpaceFit::taper).
    pub fn tau(&self) -> Option<&Estimate> {
        self.estimate("tau")
    }
}

builder! {
    /// The linear birth process: λ = `mu` + `alpha`·N, where N is the number of events so far.
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::BirthFit;
    ///
    /// let truth = Spec::new("birth").parse("mu=2,alpha=0.2")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 10.0)?).trials(10).run()?;
    /// let fit = BirthFit::new().fit(&events)?;
    /// assert!((fit.alpha().value - 0.2).abs() < 4.0 * fit.alpha().standard_error.unwrap());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct BirthFit = "birth";
    numbers {
        /// The rate before any event.
        mu, hold_mu;
        /// What each event adds to it.
        alpha, hold_alpha;
    }
}

builder! {
    /// Cumulative damage: λ = `rate` + an increment for each event so far, drawn from a gamma law with some `shape` and
    /// `scale`. It is estimated by Gibbs sampling (Damaj 2015, Example II.4).
    ///
    /// ```
    /// # use pointproc_core::Window;
    /// # use pointproc_models::Spec;
    /// # use pointproc_simulate::Simulation;
    /// use pointproc_estimate::typed::DamageFit;
    ///
    /// let truth = Spec::new("damage").parse("rate=2,scale=0.1")?.build()?;
    /// let events = Simulation::new(&*truth, Window::new(0.0, 10.0)?).run()?;
    /// let fit = DamageFit::new().draws(300).fit(&events)?;
    /// assert_eq!(fit.increments().len(), events.count());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct DamageFit = "damage";
    numbers {
        /// The rate before any event.
        rate, hold_rate;
        /// The shape of the increments' law; 1 unless held.
        shape, hold_shape;
        /// Its scale.
        scale, hold_scale;
    }
    lists {
        /// What each event added to the rate.
        increments, hold_increments;
    }
}

impl DamageFit {
    /// The draws that each of four chains keeps. The default is 2000.
    pub fn draws(self, draws: usize) -> Self {
        self.with(|options| options.draws(draws))
    }
}
