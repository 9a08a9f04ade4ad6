//! What a Hawkes fit gains by chance alone, and the ranking of rival maxima that follows from it.

use super::profile::Point;
use super::setup::HawkesProblem;

impl HawkesProblem<'_> {
    /// Whether weights may be negative.
    pub(super) fn signed(&self) -> bool {
        self.layout.rows.iter().flatten().any(|&at| self.coordinates[at].free && self.coordinates[at].lower < 0.0)
    }

    /// What signed weights gain by chance at a decay, beyond the half for each weight that any decay gains.
    ///
    /// Slowly fading sums wander like random walks, and fit noise as in a spurious regression. At a decay so fast that
    /// a pair of channels has about one close pair of events, each weight silences the time up to that pair. Both terms
    /// match fits to independent Poisson channels, 3 to 30 of them. Half as much again allows for their error, which
    /// with 100 channels exceeds the differences between peaks.
    pub(super) fn spurious_gain(&self, beta: f64) -> f64 {
        let (events, channels) = (self.design.events(), self.layout.rows.len() as f64);
        if channels < 2.0 || !self.signed() {
            return 0.0;
        }
        let stretches = beta * events.exposure() + (events.trials().len() - 1) as f64;
        let close_pairs = (events.count() as f64 / channels).powi(2) / (beta * events.exposure());
        let (slow, fast) = (0.5 / (1.0 + stretches / channels), 0.42 * close_pairs / (0.35 + close_pairs).powi(2));
        1.5 * channels * channels * (slow + fast)
    }

    /// The log-likelihood of independent channels at steady rates.
    pub(super) fn steady_height(&self) -> f64 {
        let events = self.design.events();
        let counts = events.channel_counts().into_iter().filter(|&count| count > 0).map(|count| count as f64);
        counts.map(|count| count * ((count / events.exposure()).ln() - 1.0)).sum()
    }

    /// Whether several channels gain no more over independence than their free weights would by chance.
    pub(super) fn links_look_like_chance(&self, point: &Point) -> bool {
        let weights = self.free("alpha").len() as f64;
        let chance = 0.5 * weights + 3.0 * (0.5 * weights).sqrt();
        self.layout.rows.len() > 1 && self.merit(point) - self.steady_height() < chance
    }

    /// The height by which rival maxima are ranked.
    pub(super) fn merit(&self, point: &Point) -> f64 {
        let slowest = point.values[self.spec.range("beta")].iter().copied().reduce(f64::min);
        (point.profile.value - slowest.map_or(0.0, |beta| self.spurious_gain(beta))).max(f64::NEG_INFINITY)
    }

    pub(super) fn highest(&self, points: impl IntoIterator<Item = Point>) -> Option<Point> {
        let possible = points.into_iter().filter(|point| point.profile.value.is_finite());
        possible.max_by(|a, b| self.merit(a).total_cmp(&self.merit(b)))
    }
}
