use rand::rngs::Xoshiro256PlusPlus;

/// The law of a non-negative duration, given by its hazard, so that both tails keep their digits.
pub trait GapLaw: std::fmt::Debug + Send + Sync {
    /// The rate of ending at `t`, having lasted until then. It is 0 for `t < 0`.
    fn hazard(&self, t: f64) -> f64;

    /// The integral of the hazard up to `t`: minus the log of the survival function.
    fn cumulative_hazard(&self, t: f64) -> f64;

    /// The `t` at which the cumulative hazard reaches `hazard`.
    fn inverse_cumulative_hazard(&self, hazard: f64) -> f64;

    /// The mean.
    fn mean(&self) -> f64;

    /// The variance.
    fn variance(&self) -> f64;

    /// Fills `out` with independent draws. This is the fastest way to draw many.
    fn fill(&self, random: &mut Xoshiro256PlusPlus, out: &mut [f64]);

    /// The highest hazard between `from` and `to`. The default is right for a monotone hazard.
    fn peak_hazard(&self, from: f64, to: f64) -> f64 {
        self.hazard(from).max(self.hazard(to))
    }

    /// The log of the density.
    fn ln_pdf(&self, t: f64) -> f64 {
        let spent = self.cumulative_hazard(t);
        if spent == f64::INFINITY { f64::NEG_INFINITY } else { self.hazard(t).ln() - spent }
    }

    /// The density.
    fn pdf(&self, t: f64) -> f64 {
        self.ln_pdf(t).exp()
    }

    /// P(X ≤ t).
    fn cdf(&self, t: f64) -> f64 {
        -(-self.cumulative_hazard(t)).exp_m1()
    }

    /// P(X > t).
    fn survival(&self, t: f64) -> f64 {
        (-self.cumulative_hazard(t)).exp()
    }

    /// The `t` with P(X ≤ t) = `p`; NaN unless `p` is between 0 and 1.
    fn quantile(&self, p: f64) -> f64 {
        if (0.0..=1.0).contains(&p) { self.inverse_cumulative_hazard(-(-p).ln_1p()) } else { f64::NAN }
    }
}
