//! What one earthquake does to later ones.

/// An earthquake on the model's map.
#[derive(Debug, Clone, Copy)]
pub struct Quake {
    /// Its offset from the window's start.
    pub time: f64,
    /// Where it lies.
    pub point: [f64; 2],
    /// Its magnitude above the threshold.
    pub excess: f64,
    /// Whether it lies in the region.
    pub is_inside: bool,
}

impl Quake {
    /// Whether it lies in the region and in the window.
    pub fn is_scored(&self) -> bool {
        self.is_inside && self.time > 0.0
    }
}

/// The parameters of triggering, under their names in a spec.
#[derive(Debug, Clone, Copy, PartialEq)]
#[allow(missing_docs, reason = "the family's formula defines them")]
pub struct Triggering {
    pub a: f64,
    pub c: f64,
    pub alpha: f64,
    pub p: f64,
    pub d: f64,
    pub q: f64,
    pub gamma: f64,
    /// Infinite without a taper.
    pub tau: f64,
}

impl Triggering {
    /// From its numbers in the order of its fields. The last may be missing.
    pub(super) fn of(values: &[f64]) -> Self {
        let [a, c, alpha, p, d, q, gamma] = std::array::from_fn(|index| values[index]);
        Self { a, c, alpha, p, d, q, gamma, tau: values.get(7).copied().unwrap_or(f64::INFINITY) }
    }

    /// The mean number of direct aftershocks, over all time and the whole plane.
    pub fn offspring(&self, excess: f64) -> f64 {
        self.a * (self.alpha * excess).exp()
    }

    /// The square of the distance over which they spread.
    pub fn spread(&self, excess: f64) -> f64 {
        self.d * (self.gamma * excess).exp()
    }

    /// The share of them within a squared distance.
    pub fn within(&self, excess: f64, square: f64) -> f64 {
        -((1.0 - self.q) * (square / self.spread(excess)).ln_1p()).exp_m1()
    }

    /// The squared distance beyond which that `share` of them lie.
    pub fn square_beyond(&self, excess: f64, share: f64) -> f64 {
        self.spread(excess) * (share.ln() / (1.0 - self.q)).exp_m1()
    }

    /// How fast the log of an event's effect at a great distance grows with its magnitude.
    pub(super) fn far_slope(&self) -> f64 {
        self.alpha + self.gamma * (self.q - 1.0)
    }
}
